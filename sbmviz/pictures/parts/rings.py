"""The rings around the hierarchy's circle: an arc for each group, with its number along it."""

from typing import NamedTuple

import numpy as np

from sbmviz.pictures.parts.circle import Circle, on_circle
from sbmviz.pictures.parts.group_labels import Gist, gists
from sbmviz.pictures.parts.marks import Marks
from sbmviz.pictures.parts.names import text_width
from sbmviz.pictures.parts.plot_data import PlotData

MOST_ARCS = 250
# In pixels: between the nodes and the first ring, and between two rings.
_FIRST_GAP, _GAP = 6, 2


class Arc(NamedTuple):
    level: int
    gist: Gist
    start: float
    stop: float
    inner: float
    strength: float


class Rings(NamedTuple):
    """They keep their thickness in pixels, however far one zooms."""

    levels: range
    thickness: float

    @property
    def reach(self) -> float:
        """From the nodes to beyond the last ring, in pixels."""
        return _FIRST_GAP + len(self.levels) * (self.thickness + _GAP)

    def level_at(self, pixels: float) -> int:
        """That of the ring nearest to this distance from the nodes."""
        return self.levels[int(np.clip((pixels - _FIRST_GAP) // (self.thickness + _GAP), 0, len(self.levels) - 1))]

    def draw(self, subject: PlotData, sheet: Marks, circle: Circle, radius: float) -> None:
        pixel, arcs = sheet.viewport.pixel, []
        for ring, level in enumerate(self.levels):
            groups, starts, stops, _ = circle.levels[level]
            described, strengths = gists(subject.network, subject.groups[level], MOST_ARCS), np.zeros(len(starts))
            np.maximum.at(strengths, groups.places, 1 if subject.strength is None else subject.strength)
            inner = radius + (_FIRST_GAP + ring * (self.thickness + _GAP)) * pixel
            rows = zip(groups.numbers.tolist(), starts, stops, strengths, strict=True)
            arcs += [Arc(level, described[n], start, stop, inner, on) for n, start, stop, on in rows if n in described]
        corners = 25 * min(sheet.whole.pixel / pixel, 20) ** 0.5
        curves = [
            on_circle(np.linspace(arc.start, arc.stop, 2 + int((arc.stop - arc.start) * corners))) for arc in arcs
        ]
        outlines = [
            np.r_[arc.inner * curve, (arc.inner + self.thickness * pixel) * curve[::-1]]
            for arc, curve in zip(arcs, curves, strict=True)
        ]
        rgb = np.array([subject.colouring.rgb(arc.gist.number, arc.level) for arc in arcs])
        strength = [arc.strength for arc in arcs]
        tips = [f"Level {arc.level}. {arc.gist.tip}" if len(circle.levels) > 1 else arc.gist.tip for arc in arcs]
        sheet.areas("Rings", outlines, rgb, strength)
        # Unseen lines take the hover, as Bokeh throws an error if polygons change under the pointer.
        middles = [(arc.inner + self.thickness / 2 * pixel) * curve for arc, curve in zip(arcs, curves, strict=True)]
        starts, ends = (np.concatenate([middle[part] for middle in middles]) for part in (np.s_[:-1], np.s_[1:]))
        sheet.lines("Arcs", starts, ends, sheet.paper, 0, self.thickness, np.repeat(tips, [len(c) - 1 for c in curves]))
        self._label(sheet, arcs, sheet.readable_on(rgb, strength))

    def _label(self, sheet: Marks, arcs: list[Arc], inks: np.ndarray) -> None:
        """Word by word, so that the text follows its ring. The outermost says as much as fits."""
        pixel, size = sheet.viewport.pixel, self.thickness - 4
        points, words, rows = [], [], []
        for row, (level, gist, start, stop, inner, _) in enumerate(arcs if size >= 7 else ()):
            radius, middle = inner + self.thickness / 2 * pixel, (start + stop) / 2
            full = [f"{gist.number}: {gist.nodes}, {gist.trait}".rstrip(", "), f"{gist.number}: {gist.nodes}"]
            texts = [*full, str(gist.number)] if level == self.levels[-1] else [str(gist.number)]
            text = next((each for each in texts if (text_width(each, size) + 4) * pixel < (stop - start) * radius), "")
            widths = np.array([text_width(word + " ", size) for word in text.split()])
            # At the bottom it is turned over, to read from left to right.
            way = -1 if np.cos(middle) < -0.2 else 1
            angles = middle + way * (widths.cumsum() - widths / 2 - widths.sum() / 2) * pixel / radius
            points += [(radius * on_circle(angle), -np.degrees(angle) + 90 * (1 - way)) for angle in angles]
            words += text.split()
            rows += [row] * len(widths)
        places, turns = np.reshape(points, (-1, 2)).T
        sheet.texts("Groups", places, words, size, inks[rows], angle=turns.real)
