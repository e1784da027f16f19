"""One partition, and each node's probabilities, from many partitions whose groups have arbitrary numbers."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from sbm_engine.diagnostics.agreement import group_codes
from sbm_engine.diagnostics.alignment import align
from sbm_engine.partitions import group_types
from sbm_engine.rules import Rules
from sbmviz.posterior.record import evenly

Levels = Sequence[np.ndarray]
_PASSES = 3
_TRIAL_SAMPLES = 100
_BATCH_LABELS = 4_000_000


def memberships(samples: Sequence[np.ndarray], rules: Rules | None = None) -> tuple[np.ndarray, sparse.csr_array]:
    """Each node's likeliest group, and its probability of every group.

    The likeliest groups are numbered from 0 by falling size. Further columns belong to groups that come and go.
    The answer obeys the rules, as the samples do.
    """
    trial = [samples[i] for i in evenly(len(samples), _TRIAL_SAMPLES)]
    reference = _most_central([samples[i] for i in evenly(len(samples), 8)])
    for _ in range(_PASSES):
        reference, previous = likeliest(_votes(trial, reference)), reference
        if np.array_equal(reference, previous):
            break
    votes = _votes(samples, reference)
    labels, votes = _lawful(votes, rules) if rules and rules.binding else (likeliest(votes), votes)
    order = np.lexsort((-votes.sum(axis=0), -np.bincount(labels, minlength=votes.shape[1])))
    order = order[votes.sum(axis=0)[order] > 0]
    numbers = np.empty(votes.shape[1], dtype=np.int64)
    numbers[order] = np.arange(len(order))
    return numbers[labels], votes[:, order] / len(samples)


def hierarchy(labels: np.ndarray, samples: Sequence[Levels], rules: Rules | None = None) -> list[np.ndarray]:
    """The levels above `labels`: each group joins the parent that most of its nodes have in the consensus there."""
    samples = [samples[i] for i in evenly(len(samples), _TRIAL_SAMPLES)]
    # Pins bind the lowest level only.
    rules = Rules(len(labels), rules.types if rules else None)
    levels, below, by_node = [labels], labels, [sample[0] for sample in samples]
    for level in range(1, max(map(len, samples))):
        if below.max() < rules.n_types:
            break
        by_node = [s[level][nodes] if level < len(s) else nodes for s, nodes in zip(samples, by_node, strict=True)]
        shared = sparse.csr_array((np.ones(len(labels)), (below, memberships(by_node, rules)[0])))
        parents = group_codes(likeliest(shared))
        if parents.max() + 1 < len(parents):
            levels.append(parents)
            below = parents[below]
    return [*levels, group_types([below], rules.types).astype(np.int64)] if below.max() >= rules.n_types else levels


def _lawful(votes: sparse.csr_array, rules: Rules) -> tuple[np.ndarray, sparse.csr_array]:
    """Aligning may give one name to groups of different types, or make it the likeliest for two classes of pins."""
    entries = votes.tocoo()
    columns = np.unique(entries.col.astype(np.int64) * rules.n_types + rules.types[entries.row], return_inverse=True)[1]
    votes = sparse.csr_array((entries.data, (entries.row, columns)))
    labels, pins = likeliest(votes), rules.pins[rules.pinned]
    if len(pins):
        leaders = group_types([pins], np.flatnonzero(rules.pinned))
        labels[rules.pinned] = csgraph.min_weight_full_bipartite_matching(votes[leaders], maximize=True)[1][pins]
    return labels, votes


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
