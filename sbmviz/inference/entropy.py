"""The entropy of a given partition, and checking labels against a network."""

from itertools import takewhile
from typing import Unpack

import numpy as np

from sbm_engine.models.recount import recount
from sbm_engine.partitions import count_groups
from sbmviz.inference.defaults import with_recognised
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.levels import coded_levels
from sbmviz.options import InputOptions, checked, spelled_out
from sbmviz.typing import Labels, NetworkLike


@spelled_out
def entropy(net: "NetworkLike", labels: "Labels", model: str | None = None, **options: Unpack[InputOptions]) -> float:
    """The entropy of a partition under a model.

    Parameters
    ----------
    net : NetworkLike
        A `Network`, or anything that `read_network` takes: a path, a DataFrame of edges, a matrix, or a
        networkx or igraph graph.
    labels : Labels
        One label of any kind for each node. A mapping, a Series, a DataFrame and an earlier result are matched
        to the nodes by name; a list, an array and a default index go by position. A nested model takes a list
        of levels, each of which labels the groups of the one below, by their labels or in sorted order, or a
        DataFrame with a column for each level. The top level, with one group, or one of each type, may be left out.
    model : str, optional
        Such as "dc", "plain" or "nested-dc". By default "dc", or "values-only" for a full matrix. An unknown name
        raises an error that lists them all.
    **options
        The keys of `InputOptions`, such as `covariates` and `types`.

    Returns
    -------
    float
        In nats. Lower is better.

    Examples
    --------
    >>> import sbmviz
    >>> net = sbmviz.datasets.load("football")
    >>> round(sbmviz.entropy(net, net.attributes["conference"]))
    1937
    """
    inputs = ModelInputs(*with_recognised(net, model, checked(InputOptions, options)))
    network = inputs.network
    return recount(inputs.model, network.edges, network.directed, check_levels(inputs, labels), inputs.extras)


def check_levels(inputs: ModelInputs, labels: Labels) -> list[np.ndarray]:
    """Labels or levels as codes from 0 without gaps. A hierarchy ends in a level with one group of each type."""
    model, rules = inputs.model, inputs.rules
    levels = coded_levels(inputs.network, labels, model.nested)
    # A single group above the nodes' groups can only mean the top, which is added again for each type.
    levels = [levels[0], *takewhile(lambda labels: count_groups(labels) > 1, levels[1:])]
    inputs.constraints.check(levels)
    if not model.nested:
        return levels
    levels = rules.without_repeats(levels)
    return rules.padded(levels, len(levels) + (len(levels) == 1 or count_groups(levels[-1]) > rules.n_types))
