"""One partition, and each node's probabilities, from many partitions whose groups have arbitrary numbers."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from sbm_engine.diagnostics.agreement import group_codes
from sbm_engine.diagnostics.alignment import align
from sbmviz.posterior.record import evenly

Levels = Sequence[np.ndarray]
_PASSES = 3
_TRIAL_SAMPLES = 100
_BATCH_LABELS = 4_000_000


def memberships(samples: Sequence[np.ndarray]) -> tuple[np.ndarray, sparse.csr_array]:
    """Each node's likeliest group, and its probability of every group.

    The likeliest groups are numbered from 0 by falling size. Further columns belong to groups that come and go.
    """
    trial = [samples[i] for i in evenly(len(samples), _TRIAL_SAMPLES)]
    reference = _most_central([samples[i] for i in evenly(len(samples), 8)])
    for _ in range(_PASSES):
        reference, previous = likeliest(_votes(trial, reference)), reference
        if np.array_equal(reference, previous):
            break
    votes = _votes(samples, reference)
    labels = likeliest(votes)
    order = np.lexsort((-votes.sum(axis=0), -np.bincount(labels, minlength=votes.shape[1])))
    order = order[votes.sum(axis=0)[order] > 0]
    numbers = np.empty(votes.shape[1], dtype=np.int64)
    numbers[order] = np.arange(len(order))
    return numbers[labels], votes[:, order] / len(samples)


def hierarchy(labels: np.ndarray, samples: Sequence[Levels]) -> list[np.ndarray]:
    """The levels above `labels`: each group joins the parent that most of its nodes have in the consensus there."""
    samples = [samples[i] for i in evenly(len(samples), _TRIAL_SAMPLES)]
    levels, below, by_node = [labels], labels, [sample[0] for sample in samples]
    for level in range(1, max(map(len, samples))):
        if not below.any():
            break
        by_node = [s[level][nodes] if level < len(s) else nodes for s, nodes in zip(samples, by_node, strict=True)]
        shared = sparse.csr_array((np.ones(len(labels)), (below, memberships(by_node)[0])))
        parents = group_codes(likeliest(shared))
        if parents.max() + 1 < len(parents):
            levels.append(parents)
            below = parents[below]
    return [*levels, np.zeros(below.max() + 1, dtype=np.int64)] if below.any() else levels


def likeliest(table: sparse.csr_array) -> np.ndarray:
    """The column of each row's largest entry, the first among equals. No row may be empty."""
    table.sort_indices()
    starts = table.indptr[:-1]
    is_top = table.data == np.repeat(np.maximum.reduceat(table.data, starts), np.diff(table.indptr))
    return np.minimum.reduceat(np.where(is_top, table.indices, table.shape[1]), starts).astype(np.int64)


def _most_central(samples: Sequence[np.ndarray]) -> np.ndarray:
    agreement = [sum(np.count_nonzero(align(other, sample) == sample) for other in samples) for sample in samples]
    return samples[int(np.array(agreement).argmax())]


def _votes(samples: Sequence[np.ndarray], reference: np.ndarray) -> sparse.csr_array:
    n_nodes = len(reference)
    width = int(reference.max()) + max(int(sample.max()) for sample in samples) + 2
    votes = sparse.csr_array((n_nodes, width))
    step = max(_BATCH_LABELS // n_nodes, 1)
    for first in range(0, len(samples), step):
        aligned = np.column_stack([align(sample, reference) for sample in samples[first : first + step]])
        starts = np.arange(n_nodes + 1) * aligned.shape[1]
        batch = sparse.csr_array((np.ones(aligned.size), aligned.ravel(), starts), shape=votes.shape)
        batch.sum_duplicates()
        votes += batch
    return votes
