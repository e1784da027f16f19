"""The entropy of a given partition."""

from typing import Unpack

from sbmviz.inference.defaults import with_recognised
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.levels import check_levels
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
    return inputs.entropy(check_levels(inputs, labels))
