"""The rings around the hierarchy's circle: an arc for each group, with its number along it."""

from typing import NamedTuple

import numpy as np

from sbmviz.pictures.parts.circle import Circle, on_circle
from sbmviz.pictures.parts.group_labels import GroupSummary, summarise_groups
from sbmviz.pictures.parts.marks import Marks
from sbmviz.pictures.parts.names import text_width
from sbmviz.pictures.parts.plot_data import PlotData

MOST_ARCS = 250
# In pixels: between the nodes and the first ring, and between two rings.
_FIRST_GAP, _GAP = 6, 2


class Arc(NamedTuple):
    level: int
    summary: GroupSummary
    start: float
    stop: float
    inner: float
    strength: float


class Rings(NamedTuple):
    """The rings keep their thickness in pixels at any zoom."""

    levels: range
    thickness: float

    @property
    def reach(self) -> float:
        """From the nodes to beyond the last ring, in pixels."""
        return _FIRST_GAP + len(self.levels) * (self.thickness + _GAP)

    def level_at(self, pixels: float) -> int:
        """The level of the ring nearest to this distance from the nodes."""
        return self.levels[int(np.clip((pixels - _FIRST_GAP) // (self.thickness + _GAP), 0, len(self.levels) - 1))]

    def draw(self, data: PlotData, marks: Marks, circle: Circle, radius: float) -> None:
        pixel, arcs = marks.viewport.pixel, []
        for ring, level in enumerate(self.levels):
            groups, starts, stops, _ = circle.levels[level]
            described, strengths = summarise_groups(data.network, data.groups[level], MOST_ARCS), np.zeros(len(starts))
            np.maximum.at(strengths, groups.places, 1 if data.strength is None else data.strength)
            inner = radius + (_FIRST_GAP + ring * (self.thickness + _GAP)) * pixel
            rows = zip(groups.numbers.tolist(), starts, stops, strengths, strict=True)
            arcs += [Arc(level, described[n], start, stop, inner, on) for n, start, stop, on in rows if n in described]
        corners = 25 * min(marks.whole.pixel / pixel, 20) ** 0.5
        curves = [
            on_circle(np.linspace(arc.start, arc.stop, 2 + int((arc.stop - arc.start) * corners))) for arc in arcs
        ]
        outlines = [
            np.r_[arc.inner * curve, (arc.inner + self.thickness * pixel) * curve[::-1]]
            for arc, curve in zip(arcs, curves, strict=True)
        ]
        rgb = np.array([data.colouring.rgb(arc.summary.number, arc.level) for arc in arcs])
        strength = [arc.strength for arc in arcs]
        tips = [f"Level {arc.level}. {arc.summary.tip}" if len(circle.levels) > 1 else arc.summary.tip for arc in arcs]
        marks.areas("Rings", outlines, rgb, strength)
        # Invisible lines take the hover, as Bokeh throws an error if polygons change under the pointer.
        middles = [(arc.inner + self.thickness / 2 * pixel) * curve for arc, curve in zip(arcs, curves, strict=True)]
        starts, ends = (np.concatenate([middle[part] for middle in middles]) for part in (np.s_[:-1], np.s_[1:]))
        steps = [len(curve) - 1 for curve in curves]
        marks.lines("Arcs", starts, ends, marks.background, 0, self.thickness, np.repeat(tips, steps))
        self._label(marks, arcs, marks.readable_on(rgb, strength))

    def _label(self, marks: Marks, arcs: list[Arc], rgb: np.ndarray) -> None:
        """Write each label word by word, so that it follows its ring. The outermost ring says as much as fits."""
        pixel, size = marks.viewport.pixel, self.thickness - 4
        points, words, rows = [], [], []
        for row, (level, summary, start, stop, inner, _) in enumerate(arcs if size >= 7 else ()):
            radius, middle = inner + self.thickness / 2 * pixel, (start + stop) / 2
            number, sized = str(summary.number), f"{summary.number}: {summary.nodes}"
            full = f"{sized}, {summary.trait}".rstrip(", ")
            texts = [full, sized, number] if level == self.levels[-1] else [number]
            text = next((each for each in texts if (text_width(each, size) + 4) * pixel < (stop - start) * radius), "")
            widths = np.array([text_width(word + " ", size) for word in text.split()])
            # At the bottom it is turned over, to read from left to right.
            way = -1 if np.cos(middle) < -0.2 else 1
            angles = middle + way * (widths.cumsum() - widths / 2 - widths.sum() / 2) * pixel / radius
            points += [(radius * on_circle(angle), -np.degrees(angle) + 90 * (1 - way)) for angle in angles]
            words += text.split()
            rows += [row] * len(widths)
        places, turns = np.reshape(points, (-1, 2)).T
        marks.texts("Groups", places, words, size, rgb[rows], angle=turns.real)
