"""The block matrix as it streams. It is the picture of `result.plot.matrix`."""

from typing import Any

import numpy as np
from bokeh.models import CustomJSHover

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.matrix import COUNTS, DENSITIES, MatrixDrawing, Measure, measures, side_names
from sbmviz.pictures.parts.marks import Marks
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.views.base import BackgroundView
from sbmviz.views.controls.choices import Form
from sbmviz.views.plots.canvas import CanvasView, RunDrawing
from sbmviz.views.session import Session
from sbmviz.views.widgets import card, figures, select

CELLS_A_SECOND = 30_000
_COUNTED: dict[str, str | Measure] = {"Edges": COUNTS, "Density": DENSITIES}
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


class ShadeChoice(Form):
    def __init__(self, session: Session) -> None:
        self.layout = select("Shade", [0], inline=True)
        super().__init__(session, shade=self.layout)
        self._shades: list[str | Measure] = []

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.inputs, self.session.shade, self.layout.value)

    def adapt(self) -> None:
        shades = _COUNTED | {measure.title: measure for measure in measures(self.session.snapshot.inputs)[0]}
        self._shades, self.layout.options = list(shades.values()), {title: at for at, title in enumerate(shades)}

    def read(self, name: str) -> int:
        return self._shades.index(self.session.shade) if self.session.shade in self._shades else 0

    def write(self, name: str, value: int) -> None:
        self.session.shade = self._shades[value]


class MatrixView(CanvasView):
    """The browser words each cell's tip from a few arrays, because a text for each cell would be slow to stream."""

    inline_size = BackgroundView.inline_size

    def __init__(self, session: Session) -> None:
        super().__init__(session, "matrix", "Will show how many edges join each pair of groups.", by_box=True)
        self.drawing, self.shade = RunDrawing(lambda: MatrixDrawing(tips=False)), ShadeChoice(session)
        self._hovered = figures.source("bounds", "rows", "columns", "measure", "counts", "densities", "means")
        tip = CustomJSHover(args={"cells": self._hovered}, code=_HOVER)
        self._hover = figures.hover("$x{custom}", renderers=[], formatters={"$x": tip})
        self.figure.add_tools(self._hover)
        figures.on_click(self.figure, self._tapped)
        self.layout = card("Block matrix", *self.panes, caption=self.caption, tools=[self.shade.layout])
        self.children = [self.shade]

    def source(self, snapshot: Snapshot) -> object:
        """An opened group of the lowest level has no matrix of its own."""
        trail = self.session.focus.trail(snapshot)
        return next((each.network for each in reversed(trail) if each.level), snapshot.network)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition,)

    def requested(self, snapshot: Snapshot) -> tuple:
        return (*super().requested(snapshot), self.session.shade, *self.session.focus.state(snapshot))

    def content(self, snapshot: Snapshot) -> tuple[MatrixDrawing, PlotData] | None:
        drawing = self.drawing.of(snapshot)
        drawing.shade = self.session.shade
        data = self.session.focus.plot_data(snapshot, of_groups=True)
        return None if data is None else (drawing, data)

    def display(self, marks: Marks | None) -> None:
        super().display(marks)
        if marks is None:
            self.pace = 0.0
            return
        blocks, grid = self.drawing.current.last
        self.pace = blocks.counts.size / CELLS_A_SECOND
        self._hover.renderers = [self.canvas.renderers["Cells", "image"]]
        numbers = {"counts": blocks.counts, "densities": blocks.densities, "means": blocks.means}
        self._hovered.data = {
            "bounds": [list(marks.layers[0].style["bounds"])],
            "rows": [side_names(blocks.rows)[grid.rows]],
            "columns": [side_names(blocks.columns)[grid.columns]],
            "measure": ["mean" if isinstance(shade := self.drawing.current.shade, Measure) and shade.mean else "share"],
        } | {
            name: [np.asarray([] if values is None else values[grid.rows, grid.columns], np.float32).ravel()]
            for name, values in numbers.items()
        }

    def _tapped(self, tap: Any) -> None:
        group = self.group_at(tap)
        self.session.pick(group[1] if group else None)
