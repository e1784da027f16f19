"""The graph of the groups: a disc for each, and links by their edges or weights."""

from typing import NamedTuple

import numpy as np

from sbm_engine.layout.discs import GOLDEN_ANGLE
from sbm_engine.layout.linked import linked_layout, without_overlap
from sbm_engine.partitions import block_matrix
from sbmviz.inference.columns import numbers as edge_numbers
from sbmviz.pictures.parts.backbone import is_dense, outline
from sbmviz.pictures.parts.blocks import Arrangement
from sbmviz.pictures.parts.colouring import OWN
from sbmviz.pictures.parts.gists import Gist, gists
from sbmviz.pictures.parts.names import beside, text_width
from sbmviz.pictures.parts.scales import INKS, figure
from sbmviz.pictures.parts.sheet import Drawing, Sheet
from sbmviz.pictures.parts.strokes import NEGATIVE, PLAIN, POSITIVE, arrowheads
from sbmviz.pictures.parts.subject import READABLE_GROUPS, Subject
from sbmviz.pictures.parts.viewport import as_complex, as_pairs

MOST_DISCS = 300
# Among many groups, so many of the largest are named and have their links stand out.
FEATURED = 5
_ALL_LINKS = 30
# The share of the picture that discs cover.
_COVER = 0.13
_PIXELS_A_LABEL = 14_000


class Discs(NamedTuple):
    """Largest first. Radii are in the picture's units."""

    numbers: np.ndarray
    centres: np.ndarray
    radii: np.ndarray


