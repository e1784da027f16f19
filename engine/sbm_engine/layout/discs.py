"""Arranging points in discs, and discs in the plane. Points are complex numbers."""

import numpy as np
from scipy.spatial import KDTree

GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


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
    # The nudge gives discs with one centre a direction to part in.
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
