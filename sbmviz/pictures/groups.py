"""The graph of the groups: a disc for each, and links by their edges or weights."""

import numpy as np

from sbmviz.inference.levels import READABLE_GROUPS
from sbmviz.pictures.parts.discs import DiscLayout, Discs
from sbmviz.pictures.parts.group_labels import Gist, gists
from sbmviz.pictures.parts.links import DiscLinks, draw_links
from sbmviz.pictures.parts.marks import Drawing, Marks
from sbmviz.pictures.parts.names import beside, text_width
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.viewport import as_complex, as_pairs

MOST_DISCS = 300
# Among many groups, so many of the largest are named and have their links stand out.
FEATURED = 5
_PIXELS_A_LABEL, _LABEL_SIZE = 14_000, 10.5
_FADED = 0.4


class GroupsDrawing(Drawing):
    name, size = "groups", (680, 600)

    def __init__(self) -> None:
        self._layout = DiscLayout()

    def has_detail(self, subject: PlotData) -> bool:
        return len(subject.table) > READABLE_GROUPS

    def draw(self, subject: PlotData, sheet: Marks) -> None:
        described, pixel = gists(subject.network, subject.labels, MOST_DISCS), sheet.viewport.pixel
        numbers, centres, radii = discs = self._layout.discs(subject, np.array(list(described)), sheet.whole)
        many, featured = len(numbers) > READABLE_GROUPS, numbers == subject.picked
        solid = np.isin(numbers, subject.labels if subject.members is None else subject.labels[subject.members])
        if many and not featured.any():
            featured[np.flatnonzero(solid)[:FEATURED]] = True
        links = DiscLinks.between(subject, numbers, featured)
        draw_links(subject, sheet, discs, links)
        if featured.any():
            solid = featured | links.own.any(axis=0)
        rgb = sheet.faded(subject.table[numbers], np.where(solid, 1, _FADED))
        sheet.dots("Groups", centres, 2 * radii / pixel, rgb, 1, [gist.tip for gist in described.values()], rim=1)
        numbered = _numbers(sheet, discs, rgb, solid | (not many))
        _labels(sheet, discs, list(described.values()), featured, solid, numbered)
        sheet.pointer([] if subject.found is None else centres[numbers == subject.labels[subject.found]])
        total = len(np.unique(subject.labels))
        which = f"The {len(numbers)} largest of {total:,} groups. " if total > len(numbers) else ""
        red = " Red: negative." if (links.values[links.kept] < 0).any() else ""
        sheet.caption = f"{which}Discs by nodes, and {'main ' if links.thinned else ''}links by {links.quantity}.{red}"

        def group_at(point: complex) -> tuple[int, int] | None:
            gaps = np.abs(centres - point) - radii
            return (subject.level, int(numbers[gaps.argmin()])) if gaps.min() < 4 * pixel else None

        sheet.group_at = group_at


def _numbers(sheet: Marks, discs: Discs, rgb: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Write each number in its disc, and say where that was done. A disc that is not `wanted` must be large."""
    radii, texts = discs.radii / sheet.viewport.pixel, discs.numbers.astype(str)
    sizes = np.clip(0.75 * radii, 9, 16)
    fits = (sizes * [text_width(text, 1) for text in texts] < 2 * radii - 1) & (radii >= np.where(wanted, 6, 16))
    sheet.texts(
        "Numbers", discs.centres[fits], texts[fits].tolist(), sizes[fits], sheet.readable_on(rgb[fits]), bold=True
    )
    return fits


def _labels(
    sheet: Marks, discs: Discs, described: list[Gist], featured: np.ndarray, solid: np.ndarray, numbered: np.ndarray
) -> None:
    """The featured groups in full. The others get what their discs do not say, as far as there is room."""
    view, positions, texts = sheet.viewport, as_pairs(discs.centres), {}
    wanted = solid & view.holds(positions)
    for row in [*np.flatnonzero(wanted & featured), *np.flatnonzero(wanted & ~featured)]:
        gist = described[row]
        said = gist.what if featured[row] else "" if featured.sum() > 1 else gist.who or gist.nodes
        texts[int(row)] = ": ".join(filter(None, ["" if numbered[row] else str(gist.number), said]))
    most, insisting = view.width * view.height // _PIXELS_A_LABEL + FEATURED, int((wanted & featured).sum())
    obstacles = discs.radii / view.pixel * solid
    places, labels = beside(view, positions, obstacles, texts, _LABEL_SIZE, most=most, insisting=insisting)
    sheet.texts("Labels", as_complex(places), labels, _LABEL_SIZE, sheet.text, backed=True)
