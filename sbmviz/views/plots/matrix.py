"""The block matrix as it streams. It is the picture of `result.plot.matrix`."""

from typing import Any

import numpy as np
from bokeh.models import CustomJSHover

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.matrix import COUNTS, DENSITIES, MatrixDrawing, Measure, measures, side_names
from sbmviz.pictures.parts.marks import Marks
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.views.base import BackgroundView, View
from sbmviz.views.plots.canvas import CanvasView
from sbmviz.views.session import Session
from sbmviz.views.widgets import card, figures, select

CELLS_A_SECOND = 30_000
_COUNTED = {"Edges": COUNTS, "Density": DENSITIES}
_HOVER = """
const { counts: [counts], densities: [densities], means: [means], measure: [measure] } = cells.data
const { bounds: [[left, right, bottom, top]], rows: [rows], columns: [columns] } = cells.data
const row = Math.floor((top - special_vars.y) / (top - bottom) * rows.length)
const column = Math.floor((special_vars.x - left) / (right - left) * columns.length)
const cell = row * columns.length + column
if (!(row in rows && column in columns)) return ""
const where = rows[row] == columns[column] ? `within ${rows[row]}` : `from ${rows[row]} to ${columns[column]}`
const mean = Number.isFinite(means[cell]) ? `; ${measure} ${Number(means[cell].toPrecision(3))}` : ""
return `${counts[cell].toLocaleString("en")} edges ${where}; density ${densities[cell].toPrecision(2)}${mean}`
"""


class ShadeChoice(View):
    """The choice of what shades the cells. It switches to the first weight or layer in use whenever those change."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.layout = select("Shade", _COUNTED, inline=True)
        self._measures: dict[int, Measure] = {}

    @property
    def measure(self) -> Measure | None:
        return self._measures.get(self.layout.value)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.network, list(snapshot.settings.covariates or ()), snapshot.settings.layers)

    def draw(self, snapshot: Snapshot) -> None:
        offered, in_use = measures(snapshot.inputs)
        value = 0 if in_use else COUNTS if self.measure else self.layout.value
        self._measures = dict(enumerate(offered))
        titles = {measure.title: place for place, measure in reversed(self._measures.items())}
        self.layout.param.update(options=_COUNTED | dict(reversed(titles.items())), value=value)


class MatrixView(CanvasView):
    """The browser words each cell's tip from a few arrays, because a text for each cell would be slow to stream."""

    inline_size = BackgroundView.inline_size

    def __init__(self, session: Session) -> None:
        super().__init__(session, "matrix", "Will show how many edges join each pair of groups.", by_box=True)
        self.drawing, self.shade = MatrixDrawing(tips=False), ShadeChoice(session)
        self._hovered = figures.source("bounds", "rows", "columns", "measure", "counts", "densities", "means")
        tip = CustomJSHover(args={"cells": self._hovered}, code=_HOVER)
        self._hover = figures.hover("$x{custom}", renderers=[], formatters={"$x": tip})
        self.figure.add_tools(self._hover)
        figures.on_click(self.figure, self._tapped)
        self.layout = card("Block matrix", *self.panes, caption=self.caption, tools=[self.shade.layout])

    def refresh(self) -> bool:
        # The list comes first, so that the picture never asks for a column of the last network.
        return self.shade.refresh() | super().refresh()

    def source(self, snapshot: Snapshot) -> object:
        """An opened group of the lowest level has no matrix of its own."""
        trail = self.session.focus.trail(snapshot)
        return next((each.network for each in reversed(trail) if each.level), snapshot.network)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition,)

    def requested(self, snapshot: Snapshot) -> tuple:
        shade = (self.shade.layout.value, self.shade.measure)
        return (*super().requested(snapshot), *shade, *self.session.focus.state(snapshot))

    def content(self, snapshot: Snapshot) -> tuple[MatrixDrawing, PlotData] | None:
        self.drawing.shade = self.shade.measure or self.shade.layout.value
        data = self.session.focus.plot_data(snapshot, of_groups=True)
        return None if data is None else (self.drawing, data)

    def display(self, marks: Marks | None) -> None:
        super().display(marks)
        if marks is None:
            self.pace = 0.0
            return
        blocks, grid = self.drawing.last
        self.pace = blocks.counts.size / CELLS_A_SECOND
        self._hover.renderers = [self.canvas.renderers["Cells", "image"]]
        numbers = {"counts": blocks.counts, "densities": blocks.densities, "means": blocks.means}
        self._hovered.data = {
            "bounds": [list(marks.layers[0].style["bounds"])],
            "rows": [side_names(blocks.rows)[grid.rows]],
            "columns": [side_names(blocks.columns)[grid.columns]],
            "measure": ["mean" if self.shade.measure and self.shade.measure.mean else "share"],
        } | {
            name: [np.asarray([] if values is None else values[grid.rows, grid.columns], np.float32).ravel()]
            for name, values in numbers.items()
        }

    def _tapped(self, tap: Any) -> None:
        group = self.group_at(tap)
        self.session.pick(group[1] if group else None)
