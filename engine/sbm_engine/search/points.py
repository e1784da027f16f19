"""Clustering the points of an embedding of the nodes, by k-means or by repeated halving."""

import numpy as np
from scipy.sparse import csc_array

from sbm_engine.chunked_sweeps import Stepwise
from sbm_engine.partitions import count_groups, without_gaps

# Nodes by groups: how well each node suits each group. For a soft method these are probabilities.
Estimate = Stepwise[np.ndarray]

_STARTS, _STEPS, _RIVALS = 6, 30, 4
_SAMPLE, _POOL, _POWER_STEPS = 20_000, 500, 12


def membership(labels: np.ndarray) -> csc_array:
    """Groups by nodes. Times a column of values, it gives each group's sum."""
    return csc_array((np.ones(len(labels), np.float32), labels, np.arange(len(labels) + 1)))


def sums_by(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return membership(labels) @ points


def unit_length(points: np.ndarray) -> np.ndarray:
    return points / (np.linalg.norm(points, axis=1, keepdims=True) + 1e-30)


def whitening(points: np.ndarray) -> np.ndarray:
    """The matrix that makes the columns orthonormal. The small Gram matrix is many times quicker than a QR."""
    wide = points.astype(float)
    values, vectors = np.linalg.eigh(wide.T @ wide)
    return vectors / np.sqrt(values.clip(1e-12 * values[-1]) + 1e-60)


def _centres(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    return sums_by(points, labels) / np.bincount(labels)[:, None].astype(np.float32)


def seeded_clusters(
    points: np.ndarray, count: int, generator: np.random.Generator, rounds: int = 1
) -> Stepwise[np.ndarray]:
    """Labels from a few rounds of k-means. Each cluster starts at a node that stays in it, so none is empty."""
    # Importing this takes as long as a small fit, and few fits need it.
    from scipy.cluster.vq import vq

    seeds = _unlike_nodes(points, count, generator)
    centres = points[seeds]
    for _ in range(rounds):
        labels = vq(points, centres)[0]
        labels[seeds] = np.arange(count)
        centres = _centres(points, labels)
        yield
    return labels


def _unlike_nodes(points: np.ndarray, count: int, generator: np.random.Generator) -> list[int]:
    """Different nodes whose unit vectors lie far apart."""
    pool = generator.choice(len(points), min(len(points), max(count, _POOL)), replace=False)
    distances, seeds = np.ones(len(pool)), []
    for _ in range(count):
        seeds.append(pool[chosen := np.argmax((distances + 1e-9) * generator.uniform(0.5, 1, len(pool)))])
        distances = np.minimum(distances, ((points[pool] - points[seeds[-1]]) ** 2).sum(axis=1) / 4)
        distances[chosen] = -1
    return seeds


def halved(
    points: np.ndarray, labels: np.ndarray, chosen: np.ndarray, generator: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The chosen nodes' groups, each cut across the direction in which its points differ most.

    Returns the points as seen from the centres of the new groups, and the new labels.
    """
    members = membership(labels)
    directions = generator.standard_normal((count_groups(labels), points.shape[1]), np.float32)
    for _ in range(_POWER_STEPS if points.shape[1] > 1 else 1):
        along = np.einsum("ij,ij->i", points, directions[labels])
        directions = unit_length(members @ (points * along[:, None]))
    labels = without_gaps(2 * labels + (chosen & (along > 0)))
    return points - _centres(points, labels)[labels], labels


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
