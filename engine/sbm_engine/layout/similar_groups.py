"""Ordering and clustering the groups of a block matrix by how similarly they connect."""

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.sparse.csgraph import reverse_cuthill_mckee

CLUSTERED_LIMIT = 300
_DIMENSIONS = 64


def order_groups(matrix: sparse.sparray | np.ndarray) -> np.ndarray:
    """The groups' numbers, so ordered that neighbours in the list connect to much the same groups."""
    counts = sparse.csr_array(matrix, dtype=float)
    counts = counts + counts.T
    if counts.shape[0] < 3:
        return np.arange(counts.shape[0])
    if counts.shape[0] > CLUSTERED_LIMIT:
        return reverse_cuthill_mckee(counts, symmetric_mode=True)
    dense = counts.toarray()
    # Euclidean distance between these rows is the Hellinger distance between the groups' connection patterns.
    patterns = np.sqrt(dense / np.maximum(dense.sum(axis=1, keepdims=True), 1))
    padded = np.column_stack([patterns, np.zeros(len(dense))])  # scipy warns about square input
    return hierarchy.leaves_list(hierarchy.linkage(padded, "average", optimal_ordering=True))


def like_groups(matrix: sparse.sparray, most_families: int) -> list[np.ndarray]:
    """Two labels for each of three or more groups: its cluster of very similar groups, and that cluster's family.

    Groups are alike if short random walks from them end in the same groups. The walks may also stay put, so hubs are
    like their own leaves, which lie beside them in any layout.
    """
    counts = (matrix + matrix.T).toarray().astype(np.float32)
    size = len(counts)
    step = np.eye(size, dtype=np.float32) + counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
    ends = step @ step
    # A random projection keeps the distances between the rows, and makes them quick to measure.
    directions = np.random.default_rng(0).standard_normal((size, _DIMENSIONS + (size == _DIMENSIONS)), np.float32)
    tree = hierarchy.linkage(np.sqrt(ends / ends.sum(axis=1, keepdims=True)) @ directions, "ward")
    families = min(most_families, round(1.2 * size**0.5))
    return [hierarchy.fcluster(tree, count, "maxclust") - 1 for count in (round((families * size) ** 0.5), families)]
