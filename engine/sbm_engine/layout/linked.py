"""A layout for a few hundred discs, in which strongly linked ones lie close. Points are complex numbers."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

_LONGEST = 4.0
_KIN_LENGTH = 0.7


def linked_layout(weights: np.ndarray, kin: np.ndarray, start: np.ndarray, steps: int) -> np.ndarray:
    """Stress majorisation (Gansner, Koren and North 2004) from `start`, on a symmetric matrix of weights.

    A link is short if it is a large share of its ends' links, or if they have the same `kin`.
    """
    count = len(weights)
    if count < 2:
        return np.zeros(count, complex)
    apart = ~np.eye(count, dtype=bool)
    totals = (weights * apart).sum(axis=1) + 1e-12
    shares = weights * apart / np.sqrt(np.outer(totals, totals))
    lengths = np.minimum((shares + 1e-12) ** -0.3, _LONGEST) * np.where(kin[:, None] == kin, _KIN_LENGTH, 1)
    distances = shortest_path(lengths * apart, "FW", directed=False)
    pulls = apart / np.maximum(distances, 1e-9) ** 2
    reaches, sums, points = pulls * distances, pulls.sum(axis=1), start.astype(complex)
    for _ in range(steps):
        pushes = reaches / np.maximum(np.abs(points[:, None] - points), 1e-9)
        wanted = ((pulls - pushes) @ points + pushes.sum(axis=1) * points) / sums
        points += 0.8 * (wanted - points)
    return points - points.mean()


def without_overlap(centres: np.ndarray, radii: np.ndarray, rounds: int = 150) -> np.ndarray:
    """Like `separate`, but over all pairs, as a very large disc has more neighbours than that would look at."""
    reach, give = radii[:, None] + radii, radii**2 / (radii[:, None] ** 2 + radii**2)
    np.fill_diagonal(reach, 0)
    for _ in range(rounds):
        steps = centres[:, None] - centres
        distances = np.maximum(np.abs(steps), 1e-12)
        depths = np.maximum(reach - distances, 0)
        if (depths <= 0.03 * reach).all():
            break
        centres = centres + (0.7 * give * depths / distances * steps).sum(axis=1)
    return centres
