"""k-means, in steps."""

from collections.abc import Generator

import numpy as np

from sbm_engine.search.points import sums_by

# Nodes by groups: how well each node suits each group. For a soft method these are probabilities.
Estimate = Generator[None, None, np.ndarray]

_STARTS, _STEPS, _RIVALS = 6, 30, 4
_SAMPLE = 20_000


def _closeness(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """Minus the squared distance from each point to each centre."""
    return 2 * points @ centres.T - (centres**2).sum(axis=1) - (points**2).sum(axis=1, keepdims=True)


def _seeds(points: np.ndarray, count: int, generator: np.random.Generator) -> np.ndarray:
    """Greedy k-means++: of a few points drawn far from the centres so far, the one that helps most."""
    centres, gaps = [], np.full(len(points), 4.0)
    for _ in range(count):
        rivals = points[generator.choice(len(points), _RIVALS, p=gaps / gaps.sum())]
        after = np.minimum(gaps[:, None], np.maximum(-_closeness(points, rivals), 1e-12))
        best = after.sum(axis=0).argmin()
        centres.append(rivals[best])
        gaps = after[:, best]
    return np.array(centres)


def k_means(points: np.ndarray, count: int, generator: np.random.Generator) -> Estimate:
    """For points of length at most 1. The centres are the best of a few starts, on a sample."""
    sample, found = points[generator.permutation(len(points))[: max(_SAMPLE, 50 * count)]].astype(float), []
    for _ in range(_STARTS):
        centres, before = _seeds(sample, count, generator), -np.inf
        for _ in range(_STEPS):
            yield
            closeness = _closeness(sample, centres)
            labels, total = closeness.argmax(axis=1), closeness.max(axis=1).sum()
            if total - before <= 1e-4 * abs(total):
                break
            sizes, before = np.bincount(labels), total
            used = np.flatnonzero(sizes)
            centres[used] = sums_by(sample, labels)[used] / sizes[used, None]
        found.append((total, centres))
    return _closeness(points, max(found, key=lambda each: each[0])[1])
