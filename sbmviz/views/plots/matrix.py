"""The block matrix as it streams. It is the picture of `result.plot.matrix`, sent straight to Bokeh."""

from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import CustomJSHover

from sbmviz.live.drawing.scene import NO_IMAGE
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.matrix import COUNTS, DENSITIES, Cells, MatrixDrawing, side_names
from sbmviz.pictures.parts.marks import Layer, Marks
from sbmviz.pictures.parts.measures import Measure, measures
from sbmviz.views.base import BackgroundView, View
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, card, figures, select

CELLS_A_SECOND = 30_000
_COUNTED = {"Edges": COUNTS, "Density": DENSITIES}
_TEXT_COLUMNS = ("x", "y", "text", "colour", "size", "align", "angle")
_HOVER = """
const { counts: [counts], densities: [densities], means: [means] } = cells.data
const { x: [left], y: [bottom], dw: [width], dh: [height] } = cells.data
const { rows: [rows], columns: [columns], measure: [measure] } = labels.data
const row = Math.floor((bottom + height - special_vars.y) / height * rows.length)
const column = Math.floor((special_vars.x - left) / width * columns.length), cell = row * columns.length + column
if (!(row in rows && column in columns)) return ""
const where = rows[row] == columns[column] ? `within ${rows[row]}` : `from ${rows[row]} to ${columns[column]}`
const mean = Number.isFinite(means[cell]) ? `; ${measure} ${Number(means[cell].toPrecision(3))}` : ""
return `${counts[cell].toLocaleString("en")} edges ${where}; density ${densities[cell].toPrecision(2)}${mean}`
"""


class ShadeChoice(View):
    """It turns to the first weight or layer in use whenever those change."""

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


class MatrixView(BackgroundView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figure = figures.zoomable(by_box=True)
        self.cells = figures.source(*NO_IMAGE, "counts", "densities", "means")
        self._frame, self._texts = figures.source(*NO_IMAGE), figures.source(*_TEXT_COLUMNS)
        self._names = figures.source("rows", "columns", "measure")
        cells = figure.image_rgba(source=self.cells)
        figure.image_rgba(source=self._frame)
        style = figures.font(10, text_color="colour", text_font_size="size", text_align="align", text_baseline="middle")
        figure.text("x", "y", "text", angle="angle", angle_units="deg", source=self._texts, **style)
        hover = CustomJSHover(args={"cells": self.cells, "labels": self._names}, code=_HOVER)
        figure.add_tools(figures.hover("$x{custom}", renderers=[cells], formatters={"$x": hover}))
        figure.on_event(Tap, self._tapped)
        self.shade = ShadeChoice(session)
        self.caption, self._overlay = Text(kind="caption"), Text(kind="overlay")
        plot = figures.pane(figure)
        self.layout = card("Block matrix", plot, self._overlay, caption=self.caption, tools=[self.shade.layout])
        self._drawing = MatrixDrawing(tips=False)
        self._sheet: Marks | None = None
        self._framed: list[Layer] = []

    def refresh(self) -> bool:
        # The list comes first, so that the picture never asks for a column of the last network.
        return self.shade.refresh() | super().refresh()

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition,)

    def wishes(self, snapshot: Snapshot) -> tuple:
        shade, session = (self.shade.layout.value, self.shade.measure), self.session
        return (*shade, figures.viewport(self.figure), session.inks, *session.focus.state(snapshot))

    def prepare(self, snapshot: Snapshot) -> tuple[Cells, Marks, int] | None:
        if (subject := self.session.focus.subject(snapshot, of_groups=True)) is None:
            return None
        self._drawing.shade = self.shade.measure or self.shade.layout.value
        self._drawing.draw(subject, sheet := Marks(figures.viewport(self.figure), self.session.inks))
        return self._drawing.last, sheet, id(subject.network)

    def show(self, frame: tuple[Cells, Marks, int] | None) -> None:
        self._overlay.value = "" if frame else "Will show how many edges join each pair of groups."
        if frame is None:
            self._sheet, self._framed, self.pace = None, [], 0.0
            for source in (self.cells, self._frame, self._texts):
                figures.refill(source, None)
            self.caption.set("")
            return
        (blocks, grid), sheet, network = frame
        self._sheet, self.pace, self.figure.tags = sheet, blocks.counts.size / CELLS_A_SECOND, [network]
        cells, *images = (layer for layer in sheet.layers if layer.kind == "image")
        hovered = {"counts": blocks.counts, "densities": blocks.densities, "means": blocks.means}
        self.cells.data = _placed([cells]) | {
            name: [np.asarray([] if values is None else values[grid.rows, grid.columns], np.float32).ravel()]
            for name, values in hovered.items()
        }
        if len(images) != len(self._framed) or not all(map(_same_image, images, self._framed)):
            self._frame.data, self._framed = _placed(images), images
        texts = {
            title: [value for layer in sheet.layers if layer.kind == "texts" for value in layer.columns[title].tolist()]
            for title in _TEXT_COLUMNS
        }
        texts["size"] = [f"{size:.1f}px" for size in texts["size"]]
        measure = "mean" if self.shade.measure and self.shade.measure.mean else "share"
        names = {"rows": [side_names(blocks.rows)[grid.rows]], "columns": [side_names(blocks.columns)[grid.columns]]}
        if self._names.data != (hover := names | {"measure": [measure]}):
            self._names.data = hover
        figures.refill(self._texts, texts)
        self.caption.set(sheet.caption)

    def _tapped(self, tap: Any) -> None:
        group = self._sheet and self._sheet.group_at(complex(tap.x, tap.y))
        self.session.pick(group[1] if group else None)


def _same_image(one: Layer, other: Layer) -> bool:
    return one.style == other.style and np.array_equal(one.columns["rgba"], other.columns["rgba"])


def _placed(layers: list[Layer]) -> dict[str, Any]:
    rows = [
        (np.ascontiguousarray(layer.columns["rgba"]).view(np.uint32)[..., 0], left, bottom, right - left, top - bottom)
        for layer in layers
        for left, right, bottom, top in [layer.style["bounds"]]
    ]
    return dict(zip(NO_IMAGE, map(list, zip(*rows, strict=True)), strict=True))
