"""The discs of groups and their links: where each disc lies, which links to draw, and how large both are."""

from typing import NamedTuple

import numpy as np

from sbm_engine.layout.discs import GOLDEN_ANGLE, linked_layout, without_overlap
from sbm_engine.partitions import block_matrix
from sbmviz.inference.columns import numbers as numbers_in
from sbmviz.inference.levels import READABLE_GROUPS
from sbmviz.pictures.parts.backbone import is_dense, outline
from sbmviz.pictures.parts.blocks import Arrangement
from sbmviz.pictures.parts.marks import Marks
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.scales import INKS, figure
from sbmviz.pictures.parts.strokes import NEGATIVE, PLAIN, POSITIVE, arrowheads
from sbmviz.pictures.parts.viewport import Viewport, as_complex, as_pairs

# The share of the picture that the discs cover, and the share of its shorter side that one radius may take.
_COVER, _LARGEST = 0.13, 0.13
# With a smaller share of the groups already placed, all are laid out afresh.
_FAMILIAR = 0.6
# With more links than this, each group keeps only its strongest: three, or fewer from each of these counts of groups.
_ALL_LINKS, _CROWDS = 30, (20, READABLE_GROUPS)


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

    def discs(self, data: PlotData, numbers: np.ndarray, whole: Viewport) -> Discs:
        """Areas are proportional to the groups' sizes, down to a minimum radius."""
        points, sizes = self._points(data, numbers), np.bincount(data.whole.labels)[numbers]
        room = np.maximum([0.84 * whole.width, whole.height - 48], 20)
        radii = np.sqrt(_COVER * room.prod() / np.pi * sizes / sizes.sum())
        radii *= min(1, _LARGEST * room.min() / radii.max())
        radii = np.maximum(radii, 7 if len(numbers) <= READABLE_GROUPS else 2.5)
        gap = min(0.16 * np.sqrt(room.prod() / len(numbers)), 20)
        for _ in range(3):
            points = without_overlap(_within(points, radii, room), radii + gap)
        return Discs(numbers, _within(points, radii, room) * whole.pixel, radii * whole.pixel)

    def _points(self, data: PlotData, numbers: np.ndarray) -> np.ndarray:
        known = np.isin(numbers, list(self._placed)) & (self._of == (data.network, data.level))
        points = np.array([self._placed.get(number, 0) for number in numbers], complex)
        if known.all():
            return points
        weights = block_matrix(outline(data.network), data.labels, False)[numbers][:, numbers].toarray()
        if known.mean() > _FAMILIAR:
            pulls = (weights[~known] + 1e-9) * known
            points[~known] = pulls @ points / pulls.sum(axis=1) + 0.3 * np.exp(1j * GOLDEN_ANGLE * numbers[~known])
        else:
            points, self._placed = _afresh(data, numbers, weights.astype(float)), {}
        self._placed |= zip(numbers.tolist(), points, strict=True)
        self._of = (data.network, data.level)
        return points


