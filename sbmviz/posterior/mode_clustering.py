"""Sorting sampled partitions into distinct explanations, from the shares of nodes on which they differ.

That share is treated as a squared distance, as it is between one-hot labels. So a cluster has a centre, and noise that
comes and goes node by node widens a cluster without moving its centre.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from sbm_engine.diagnostics.autocorrelation import leading
from sbm_engine.diagnostics.distances import displacements
from sbmviz.posterior.record import evenly

LEAST_DIFFERENCE = 0.05
MOST_MODES = 8
# One node that changes sides shows doubt about that node, and is not a second mode.
_FEWEST_NODES = 1.5
_FEWEST_SAMPLES, _LEAST_SHARE = 4, 0.02
# A mode with less than this share must differ by more in proportion, or every rare variant would be listed.
_FULL_SHARE = 0.15
# A valley's floor is the samples in the middle third between two centres, for each one as near to the emptier centre.
# An even spread, such as a border that slides, has about 0.6, and chance can lower that.
_SHALLOW = 0.6
# So a deep valley must be lower by some standard deviations, and far below the fuller centre.
_DEEP, _DEVIATIONS, _BELOW_FULLER = 0.5, 1.5, 0.15
# Across a shallow valley, this quantile of the distances must exceed that within by this share of the gap.
_CLOSEST, _APART = 0.03, 0.63
# How many times further apart two centres must be than their errors, which come out low for a slow chain.
_CLEARANCE = 10
_PIECES, _PASSES, _SPOKESMEN = 24, 10, 40
# The nodes that are looked at, at the least and for each group.
_NODES, _NODES_PER_GROUP = 2_000, 25
# The labels that are read to compare all pairs, and the fewest and most samples that this may come to.
_WORK, _COMPARED = 60_000_000, (32, 400)


def clusters(chains: Sequence[Sequence[np.ndarray]], difference: float = LEAST_DIFFERENCE) -> np.ndarray:
    """The cluster of each sample, by chain. The chains are equally long, and their labels run from 0."""
    samples = [labels for chain in chains for labels in chain]
    nodes = _some_nodes(samples)
    labels = np.array([sample[nodes] for sample in samples])
    # Even spacing is a first thinning. What correlation remains is measured within each cluster.
    compared = evenly(len(labels), int(np.clip(np.sqrt(2 * _WORK / len(nodes)), *_COMPARED)))
    cloud = _Cloud(labels[compared], compared // len(chains[0]), max(difference, _FEWEST_NODES / len(samples[0])))
    members = cloud.modes()
    if len(members) == 1:
        return np.zeros((len(chains), len(chains[0])), np.int64)
    most = int(np.clip(_WORK // (labels.size * len(members)), _FEWEST_SAMPLES, _SPOKESMEN))
    spokesmen = [each[evenly(len(each), most)] for each in members]
    reach = [np.mean([displacements(labels, labels[i]) for i in compared[each]], axis=0) for each in spokesmen]
    found = np.argmin([mean - cloud.width(each) / 2 for mean, each in zip(reach, spokesmen, strict=True)], axis=0)
    for number, each in enumerate(members):
        found[compared[each]] = number
    return found.reshape(len(chains), -1)


def _some_nodes(samples: Sequence[np.ndarray]) -> np.ndarray:
    n_nodes, n_groups = len(samples[0]), int(np.median([sample.max() + 1 for sample in samples]))
    # Even steps could fall in with a pattern in the order of the nodes.
    return np.random.default_rng(0).permutation(n_nodes)[: max(_NODES, _NODES_PER_GROUP * n_groups)]


class _Cloud:
    """Samples in the order of their chains, with all their distances. A cluster is a rising array of their numbers."""

    def __init__(self, labels: np.ndarray, chains: np.ndarray, least: float) -> None:
        self._chains, self._least = chains, least
        self._fewest = max(_FEWEST_SAMPLES, _LEAST_SHARE * len(labels))
        rows = [displacements(labels[i + 1 :], row) for i, row in enumerate(labels)]
        self._distances = squareform(np.concatenate(rows))

    def modes(self) -> list[np.ndarray]:
        """Cut the samples into too many pieces, and join the nearest two that are not distinct until all are."""
        count = len(self._chains)
        if count < 2 * _FEWEST_SAMPLES:
            return [np.arange(count)]
        tree = hierarchy.linkage(np.sqrt(squareform(self._distances)), "ward")
        members = _members(hierarchy.fcluster(tree, _PIECES, "maxclust"))
        for _ in range(_PASSES):
            members = _members(np.argmin([self._reach(each) for each in members], axis=0))
        while len(members) > 1:
            reach = [self._reach(each) for each in members]
            pairs = combinations(range(len(members)), 2)
            gaps = {(a, b): float((reach[a] - reach[b])[members[b]].mean()) for a, b in pairs}
            nearest = sorted(gaps, key=gaps.__getitem__)
            alike = (p for p in nearest if not self._distinct(members[p[0]], members[p[1]], gaps[p]))
            pair = next(alike, nearest[0] if len(members) > MOST_MODES else None)
            if pair is None:
                break
            joined = np.union1d(members[pair[0]], members[pair[1]])
            members = [joined, *(each for i, each in enumerate(members) if i not in pair)]
        return members

    def width(self, cluster: np.ndarray) -> float:
        """The mean distance within a cluster."""
        return float(self._distances[np.ix_(cluster, cluster)].mean())

    def _reach(self, cluster: np.ndarray) -> np.ndarray:
        """How far every sample is from the cluster's centre."""
        mean = self._distances[cluster].mean(axis=0)
        return mean - mean[cluster].mean() / 2

    def _distinct(self, first: np.ndarray, second: np.ndarray, gap: float) -> bool:
        """Whether two centres, `gap` apart, differ by enough and by more than chance, with a valley between them."""
        fewer = min(len(first), len(second))
        if fewer < self._fewest or gap < self._least * max(_FULL_SHARE * len(self._chains) / fewer, 1):
            return False
        if gap < _CLEARANCE * (self._error(first) + self._error(second)):
            return False
        return self._separated(first, second, gap)

    def _separated(self, first: np.ndarray, second: np.ndarray, gap: float) -> bool:
        """Whether a valley lies between two clusters: a deep one, or one that not even their closest samples span."""
        # On the line through the centres, the first is at 0 and the second at 3.
        places = 1.5 + 1.5 * (self._reach(first) - self._reach(second))[np.r_[first, second]] / gap
        near_first, middle, near_second = (np.count_nonzero(abs(places - at) <= 0.5) for at in (0, 1.5, 3))
        peak, fuller = sorted((near_first, near_second))
        if middle + _DEVIATIONS * np.sqrt(middle + 1) < _DEEP * peak and middle < _BELOW_FULLER * fuller:
            return True
        within = [np.quantile(squareform(self._distances[np.ix_(each, each)]), _CLOSEST) for each in (first, second)]
        across = np.quantile(self._distances[np.ix_(first, second)], _CLOSEST)
        return bool(middle < _SHALLOW * peak and across - np.mean(within) >= _APART * gap)

    def _error(self, cluster: np.ndarray) -> float:
        """How far the centre is likely to be off: the spread, over the samples that remain after thinning."""
        distances, chains, count = self._distances[np.ix_(cluster, cluster)], self._chains[cluster], len(cluster)
        usual = distances.sum() / (count * (count - 1))
        shortfalls = np.array(
            [(usual - distances.diagonal(lag))[chains[lag:] == chains[:-lag]].sum() for lag in range(1, count)]
        )
        return float(count * usual / 2 + shortfalls[: leading(shortfalls > 0)].sum()) / count**2


def _members(numbers: np.ndarray) -> list[np.ndarray]:
    return [np.flatnonzero(numbers == number) for number in np.unique(numbers)]
