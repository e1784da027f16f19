"""The entropy of a given partition, and checking labels against a network."""

from collections.abc import Mapping
from itertools import takewhile
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sbm_engine.models.catalog import DEFAULT_MODEL
from sbm_engine.models.recount import recount
from sbm_engine.partitions import count_groups
from sbmviz.aliases import Labels, NetworkLike
from sbmviz.inference.intake import network_for
from sbmviz.inference.uses import Uses
from sbmviz.network import Network
from sbmviz.options import UseOptions, checked, spelled_out


@spelled_out
def entropy(net: "NetworkLike", labels: "Labels", model: str = DEFAULT_MODEL, **options: Unpack[UseOptions]) -> float:
    """The entropy of a partition under a model.

    Parameters
    ----------
    net : NetworkLike
        A `Network`, or anything that `read_network` takes: a path, a DataFrame of edges, a matrix, or a
        networkx or igraph graph.
    labels : Labels
        One label of any kind for each node, or a mapping from node names to labels. A nested model takes a list
        of levels, each of which labels the groups of the one below in sorted order. The top level, with one
        group, or one of each type, may be left out.
    model : str, default "dc"
        The model, such as "dc", "plain" or "nested-dc". An unknown name raises an error that lists them all.
    **options
        The keys of `UseOptions`, such as `covariates` and `types`.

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
    network = network_for(net, model, options)
    uses = Uses(network, model, checked(UseOptions, options))
    return recount(uses.model, network.edges, network.directed, check_levels(uses, labels), uses.extras)


def check_levels(uses: Uses, labels: Labels) -> list[np.ndarray]:
    """Labels or levels as codes from 0 without gaps. A hierarchy ends in a level with one group of each type."""
    network, model, rules = uses.network, uses.model, uses.rules
    given = _as_levels(network, labels)
    if len(given) > 1 and not model.nested:
        raise ValueError(f"A flat model takes one label per node, not {len(given)} levels. Pass the first.")
    levels: list[np.ndarray] = []
    used = np.arange(network.n_nodes)
    for depth, values in enumerate(given):
        if depth and len(values) != len(used) and used.dtype.kind in "iu" and 0 <= used[0] <= used[-1] < len(values):
            # The level below skips some numbers, and this one has entries for them too.
            values = values[used]
        if len(values) != len(used):
            what = f"groups of level {depth - 1}" if depth else "nodes"
            raise ValueError(f"There are {len(values):,} labels for the {len(used):,} {what}; give one label each.")
        if pd.isna(values).any():
            raise ValueError(f"Label {int(pd.isna(values).argmax()):,} is missing; every node needs a group.")
        codes, used = pd.factorize(values, sort=True)
        levels.append(codes.astype(np.int32))
    # A single group above the nodes' groups can only mean the top, which is added again for each type.
    levels = [levels[0], *takewhile(lambda labels: count_groups(labels) > 1, levels[1:])]
    uses.constraints.check(levels)
    if not model.nested:
        return levels
    levels = rules.without_repeats(levels)
    return rules.padded(levels, len(levels) + (len(levels) == 1 or count_groups(levels[-1]) > rules.n_types))


def _as_levels(network: Network, labels: Any) -> list[np.ndarray]:
    if isinstance(labels, Mapping):
        missing = [name for name in network.names.tolist() if name not in labels]
        if missing:
            raise ValueError(f"There is no label for the node {missing[0]!r}; every node needs a group.")
        labels = [labels[name] for name in network.names.tolist()]
    if isinstance(labels, str | bytes) or not hasattr(labels, "__len__"):
        raise ValueError(f"labels must be a list or array with one label per node, not {labels!r}.")
    stacked = isinstance(labels, list | tuple) and len(labels) > 0 and np.ndim(labels[0]) > 0
    levels = [np.asarray(level) for level in (labels if stacked else [labels])]
    for level in levels:
        if level.ndim != 1:
            raise ValueError(f"Labels must be one row, or a list of rows, not an array of shape {level.shape}.")
    return levels