class GroupsDrawing(Drawing):
    name, size = "groups", (680, 600)

    def __init__(self) -> None:
        self._placed: dict[int, complex] = {}
        self._of: tuple = (None, None)

    def has_detail(self, subject: Subject) -> bool:
        return len(subject.table) > READABLE_GROUPS

    def draw(self, subject: Subject, sheet: Sheet) -> None:
        described, view = gists(subject.network, subject.labels, MOST_DISCS), sheet.viewport
        numbers, centres, radii = discs = self._discs(subject, sheet, described)
        strength = np.ones(len(numbers))
        if subject.strength is not None:
            strength = (np.bincount(subject.labels, subject.strength) / np.maximum(np.bincount(subject.labels), 1))[
                numbers
            ]
        many = len(numbers) > READABLE_GROUPS
        featured = numbers == subject.picked
        if many and not featured.any():
            featured[np.flatnonzero(strength > 0.6)[:FEATURED]] = True
        basis, partners = _links(subject, sheet, discs, featured)
        if many or subject.lit is not None:
            strength = np.where(featured | partners, 1, np.minimum(strength, 0.4))
        rgb = sheet.paper + (subject.table[numbers] - sheet.paper.astype(float)) * strength[:, None]
        pixels = radii / view.pixel
        sheet.dots("Groups", centres, 2 * pixels, rgb, 1, [gist.tip for gist in described.values()], rim=1)
        sizes = np.clip(0.75 * pixels, 9, 16)
        fits = np.array([text_width(str(number), 1) for number in numbers]) * sizes < 2 * pixels - 1
        fits &= (pixels >= 6) & ((strength == 1) | (not many) | (pixels > 16))
        sheet.texts(
            "Numbers",
            centres[fits],
            list(map(str, numbers[fits])),
            sizes[fits],
            sheet.readable_on(rgb[fits]),
            bold=True,
        )
        wanted = np.r_[
            np.flatnonzero(featured), np.flatnonzero(~featured & (partners & ~fits if many else strength > 0.6))
        ]
        texts = {}
        for row in wanted[view.holds(as_pairs(centres[wanted]))].tolist():
            gist = described[numbers[row]]
            said = gist.what if featured[row] else "" if many else gist.who or gist.nodes
            texts[row] = ": ".join(filter(None, [str(gist.number) * (not fits[row]), said]))
        limits = {
            "most": view.width * view.height // _PIXELS_A_LABEL + FEATURED,
            "insisting": int(featured[list(texts)].sum()),
        }
        places, labels = beside(view, as_pairs(centres), pixels * (strength > 0.6), texts, 10.5, **limits)
        sheet.texts("Labels", as_complex(places), labels, 10.5, sheet.text, backed=True)
        sheet.pointer(centres[numbers == subject.labels[subject.found]] if subject.found is not None else [])
        total = np.count_nonzero(np.bincount(subject.labels))
        which = f"The {len(numbers)} largest of {total:,} groups. " * (total > len(numbers))
        sheet.caption = f"{which}Discs by nodes, and {basis}."

        def group_at(point: complex) -> tuple[int, int] | None:
            gaps = np.abs(centres - point) - radii
            return (subject.level, int(numbers[gaps.argmin()])) if gaps.min() < 4 * view.pixel else None

        sheet.group_at = group_at

    def _discs(self, subject: Subject, sheet: Sheet, described: dict[int, Gist]) -> Discs:
        numbers, whole = np.array(list(described)), sheet.whole
        points = self._points(subject, numbers)
        room = np.maximum(np.array([whole.width, whole.height]) - 2 * np.array([0.08 * whole.width, 24]), 20)
        sizes = np.array([gist.size for gist in described.values()])
        radii = np.sqrt(_COVER * room.prod() / np.pi * sizes / sizes.sum())
        radii = np.maximum(
            radii * min(1, 0.13 * room.min() / radii.max()), 7 if len(numbers) <= READABLE_GROUPS else 2.5
        )
        gap = 0.16 * np.sqrt(room.prod() / len(numbers))
        for _ in range(3):
            points = without_overlap(_within(points, radii, room), radii + min(gap, 20))
        return Discs(numbers, _within(points, radii, room) * whole.pixel, radii * whole.pixel)

    def _points(self, subject: Subject, numbers: np.ndarray) -> np.ndarray:
        """Groups stay where they were. If most are new, all are laid out afresh."""
        network, labels = subject.network, subject.labels
        known = np.isin(numbers, list(self._placed)) & (self._of == (network, subject.level))
        if known.all():
            return np.array([self._placed[number] for number in numbers])
        weights = block_matrix(outline(network), labels, False)[numbers][:, numbers].toarray().astype(float)
        kin = np.arange(len(subject.table))
        if subject.level < len(subject.groups) - 2:
            kin[labels] = subject.groups[subject.level + 1]
        elif subject.colouring.basis != OWN:
            kin[labels] = subject.colouring.families
        if known.mean() > 0.6:
            points = np.array([self._placed.get(number, 0) for number in numbers], complex)
            pulls = weights[~known] * known + 1e-9 * known
            points[~known] = pulls @ points / pulls.sum(axis=1) + 0.3 * np.exp(1j * GOLDEN_ANGLE * numbers[~known])
        else:
            order = Arrangement().levels(subject)[subject.level].numbers
            turns = np.argsort(order)[np.searchsorted(np.sort(order), numbers)] / len(order)
            points = linked_layout(weights, kin[numbers], np.exp(2j * np.pi * turns), 200)
            # The long axis lies level.
            points *= np.exp(-0.5j * np.angle((points**2).sum()))
            self._placed = {}
        self._placed, self._of = (
            self._placed | dict(zip(numbers.tolist(), points, strict=True)),
            (network, subject.level),
        )
        return points


