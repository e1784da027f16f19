"""One partition, and each node's probabilities, from many partitions whose groups have arbitrary numbers."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from sbm_engine.diagnostics.agreement import group_codes
from sbm_engine.diagnostics.alignment import align
from sbm_engine.partitions import count_groups, group_types
from sbm_engine.rules import Rules
from sbmviz.posterior.record import thinned

Levels = Sequence[np.ndarray]
_PASSES = 3
_TRIAL_SAMPLES = 100
_BATCH_LABELS = 4_000_000


def memberships(
    samples: Sequence[np.ndarray], rules: Rules | None = None, *, fixed: bool = False
) -> tuple[np.ndarray, sparse.csr_array]:
    """Each node's likeliest group, and its probability of every group.

    The likeliest groups are numbered from 0 by falling size. Further columns belong to groups that come and go.
    The answer obeys the rules, as the samples do, and keeps their number of groups if that is `fixed`.
    """
    trial, reference = thinned(samples, _TRIAL_SAMPLES), _most_central(thinned(samples, 8))
    rules, n_groups = rules or Rules(len(reference)), count_groups(reference)
    # Chains may share a fixed total among the types differently, and one sample must fit the reference's shares.
    trial += [reference] if fixed else []
    for _ in range(_PASSES):
        votes, previous = _votes(trial, reference, rules if fixed else None), reference
        reference = _covering(votes[:, :n_groups], rules) if fixed else likeliest(votes)
        if np.array_equal(reference, previous):
            break
    votes = _votes(samples, reference, rules if fixed else None)
    if fixed:
        labels = _covering(votes[:, :n_groups], rules)
    else:
        labels, votes = _obeying_rules(votes, rules) if rules.binding else (likeliest(votes), votes)
    order = np.lexsort((-votes.sum(axis=0), -np.bincount(labels, minlength=votes.shape[1])))
    order = order[votes.sum(axis=0)[order] > 0]
    numbers = np.empty(votes.shape[1], dtype=np.int64)
    numbers[order] = np.arange(len(order))
    return numbers[labels], votes[:, order] / len(samples)


def hierarchy(labels: np.ndarray, samples: Sequence[Levels], rules: Rules | None = None) -> list[np.ndarray]:
    """The levels above `labels`: each group joins the parent that most of its nodes have in the consensus there."""
    samples = thinned(samples, _TRIAL_SAMPLES)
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


def _obeying_rules(votes: sparse.csr_array, rules: Rules) -> tuple[np.ndarray, sparse.csr_array]:
    """Aligning may give one name to groups of different types, or make it the likeliest for two classes of pins."""
    entries = votes.tocoo()
    columns = np.unique(entries.col.astype(np.int64) * rules.n_types + rules.types[entries.row], return_inverse=True)[1]
    votes = sparse.csr_array((entries.data, (entries.row, columns)))
    labels, pins = likeliest(votes), rules.pins[rules.pinned]
    if len(pins):
        leaders = group_types([pins], np.flatnonzero(rules.pinned))
        labels[rules.pinned] = _matching(votes[leaders], maximize=True)[1][pins]
    return labels, votes


def _matching(weights: sparse.csr_array, *, maximize: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """An older scipy takes only 32-bit indices here."""
    parts = weights.data, weights.indices.astype(np.int32), weights.indptr.astype(np.int32)
    return csgraph.min_weight_full_bipartite_matching(sparse.csr_array(parts, weights.shape), maximize=maximize)


def _covering(votes: sparse.csr_array, rules: Rules) -> np.ndarray:
    """The likeliest labels that leave no column empty, and give each class of pins a column of its own."""
    labels, pins = likeliest(votes), rules.pins[rules.pinned]
    if not len(pins) and np.bincount(labels, minlength=votes.shape[1]).all():
        return labels
    # Each column is matched with one member, who gives up as few votes as can be. A class must be such a member.
    leaders = group_types([pins], np.flatnonzero(rules.pinned))
    members = np.r_[leaders, np.flatnonzero(~rules.pinned)]
    losses = votes[members]
    tops = np.maximum.reduceat(losses.data, losses.indptr[:-1])
    tops[len(leaders) :] += votes.shape[1] * tops.max()  # costs more than any choice among the classes
    losses.data = np.repeat(tops, np.diff(losses.indptr)) - losses.data + 1
    columns, chosen = _matching(losses.T.tocsr())
    labels[members[chosen]] = columns
    labels[rules.pinned] = labels[leaders][pins]
    return labels


def likeliest(table: sparse.csr_array) -> np.ndarray:
    """The column of each row's largest entry, the first among equals. No row may be empty."""
    table.sort_indices()
    starts = table.indptr[:-1]
    is_top = table.data == np.repeat(np.maximum.reduceat(table.data, starts), np.diff(table.indptr))
    return np.minimum.reduceat(np.where(is_top, table.indices, table.shape[1]), starts).astype(np.int64)


def _most_central(samples: Sequence[np.ndarray]) -> np.ndarray:
    agreement = [sum(np.count_nonzero(align(other, sample) == sample) for other in samples) for sample in samples]
    return samples[int(np.array(agreement).argmax())]


def _within_names(aligned: np.ndarray, reference: np.ndarray, rules: Rules) -> np.ndarray:
    """Groups that found no partner take the names that the reference has left in their type, and not new ones."""
    n_groups = count_groups(reference)
    if aligned.max() < n_groups:
        return aligned
    names, name_types = np.arange(aligned.max() + 1), group_types([reference], rules.types)
    used, group_type = np.bincount(aligned) > 0, group_types([aligned], rules.types)
    for kind in np.unique(group_type[n_groups:]):
        vacant = np.flatnonzero(~used[:n_groups] & (name_types == kind))
        new = n_groups + np.flatnonzero(group_type[n_groups:] == kind)
        names[new[: len(vacant)]] = vacant[: len(new)]
    return names[aligned]


def _votes(samples: Sequence[np.ndarray], reference: np.ndarray, fixed: Rules | None = None) -> sparse.csr_array:
    """With the rules of a `fixed` number of groups, no group comes or goes."""
    n_nodes = len(reference)
    width = int(reference.max()) + max(int(sample.max()) for sample in samples) + 2
    votes = sparse.csr_array((n_nodes, width))
    step = max(_BATCH_LABELS // n_nodes, 1)
    for first in range(0, len(samples), step):
        named = [align(sample, reference) for sample in samples[first : first + step]]
        aligned = np.column_stack([_within_names(each, reference, fixed) for each in named] if fixed else named)
        starts = np.arange(n_nodes + 1) * aligned.shape[1]
        batch = sparse.csr_array((np.ones(aligned.size), aligned.ravel(), starts), shape=votes.shape)
        batch.sum_duplicates()
        votes += batch
    return votes
