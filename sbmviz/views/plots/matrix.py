"""The block matrix, in the groups' colours."""

from typing import Any, NamedTuple

import numpy as np
from bokeh.events import Tap
from bokeh.models import CustomJSHover, HoverTool

from sbmviz.live.drawing.blocks import Arrangement, Blocks, Side
from sbmviz.live.drawing.measures import Measure, measures
from sbmviz.live.drawing.scene import NO_IMAGE
from sbmviz.live.drawing.strokes import POSITIVE
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.palette import group_rgb
from sbmviz.views.base import BackgroundView, View
from sbmviz.views.plots.matrix_colours import Scale, count_colours, packed
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, card, figures, select

# The matrix hangs from the top left corner of the unit square. Strips of colour beside it name the rows and columns.
STRIP, STRIP_GAP, MARGIN = 0.035, 0.012, 0.12
NARROWEST = 0.3
NUMBERED_ROWS = 16
CELLS_A_SECOND = 30_000
_COUNTED = {"Edges": "counts", "Density": "densities"}
_HOVER = """
const { counts: [counts], densities: [densities], means: [means], dw: [width], dh: [height] } = cells.data
const { rows: [rows], columns: [columns], measure: [measure] } = labels.data
const row = Math.floor((1 - special_vars.y) / height * rows.length)
const column = Math.floor(special_vars.x / width * columns.length), cell = row * columns.length + column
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
        offered, in_use = measures(snapshot.uses)
        value = 0 if in_use else "counts" if self.measure else self.layout.value
        self._measures = dict(enumerate(offered))
        titles = {measure.title: place for place, measure in reversed(self._measures.items())}
        self.layout.param.update(options=_COUNTED | dict(reversed(titles.items())), value=value)


class MatrixFrame(NamedTuple):
    blocks: Blocks
    directed: bool
    measure: Measure | None
    ink: int


class MatrixView(BackgroundView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figure = figures.picture(-0.1, 1, tools="box_zoom")
        self._corners = figure.renderers[0].data_source
        self.cells = figures.source(*NO_IMAGE, "counts", "densities", "means")
        self._strips = figures.source(*NO_IMAGE)
        self._names = figures.source("rows", "columns", "measure")
        self._numbers = figures.source("x", "y", "text", "angle")
        cells = figure.image_rgba(source=self.cells)
        figure.image_rgba(source=self._strips)
        figure.text("x", "y", "text", angle="angle", source=self._numbers, anchor="center", **figures.font(10))
        hover = CustomJSHover(args={"cells": self.cells, "labels": self._names}, code=_HOVER)
        figure.add_tools(HoverTool(renderers=[cells], tooltips="$x{custom}", formatters={"$x": hover}))
        figure.on_event(Tap, self._tapped)
        self.shade = ShadeChoice(session)
        self.caption, self._overlay = Text(kind="caption"), Text(kind="overlay")
        plot = figures.pane(figure)
        self.layout = card("Block matrix", plot, self._overlay, caption=self.caption, tools=[self.shade.layout])
        self._arrangement = Arrangement()
        self._blocks: Blocks | None = None

    def refresh(self) -> bool:
        # The list comes first, so that the picture never asks for a column of the last network.
        return self.shade.refresh() | super().refresh()

    def watched(self, snapshot: Snapshot) -> tuple:
        session = self.session
        return (snapshot.partition, session.level, session.picked, self.shade.layout.value, self.shade.measure)

    def prepare(self, snapshot: Snapshot) -> MatrixFrame | None:
        if snapshot.partition is None or not snapshot.network.n_nodes:
            return None
        measure, uses = self.shade.measure, snapshot.uses
        values = None if measure is None else measure.of_edges(uses)
        blocks = self._arrangement.blocks(uses.network, snapshot.partition, self.session.level, uses, values)
        return MatrixFrame(blocks, uses.network.directed, measure, POSITIVE if measure is None else measure.ink(uses))

    def show(self, frame: MatrixFrame | None) -> None:
        self._overlay.value = "" if frame else "Will show how many edges join each pair of groups."
        self.figure.visible = frame is not None
        if frame is None:
            self._blocks, self.pace = None, 0.0
            self.cells.data = {column: [] for column in self.cells.data}
            self.caption.set("")
            return
        blocks = self._blocks = frame.blocks
        self.pace = blocks.counts.size / CELLS_A_SECOND
        lit_rows, lit_columns = (side.holds(self.session.picked) for side in (blocks.rows, blocks.columns))
        cross = lit_rows[:, None] | lit_columns
        colours, opacity = self._shaded(frame, cross)
        width, height = _extent(blocks)
        image = packed(colours, opacity * np.where(cross | ~cross.any(), 1, 0.25))[::-1]
        hovered = {"counts": blocks.counts, "densities": blocks.densities, "means": blocks.means}
        self.cells.data = _placed([image], [(0, 1 - height, width, height)]) | {
            name: [np.asarray([] if values is None else values, np.float32).ravel()] for name, values in hovered.items()
        }
        left, top = (
            packed(group_rgb(side.firsts), np.where(lit | ~cross.any(), 1, 0.2))
            for side, lit in ((blocks.rows, lit_rows), (blocks.columns, lit_columns))
        )
        boxes = [(-STRIP - STRIP_GAP, 1 - height, STRIP, height), (0, 1 + STRIP_GAP, width, STRIP)]
        self._strips.data = _placed([left[::-1, None], top[None]], boxes)
        self._label(frame)

    def _shaded(self, frame: MatrixFrame, cross: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cells' colours and opacities. The caption says what they stand for."""
        blocks, direction = frame.blocks, "from row to column" if frame.directed else "between groups"
        per_row = max(blocks.rows.per_row, blocks.columns.per_row)
        remark = f"Each row pools {per_row} groups." * (per_row > 1)
        if blocks.counts.size == 1 and blocks.rows is not blocks.columns:
            remark = "Each kind of node is one group."
        if frame.measure is not None and blocks.means is not None:
            scale = Scale.of(blocks.means, share=frame.measure.mean is None, ink=frame.ink)
            blank = "Blank: no edge." * bool(np.isnan(blocks.means).any())
            self.caption.set_scale(f"{frame.measure.title} {direction}:", *scale.ramp, remark or blank)
            return scale.colours(blocks.means)
        dense = self.shade.layout.value == "densities"
        values = blocks.densities if dense else blocks.counts
        most = (
            f"Density {direction}, up to {values.max():.2g}"
            if dense
            else f"Edges {direction}, up to {values.max():,.0f}"
        )
        self.caption.set(f"{most}. {remark or 'Like groups are adjacent.'}")
        lit = np.where(cross, self.session.picked or 0, -1)
        return count_colours(values, blocks.rows.firsts, lit, square=blocks.rows is blocks.columns)

    def _label(self, frame: MatrixFrame) -> None:
        rows, columns = frame.blocks.rows, frame.blocks.columns
        measure = "mean" if frame.measure and frame.measure.mean else "share"
        names = {"rows": [_names(rows)], "columns": [_names(columns)], "measure": [measure]}
        (width, height), titled = _extent(frame.blocks), bool(rows.title or columns.title)
        reach = 0.1 + 0.08 * titled
        corners = {"x": [-reach, width - 0.01], "y": [1.01 - height, 1 + reach]}
        texts = [(-0.085, 1 - along * height, text, 0.0) for along, text in _numbered(rows)]
        texts += [(along * width, 1.085, text, 0.0) for along, text in _numbered(columns)]
        texts += [(-0.155, 1 - height / 2, rows.title[:30], np.pi / 2), (width / 2, 1.155, columns.title[:30], 0.0)]
        numbers = dict(zip(("x", "y", "text", "angle"), map(list, zip(*texts, strict=True)), strict=True))
        for source, data in ((self._names, names), (self._corners, corners), (self._numbers, numbers)):
            if source.data != data:
                source.data = data

    def _tapped(self, tap: Any) -> None:
        if self._blocks is None:
            return
        width, height = _extent(self._blocks)
        side, along = (self._blocks.columns, tap.x / width) if tap.y > 1 else (self._blocks.rows, (1 - tap.y) / height)
        inside = 0 <= along < 1 and -MARGIN < tap.x < width and tap.y < 1 + MARGIN
        self.session.pick(side.firsts[int(along * len(side.firsts))] if inside else None)


def _extent(blocks: Blocks) -> tuple[float, float]:
    """The width and the height that keep the cells square, short of a sliver."""
    height, width = np.maximum(np.array(blocks.counts.shape) / max(blocks.counts.shape), NARROWEST).tolist()
    return width, height


def _names(side: Side) -> list[str]:
    return [f"group {number}" + f" and {side.per_row - 1} more" * (side.per_row > 1) for number in side.firsts]


def _numbered(side: Side) -> list[tuple[float, str]]:
    count = len(side.firsts)
    return [((place + 0.5) / count, str(number)) for place, number in enumerate(side.firsts) if count <= NUMBERED_ROWS]


def _placed(images: list[np.ndarray], boxes: Any) -> dict[str, Any]:
    rows = [(np.ascontiguousarray(image), *box) for image, box in zip(images, boxes, strict=True)]
    return dict(zip(NO_IMAGE, map(list, zip(*rows, strict=True)), strict=True))