def _afresh(data: PlotData, numbers: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """A new layout, starting from a circle in the order of the block matrix. Its long axis is made horizontal."""
    order = Arrangement().levels(data)[data.level].numbers
    kin, turns = np.zeros(len(data.table), int), np.zeros(len(data.table))
    kin[data.labels] = data.groups[data.level + 1] if data.level + 2 < len(data.groups) else data.kin
    turns[order] = np.arange(len(order)) / len(order)
    points = linked_layout(weights, kin[numbers], np.exp(2j * np.pi * turns[numbers]), 200)
    return points * np.exp(-0.5j * np.angle((points**2).sum()))


def _within(points: np.ndarray, radii: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Centred and stretched to fill the room, though never much more one way than the other."""
    pairs = as_pairs(points)
    pairs = pairs - (pairs.min(axis=0) + pairs.max(axis=0)) / 2
    scales = (np.maximum(room / 2 - radii[:, None], 1) / (np.abs(pairs) + 1e-9)).min(axis=0)
    return as_complex(pairs * np.minimum(scales, 1.6 * scales.min()))


class DiscLinks(NamedTuple):
    """Matrices over the discs. `values` is the `quantity`, and `own` marks the links of the featured groups."""

    counts: np.ndarray
    values: np.ndarray
    quantity: str
    kept: np.ndarray
    own: np.ndarray
    thinned: bool

    @classmethod
    def between(cls, data: PlotData, groups: np.ndarray, featured: np.ndarray) -> "DiscLinks":
        network, title = data.network, data.encoding.weight

        def summed(values: np.ndarray | None) -> np.ndarray:
            return block_matrix(network.edges, data.labels, network.directed, values)[groups][:, groups].toarray()

        values = counts = summed(None)
        quantity = "edges"
        if title is not None:
            # Where nearly all pairs are joined, a total would only show the groups' sizes again.
            dense = is_dense(network)
            values = summed(np.nan_to_num(numbers_in(network, title), posinf=0, neginf=0))
            values, quantity = values / np.maximum(counts * dense, 1), f"{'mean' if dense else 'total'} “{title[:24]}”"
        amounts = np.abs(values) * ~np.eye(len(groups), dtype=bool)
        ranks = np.argsort(np.argsort(-(amounts + amounts.T), axis=1, kind="stable"), axis=1)
        thinned = bool(np.count_nonzero(amounts) > _ALL_LINKS * (1 if network.directed else 2))
        each = 3 - np.searchsorted(_CROWDS, len(groups)) if thinned else len(groups)
        own = (ranks < max(int(each), 3 if featured.sum() > 1 else 8)) & featured[:, None] & (amounts + amounts.T > 0)
        kept = (ranks < each) | own
        kept = (kept | kept.T) & (amounts > 0)
        return cls(counts, values, quantity, kept if network.directed else np.triu(kept), own, thinned)


def draw_links(data: PlotData, marks: Marks, discs: Discs, links: DiscLinks) -> None:
    """Draw the links. Those of the featured groups are bold, and in their colours."""
    directed, pixel = data.network.directed, marks.viewport.pixel
    rows, columns = np.nonzero(links.kept)
    bold = (links.own | links.own.T)[rows, columns]
    order = np.lexsort((np.abs(links.values[rows, columns]), bold))
    rows, columns, bold = rows[order], columns[order], bold[order]
    values, scaled = links.values[rows, columns], bold | ~bold.any()
    shares = np.minimum(np.abs(values) / np.abs(values[scaled]).max(initial=1e-300), 1)
    widest = np.clip(min(marks.whole.width, marks.whole.height) / 55, 5, 13)
    widths = np.where(scaled, 0.7 + 0.8 * bold + (widest - 1.5) * shares**0.75, 0.6 + 1.2 * shares)
    opacity = np.where(bold, 0.85, 0.22 if bold.any() else 0.3 + 0.4 * shares**0.5)
    if (links.values < 0).any():
        rgb = INKS[np.where(values < 0, NEGATIVE, POSITIVE)]
    else:
        owners = discs.numbers[np.where(links.own[rows, columns], rows, columns)]
        rgb = np.where(bold[:, None], data.table[owners], INKS[PLAIN])
    steps = discs.centres[columns] - discs.centres[rows]
    directions = steps / np.maximum(np.abs(steps), 1e-9)
    # Links both ways run side by side.
    aside = 1j * directions * (widths / 2 + 1) * pixel * links.kept[columns, rows]
    # They reach only just under the discs, so that a hover over a disc does not find them too.
    under = np.maximum(discs.radii - 2 * pixel, 0)
    starts = discs.centres[rows] + aside + directions * under[rows]
    ends = discs.centres[columns] + aside - directions * under[columns]
    heads = (5 + 1.3 * widths) * pixel if directed else 0
    tips = [
        f"{source} {'→' if directed else '–'} {target}: {count:,} edges"
        + (f", {links.quantity} {figure(value)}" if data.encoding.weight is not None else "")
        for source, target, count, value in zip(
            *discs.numbers[[rows, columns]], links.counts[rows, columns], values, strict=True
        )
    ]
    marks.lines("Links", starts, ends - directions * heads, rgb, opacity, widths, tips)
    if directed:
        marks.areas("Arrows", arrowheads(starts, ends, heads, 1.0), rgb, opacity)