def _within(points: np.ndarray, radii: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Centred and stretched to fill the room, though never much more one way than the other."""
    pairs = as_pairs(points)
    pairs = pairs - (pairs.min(axis=0) + pairs.max(axis=0)) / 2
    scales = (np.maximum(room / 2 - radii[:, None], 1) / (np.abs(pairs) + 1e-9)).min(axis=0)
    return as_complex(pairs * np.minimum(scales, 1.6 * scales.min()))


def _links(subject: Subject, sheet: Sheet, discs: Discs, featured: np.ndarray) -> tuple[str, np.ndarray]:
    """Draw the links. Gives what their widths stand for, and which groups the featured ones link to."""
    network, title, (numbers, centres, radii) = subject.network, subject.look.weight, discs

    def summed(values: np.ndarray | None) -> np.ndarray:
        return block_matrix(network.edges, subject.labels, network.directed, values)[numbers][:, numbers].toarray()

    values = counts = summed(None)
    quantity = "edges"
    if title is not None:
        values, quantity = (
            summed(np.nan_to_num(edge_numbers(network, title), posinf=0, neginf=0)),
            f"total “{title[:24]}”",
        )
        if is_dense(network):
            values, quantity = values / np.maximum(counts, 1), f"mean “{title[:24]}”"
    amounts = np.abs(values) * ~np.eye(len(numbers), dtype=bool)
    ranks = np.argsort(np.argsort(-(amounts + amounts.T), axis=1, kind="stable"), axis=1)
    n_links = np.count_nonzero(amounts) // (2 - network.directed)
    each = (
        len(numbers)
        if n_links <= _ALL_LINKS
        else 3
        if len(numbers) <= 20
        else 2
        if len(numbers) <= READABLE_GROUPS
        else 1
    )
    own = (ranks < max(each, 3 if featured.sum() > 1 else 8)) & featured[:, None] & (amounts + amounts.T > 0)
    kept = (ranks < each) | own
    kept = (kept | kept.T) & (amounts > 0)
    rows, columns = np.nonzero(kept if network.directed else np.triu(kept))
    bold = (own | own.T)[rows, columns]
    order = np.lexsort((amounts[rows, columns], bold))
    rows, columns, bold = rows[order], columns[order], bold[order]
    shares = (
        amounts[rows, columns] / (amounts[rows, columns][bold if bold.any() else slice(None)].max(initial=0) or 1)
    ).clip(0, 1)
    widest = np.clip(min(sheet.whole.width, sheet.whole.height) / 55, 5, 13)
    widths = np.where(bold | ~bold.any(), 0.7 + 0.8 * bold + (widest - 1.5) * shares**0.75, 0.6 + 1.2 * shares)
    opacity = np.where(bold, 0.85, 0.22 if featured.any() else 0.3 + 0.4 * shares**0.5)
    rgb = INKS[np.where(values[rows, columns] < 0, NEGATIVE, POSITIVE if (values < 0).any() else PLAIN)]
    if not (values < 0).any():
        rgb[bold] = subject.table[numbers[np.where(own[rows, columns], rows, columns)[bold]]]
    pixel, steps = sheet.viewport.pixel, centres[columns] - centres[rows]
    directions = steps / np.maximum(np.abs(steps), 1e-9)
    # Links both ways run side by side.
    aside = 1j * directions * (widths / 2 + 1) * pixel * (network.directed & kept[columns, rows])
    # They begin just under the discs, so that a hover over a disc does not find them too.
    under = np.maximum(radii - 2 * pixel, 0)
    starts, tips = (
        centres[rows] + aside + directions * under[rows],
        centres[columns] + aside - directions * under[columns],
    )
    heads = (5 + 1.3 * widths) * pixel * network.directed
    link = "→" if network.directed else "–"
    words = [
        f"{numbers[row]} {link} {numbers[column]}: {counts[row, column]:,} edges"
        + f", {quantity} {figure(values[row, column])}" * (title is not None)
        for row, column in zip(rows.tolist(), columns.tolist(), strict=True)
    ]
    sheet.lines("Links", starts, tips - directions * heads, rgb, opacity, widths, words)
    if network.directed:
        sheet.areas("Arrows", arrowheads(starts, tips, heads, 1.0), rgb, opacity)
    return f"{'links' if n_links <= _ALL_LINKS else 'main links'} by {quantity}", own.any(axis=0)
