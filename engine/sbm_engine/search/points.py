"""Groups from points, where an embedding has given each node one."""

import numpy as np
from scipy.sparse import csc_array

from sbm_engine.partitions import count_groups, without_gaps

_POOL = 500
_POWER_STEPS = 12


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


def nearest(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    # Importing this takes as long as a small fit, and few fits need it.
    from scipy.cluster.vq import vq

    return vq(points, centres)[0]


def unlike_nodes(points: np.ndarray, count: int, generator: np.random.Generator) -> list[int]:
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
    return points - (sums_by(points, labels) / np.bincount(labels)[:, None].astype(np.float32))[labels], labels
