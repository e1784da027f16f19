"""Arranging points in discs, and discs in the plane. Points are complex numbers."""

import numpy as np
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# With more groups than this, discs are too small to tell apart from the nodes themselves.
MOST_DISCS = 2000
_LONGEST, _FAMILY_LENGTH = 4.0, 0.7


def as_columns(points: np.ndarray) -> np.ndarray:
    """The points as (N, 2) coordinates, centred and scaled to fill [-1, 1]."""
    columns = np.column_stack([points.real, points.imag])
    if len(columns):
        columns -= (columns.min(axis=0) + columns.max(axis=0)) / 2
        columns /= np.abs(columns).max() or 1.0
    return columns.astype(np.float32)


def sunflowers(labels: np.ndarray, priority: np.ndarray) -> np.ndarray:
    """Each point's place in its own group's disc of radius √size, with the highest priority in the middle."""
    order = np.lexsort((-priority, labels))
    sizes = np.bincount(labels)
    ranks = np.empty(len(labels))
    ranks[order] = np.arange(len(labels)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.sqrt(ranks + 0.5 * (sizes[labels] > 1)) * np.exp(1j * GOLDEN_ANGLE * ranks)


def in_rings(radii: np.ndarray) -> np.ndarray:
    """Centres for discs of falling radius: the first in the middle, and the others in rings around it."""
    centres = np.zeros(len(radii), complex)
    reach, placed = radii[0], 1
    while placed < len(radii):
        ring = reach + radii[placed]
        ends = np.cumsum(2 * np.arcsin(radii[placed:] / ring))
        ends = ends[ends <= 2 * np.pi]
        angles = (ends - np.diff(ends, prepend=0) / 2) * 2 * np.pi / ends[-1]
        centres[placed : placed + len(ends)] = ring * np.exp(1j * angles)
        reach, placed = ring + radii[placed], placed + len(ends)
    return centres


def separate(centres: np.ndarray, radii: np.ndarray, rounds: int) -> np.ndarray:
    """Push overlapping discs apart; the smaller of two gives way more."""
    count = len(centres)
    # The nudge gives discs with one centre a direction in which to separate.
    centres = centres + 1e-3 * radii * np.exp(1j * GOLDEN_ANGLE * np.arange(count))
    for _ in range(rounds if count > 1 else 0):
        columns = np.column_stack([centres.real, centres.imag])
        distances, others = (found[:, 1:] for found in KDTree(columns).query(columns, min(count, 9)))
        depth = np.maximum(radii[:, None] + radii[others] - distances, 0)
        if (depth < 0.02 * radii[:, None]).all():
            break
        push = 0.4 * depth * (centres[:, None] - centres[others]) / np.maximum(distances, 1e-12)
        give = radii[others] / (radii[:, None] + radii[others])
        centres += (push * give).sum(axis=1)
        np.subtract.at(centres, others, push * (1 - give))
    return centres


def group_layout(positions: np.ndarray, labels: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """One disc for each group, near where its nodes lie in `positions`, with the best-connected in the middle."""
    labels = np.unique(labels, return_inverse=True)[1]
    sizes = np.bincount(labels)
    if not 0 < len(sizes) <= MOST_DISCS:
        return positions
    centres = (np.bincount(labels, positions[:, 0]) + 1j * np.bincount(labels, positions[:, 1])) / sizes
    centres -= centres.mean()
    radii = 1.3 * np.sqrt(sizes) + 0.5
    centres *= 0.8 * np.sqrt((radii**2).sum()) / (centres.std() or 1.0)
    return as_columns(separate(centres, radii, rounds=120)[labels] + sunflowers(labels, degrees))


def linked_layout(weights: np.ndarray, family: np.ndarray, start: np.ndarray, steps: int) -> np.ndarray:
    """Centres for up to a few hundred discs, in which strongly linked ones lie close, from a symmetric weight matrix.

    This is stress majorisation (Gansner, Koren and North 2004) from `start`. A link is short if it is a large share
    of its ends' links, or if they have the same `family`.
    """
    count = len(weights)
    if count < 2:
        return np.zeros(count, complex)
    apart = ~np.eye(count, dtype=bool)
    totals = (weights * apart).sum(axis=1) + 1e-12
    shares = weights * apart / np.sqrt(np.outer(totals, totals))
    lengths = np.minimum((shares + 1e-12) ** -0.3, _LONGEST) * np.where(family[:, None] == family, _FAMILY_LENGTH, 1)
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
