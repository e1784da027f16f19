"""An order for the rows of a block matrix in which similar groups are adjacent."""

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.sparse.csgraph import reverse_cuthill_mckee

CLUSTERED_LIMIT = 300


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
