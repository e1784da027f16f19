"""Describing each group in words: who is in it, what they have in common, and where its edges lead."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sbm_engine.diagnostics.agreement import commonest
from sbm_engine.partitions import block_matrix, count_groups
from sbmviz.network import Network
from sbmviz.network.dtypes import TEXT
from sbmviz.network.matching import in_order

if TYPE_CHECKING:
    from sbmviz.typing import Labels

MOST_ATTRIBUTES = 6
_TITLES = {
    "size": "Nodes",
    "inner_edges": "Edges within",
    "outer_edges": "Edges to others",
    "members": "Best-connected members",
    "attributes": "Commonest values",
    "connects_to": "Connects to (edges)",
}


def groups_table(
    network: Network, labels: "Labels", *, members: int = 5, neighbours: int = 3, modules: "Labels | None" = None
) -> pd.DataFrame:
    """Describe each group in one row.

    Parameters
    ----------
    network : Network
        The network.
    labels : Labels
        Each node's group. A mapping, a Series and a result are matched to the nodes by name.
    members : int, default 5
        How many of the best-connected nodes to name.
    neighbours : int, default 3
        How many other groups to name.
    modules : Labels, optional
        Each node's module, such as `result.modules`. The column `module` then has the commonest in each group.

    Returns
    -------
    DataFrame
        Beside the counts, `members` names the best-connected nodes, `attributes` gives the commonest value of
        each attribute with its share of the group, and `connects_to` the groups with which it has most edges,
        in either direction.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> len(sbmviz.export.groups_table(result.network, result.labels))
    10
    """
    numbers, groups = np.unique(_checked(network, labels), return_inverse=True)
    sizes = np.bincount(groups, minlength=len(numbers))
    counts = block_matrix(network.edges, groups, network.directed)
    links = (counts + counts.T if network.directed else counts).tocoo()
    outer = links.row != links.col
    rows, columns, weights = links.row[outer], links.col[outer], links.data[outer]
    best = largest(groups, network.degrees, members)
    closest = largest(rows, weights, neighbours)
    texts = {
        "members": _joined(groups[best], map(str, network.names[best].tolist()), len(numbers), ", "),
        "attributes": _usual_values(network.attributes, groups, sizes),
        "connects_to": _joined(
            rows[closest], map("{} ({:,})".format, numbers[columns[closest]], weights[closest]), len(numbers), ", "
        ),
    }
    joined = {}
    if modules is not None:
        names, codes = np.unique(_checked(network, modules), return_inverse=True)
        joined["module"] = names[commonest(groups, codes)]
    return pd.DataFrame(
        {
            "group": numbers,
            "size": sizes,
            **joined,
            "inner_edges": counts.diagonal(),
            "outer_edges": np.bincount(rows, weights, len(numbers)).astype(np.int64),
            **{title: pd.Series(cells, dtype=TEXT) for title, cells in texts.items()},
        }
    )


def groups_matching(network: Network, labels: "Labels", text: str) -> np.ndarray:
    """The groups with a node whose name or attribute contains some text.

    Parameters
    ----------
    network : Network
        The network.
    labels : Labels
        Each node's group. A mapping, a Series and a result are matched to the nodes by name.
    text : str
        In any letter case.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> len(sbmviz.export.groups_matching(result.network, result.labels, "navy"))
    1
    """
    found = np.zeros(network.n_nodes, dtype=bool)
    for column in [pd.Series(network.names), *(column for _, column in network.attributes.items())]:
        if column.dtype.kind != "f":
            cells = column.astype(TEXT).str.lower()
            found |= cells.str.contains(text.strip().lower(), regex=False).to_numpy(dtype=bool, na_value=False)
    return np.unique(_checked(network, labels)[found])


def communities(network: Network, labels: np.ndarray) -> list[set[Any]]:
    found: list[set[Any]] = [set() for _ in range(count_groups(labels))]
    for name, group in zip(network.names.tolist(), labels.tolist(), strict=True):
        found[group].add(name)
    if len(set().union(*found)) < network.n_nodes:
        raise ValueError("Some nodes share a name, so sets of names cannot tell them apart. Use labels or to_frame().")
    return found


def _checked(network: Network, labels: Any) -> np.ndarray:
    groups = np.asarray(in_order(labels, network.names, "labels"))
    if groups.shape != (network.n_nodes,):
        raise ValueError(f"labels must hold one group for each of the {network.n_nodes:,} nodes.")
    return groups


def largest(groups: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """The positions of each group's `count` largest values, by group and then largest first."""
    order = np.lexsort((-values, groups))
    ranks = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return order[ranks < count]


def _joined(groups: Iterable[int], texts: Iterable[str], size: int, separator: str) -> list[str]:
    parts: list[list[str]] = [[] for _ in range(size)]
    for group, text in zip(groups, texts, strict=True):
        parts[group].append(text)
    return [separator.join(part) for part in parts]


def _usual_values(attributes: pd.DataFrame, groups: np.ndarray, sizes: np.ndarray) -> list[str]:
    found = list(commonest_values(attributes, groups, sizes))
    texts = (f"{title}: {value} ({share:.0%})" for _, title, value, share in found)
    return _joined((group for group, *_ in found), texts, len(sizes), "; ")


def commonest_values(
    attributes: pd.DataFrame, groups: np.ndarray, sizes: np.ndarray
) -> Iterator[tuple[int, Any, Any, float]]:
    """Each group with each attribute's title, its commonest value there, and that value's share of the group."""
    shown = 0
    for title, column in attributes.items():
        codes, values = pd.factorize(column.astype(TEXT) if column.dtype == object else column)
        known = codes >= 0
        # Measurements and ids have no commonest value worth the name.
        measured = column.dtype.kind == "f" and len(values) > 20
        if measured or not 0 < len(values) <= max(2, known.sum() / 2) or shown == MOST_ATTRIBUTES:
            continue
        shown += 1
        keys, counts = np.unique(groups[known] * len(values) + codes[known], return_counts=True)
        top = largest(keys // len(values), counts, 1)
        for group, code, count in zip(*np.divmod(keys[top], len(values)), counts[top], strict=True):
            yield int(group), title, values[code], count / sizes[group]


def best_names(network: Network, weights: np.ndarray, count: int = 5) -> str:
    """The nodes of the highest weights above 0."""
    nodes = np.argsort(-weights, kind="stable")[:count]
    return ", ".join(map(str, network.names[nodes[weights[nodes] > 0]].tolist()))


def for_readers(table: pd.DataFrame) -> pd.DataFrame:
    """With titles in words, and without any column of text that is empty throughout."""
    empty = [title for title, column in table.items() if len(column) and column.dtype == TEXT and (column == "").all()]
    titles = {title: _TITLES.get(title) or title.replace("_", " ").capitalize() for title in table}
    return table.drop(columns=empty).rename(columns=titles)
