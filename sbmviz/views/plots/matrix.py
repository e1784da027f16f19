"""The block matrix, in the groups' colours."""

from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import CustomJSHover, HoverTool

from sbmviz.live.drawing.blocks import Arrangement, Blocks
from sbmviz.live.drawing.scene import NO_IMAGE
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.palette import group_rgb
from sbmviz.views.base import BackgroundView
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, card, figures, select, theme

# The matrix fills the unit square. Strips of colour along its left and top name the rows and columns.
STRIP, STRIP_GAP = 0.035, 0.012
NUMBERED_ROWS = 16
CELLS_A_SECOND = 30_000
_GREY = list(bytes.fromhex(theme.INK[1:]))
_HOVER = """
const [counts] = cells.data.counts, [densities] = cells.data.densities, names = labels.data.name, size = names.length
const row = Math.floor((1 - special_vars.y) * size), column = Math.floor(special_vars.x * size)
const cell = row * size + column
if (!(row in names && column in names)) return ""
const where = row == column ? `within ${names[row]}` : `from ${names[row]} to ${names[column]}`
return `${counts[cell].toLocaleString("en")} edges ${where}; density ${densities[cell].toPrecision(2)}`
"""


class MatrixView(BackgroundView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figure = figures.picture(-0.1, 1, tools="box_zoom")
        # The rows run down from the top, under their strip.
        figure.renderers[0].data_source.data = {"x": [-0.1, 0.99], "y": [0.01, 1.1]}
        self.cells = figures.source(*NO_IMAGE, "counts", "densities")
        self._strips = figures.source(*NO_IMAGE)
        self._names = figures.source("name")
        self._numbers = figures.source("x", "y", "text")
        cells = figure.image_rgba(source=self.cells)
        figure.image_rgba(source=self._strips)
        figure.text("x", "y", "text", source=self._numbers, anchor="center", **figures.font(10))
        hover = CustomJSHover(args={"cells": self.cells, "labels": self._names}, code=_HOVER)
        figure.add_tools(HoverTool(renderers=[cells], tooltips="$x{custom}", formatters={"$x": hover}))
        figure.on_event(Tap, self._tapped)
        self.shade = select("Shade", {"Edges": "counts", "Density": "densities"}, inline=True)
        self._caption, self._overlay = Text(kind="caption"), Text(kind="overlay")
        plot = figures.pane(figure)
        self.layout = card("Block matrix", plot, self._overlay, caption=self._caption, tools=[self.shade])
        self._arrangement = Arrangement()
        self._rows = np.empty(0, int)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition, self.session.level, self.session.picked, self.shade.value)

    def prepare(self, snapshot: Snapshot) -> tuple[Blocks, bool] | None:
        if snapshot.partition is None or not snapshot.network.n_nodes:
            return None
        network = snapshot.network
        return self._arrangement.blocks(network, snapshot.partition, self.session.level), network.directed

    def show(self, data: tuple[Blocks, bool] | None) -> None:
        self._overlay.value = "" if data else "Will show how many edges join each pair of groups."
        self.figure.visible = data is not None
        if data is None:
            self._rows, self.pace = np.empty(0, int), 0.0
            self.cells.data = {column: [] for column in self.cells.data}
            self._caption.set("")
            return
        blocks, directed = data
        numbers, size = blocks.groups.numbers, len(blocks.counts)
        self._rows = rows = numbers[:: blocks.per_row]
        self.pace = size**2 / CELLS_A_SECOND
        lit = np.zeros(size, bool)
        lit[np.flatnonzero(numbers == self.session.picked) // blocks.per_row] = True
        values = getattr(blocks, self.shade.value)
        self.cells.data = {
            **_placed([_cells(values, rows, lit)], [(0, 0, 1, 1)]),
            "counts": [blocks.counts.astype(np.float32).ravel()],
            "densities": [blocks.densities.astype(np.float32).ravel()],
        }
        strip = _packed(group_rgb(rows), np.where(lit | ~lit.any(), 1, 0.2))
        boxes = [(-STRIP - STRIP_GAP, 0, STRIP, 1), (0, 1 + STRIP_GAP, 1, STRIP)]
        self._strips.data = _placed([strip[::-1, None], strip[None]], boxes)
        self._label(rows, blocks.per_row)
        what = "Edges" if self.shade.value == "counts" else "Density"
        most = f"{values.max():,.0f}" if self.shade.value == "counts" else f"{values.max():.2g}"
        self._caption.set(
            f"{what} {'from row to column' if directed else 'between groups'}, up to {most}. "
            + ("Like groups are adjacent." if blocks.per_row == 1 else f"Each row pools {blocks.per_row} groups.")
        )

    def _label(self, rows: np.ndarray, per_row: int) -> None:
        names = [f"group {number}" + f" and {per_row - 1} more" * (per_row > 1) for number in rows]
        if names == self._names.data["name"]:
            return
        self._names.data = {"name": names}
        shown = rows if len(rows) <= NUMBERED_ROWS else rows[:0]
        along, beside = (np.arange(len(shown)) + 0.5) / len(rows), np.full(len(shown), 0.085)
        text = [str(number) for number in shown] * 2
        self._numbers.data = {"x": np.r_[-beside, along], "y": np.r_[1 - along, 1 + beside], "text": text}

    def _tapped(self, tap: Any) -> None:
        along = tap.x if tap.y > 1 else 1 - tap.y
        inside = len(self._rows) and 0 <= along < 1 and -0.12 < tap.x < 1 and tap.y < 1.12
        group = self._rows[int(along * len(self._rows))] if inside else None
        self.session.pick(group)


def _cells(values: np.ndarray, rows: np.ndarray, lit: np.ndarray) -> np.ndarray:
    """Grey between groups and each group's own colour within it, stronger with the logarithm of the value."""
    present = values > 0
    scaled = np.log1p(values / values[present].min(initial=np.inf))
    strength = np.where(present, 0.1 + 0.9 * (scaled / (scaled.max() or 1)) ** 1.4, 0.03)
    colours = np.full((*values.shape, 3), _GREY, np.uint8)
    colours[np.diag_indices(len(rows))] = group_rgb(rows)
    if lit.any():
        cross = lit[:, None] | lit
        colours[cross & present] = group_rgb(rows[lit.argmax()])
        strength *= np.where(cross, 1, 0.25)
    return _packed(colours, strength)[::-1]


def _packed(colours: np.ndarray, opacity: np.ndarray) -> np.ndarray:
    return np.concatenate([colours, (255 * opacity[..., None]).astype(np.uint8)], axis=-1).view(np.uint32)[..., 0]


def _placed(images: list[np.ndarray], boxes: Any) -> dict[str, Any]:
    rows = [(np.ascontiguousarray(image), *box) for image, box in zip(images, boxes, strict=True)]
    return dict(zip(NO_IMAGE, map(list, zip(*rows, strict=True)), strict=True))
