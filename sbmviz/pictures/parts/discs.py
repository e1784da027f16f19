"""Where the disc of each group lies, and how large it is."""

from typing import NamedTuple

import numpy as np

from sbm_engine.layout.discs import GOLDEN_ANGLE, linked_layout, without_overlap
from sbm_engine.partitions import block_matrix
from sbmviz.inference.levels import READABLE_GROUPS
from sbmviz.pictures.parts.backbone import outline
from sbmviz.pictures.parts.blocks import Arrangement
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.viewport import Viewport, as_complex, as_pairs

# The share of the picture that the discs cover, and the share of its shorter side that one radius may take.
_COVER, _LARGEST = 0.13, 0.13
# With a smaller share of the groups already placed, all are laid out afresh.
_FAMILIAR = 0.6


class Discs(NamedTuple):
    """Radii are in the picture's units."""

    numbers: np.ndarray
    centres: np.ndarray
    radii: np.ndarray


class DiscLayout:
    """Groups stay where they were in the last picture."""

    def __init__(self) -> None:
        self._placed: dict[int, complex] = {}
        self._of: tuple = (None, None)

    def discs(self, subject: PlotData, numbers: np.ndarray, whole: Viewport) -> Discs:
        """Areas follow the groups' sizes, down to a least radius."""
        points, sizes = self._points(subject, numbers), np.bincount(subject.labels)[numbers]
        room = np.maximum([0.84 * whole.width, whole.height - 48], 20)
        radii = np.sqrt(_COVER * room.prod() / np.pi * sizes / sizes.sum())
        radii *= min(1, _LARGEST * room.min() / radii.max())
        radii = np.maximum(radii, 7 if len(numbers) <= READABLE_GROUPS else 2.5)
        gap = min(0.16 * np.sqrt(room.prod() / len(numbers)), 20)
        for _ in range(3):
            points = without_overlap(_within(points, radii, room), radii + gap)
        return Discs(numbers, _within(points, radii, room) * whole.pixel, radii * whole.pixel)

    def _points(self, subject: PlotData, numbers: np.ndarray) -> np.ndarray:
        known = np.isin(numbers, list(self._placed)) & (self._of == (subject.network, subject.level))
        points = np.array([self._placed.get(number, 0) for number in numbers], complex)
        if known.all():
            return points
        weights = block_matrix(outline(subject.network), subject.labels, False)[numbers][:, numbers].toarray()
        if known.mean() > _FAMILIAR:
            pulls = (weights[~known] + 1e-9) * known
            points[~known] = pulls @ points / pulls.sum(axis=1) + 0.3 * np.exp(1j * GOLDEN_ANGLE * numbers[~known])
        else:
            points, self._placed = _afresh(subject, numbers, weights.astype(float)), {}
        self._placed |= zip(numbers.tolist(), points, strict=True)
        self._of = (subject.network, subject.level)
        return points


def _afresh(subject: PlotData, numbers: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """From a circle in the order of the block matrix. The long axis ends up level."""
    order = Arrangement().levels(subject)[subject.level].numbers
    kin, turns = np.zeros(len(subject.table), int), np.zeros(len(subject.table))
    kin[subject.labels] = subject.groups[subject.level + 1] if subject.level + 2 < len(subject.groups) else subject.kin
    turns[order] = np.arange(len(order)) / len(order)
    points = linked_layout(weights, kin[numbers], np.exp(2j * np.pi * turns[numbers]), 200)
    return points * np.exp(-0.5j * np.angle((points**2).sum()))


def _within(points: np.ndarray, radii: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Centred and stretched to fill the room, though never much more one way than the other."""
    pairs = as_pairs(points)
    pairs = pairs - (pairs.min(axis=0) + pairs.max(axis=0)) / 2
    scales = (np.maximum(room / 2 - radii[:, None], 1) / (np.abs(pairs) + 1e-9)).min(axis=0)
    return as_complex(pairs * np.minimum(scales, 1.6 * scales.min()))
