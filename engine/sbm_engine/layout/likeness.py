"""Families of like groups, for a partition that has no hierarchy of its own."""

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy

_DIMENSIONS = 64


def like_groups(matrix: sparse.sparray, most_families: int) -> list[np.ndarray]:
    """Two labels for each of three or more groups: its circle of very like groups, and the family of that circle.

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
