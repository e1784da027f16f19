"""Plain numpy operations on labels and hierarchies."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array, csr_array, triu


def project(levels: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Each node's group at each level."""
    projected = [np.asarray(levels[0])]
    for labels in levels[1:]:
        projected.append(np.asarray(labels)[projected[-1]])
    return projected


def count_groups(labels: np.ndarray) -> int:
    """For labels that run from 0 without gaps."""
    return int(labels.max(initial=-1)) + 1


def without_gaps(labels: np.ndarray) -> np.ndarray:
    """Small non-negative labels, renumbered from 0 in the same order."""
    return (np.cumsum(np.bincount(labels) > 0) - 1)[labels]


def cell_ends(edges: np.ndarray, labels: np.ndarray, directed: bool) -> tuple[np.ndarray, np.ndarray]:
    """The row and column of each edge's cell. If undirected, the lower group is the row."""
    rows, columns = labels[edges[:, 0]], labels[edges[:, 1]]
    return (rows, columns) if directed else (np.minimum(rows, columns), np.maximum(rows, columns))


def cell_keys(edges: np.ndarray, labels: np.ndarray, directed: bool) -> np.ndarray:
    """One number for each edge, equal for the edges of one cell."""
    rows, columns = cell_ends(edges, labels, directed)
    return rows.astype(np.int64) * count_groups(labels) + columns


def cell_numbers(edges: np.ndarray, labels: np.ndarray, directed: bool) -> np.ndarray:
    """The same, but small enough for `np.bincount`."""
    keys = cell_keys(edges, labels, directed)
    return keys if count_groups(labels) ** 2 <= len(edges) else np.unique(keys, return_inverse=True)[1]


def cell_counts(edges: np.ndarray, labels: np.ndarray, directed: bool, values: np.ndarray | None = None) -> coo_array:
    """m_rs for each cell that has edges: r ≤ s, or all ordered pairs if directed. Or the sum of their values."""
    counts = np.ones(len(edges), np.int64) if values is None else values
    return csr_array((counts, cell_ends(edges, labels, directed)), shape=(count_groups(labels),) * 2).tocoo()


def block_matrix(edges: np.ndarray, labels: np.ndarray, directed: bool, values: np.ndarray | None = None) -> csr_array:
    """The number of edges between each pair of groups: symmetric if undirected, with inner edges counted once."""
    cells = cell_counts(edges, np.asarray(labels), directed, values)
    return csr_array(cells if directed else cells + triu(cells, 1).T)


def group_types(levels: Sequence[np.ndarray], types: np.ndarray) -> np.ndarray:
    """The type of each group of the last level, given those of the items of the first."""
    for labels in levels:
        of_items, types = types, np.zeros(count_groups(labels), np.int32)
        types[labels] = of_items
    return types


def largest_first(levels: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The same hierarchy with each level's groups numbered by falling size, then by their first node."""
    renamed: list[np.ndarray] = []
    order = np.arange(len(levels[0]))
    for labels, of_nodes in zip(levels, project(levels), strict=True):
        _, first, sizes = np.unique(of_nodes, return_index=True, return_counts=True)
        items, order = order, np.lexsort((first, -sizes))
        renamed.append(np.argsort(order)[labels[items]])
    return renamed
