"""The groups as rings: the lowest level outside, each parent inside its children, and angles by size."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import CustomJSHover

from sbm_engine.models.catalog import MODELS
from sbmviz.colours.palette import as_hex
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.groups import FEATURED
from sbmviz.pictures.parts.blocks import Arrangement
from sbmviz.pictures.parts.glyphs import MOST_NODE_GLYPHS
from sbmviz.pictures.parts.group_labels import summarise_groups
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.views.base import BackgroundView
from sbmviz.views.controls.choices import Form
from sbmviz.views.session import Session
from sbmviz.views.widgets import Cell, Column, Text, TextTable, card, figures, select

MOST_WEDGES = 400
# With more groups than this, a list of the largest takes the place of the rings.
LISTED_FROM = 60
_COLUMNS = ("inner", "outer", "start", "end", "colour", "alpha", "level", "group", "size", "shown")
# The list lies over the rings, and lets clicks through while it is empty.
_LARGEST = """
:host { position: absolute !important; inset: 29px 4px 4px; width: auto !important; height: auto !important; }
:host { pointer-events: none; }
.box { pointer-events: auto; background: var(--card); }
.box thead { display: none; }
.box td:first-child { width: 44px; }
.box td { padding: 3px 0 3px 4px; font-size: 11.5px; line-height: 1.15; }
.box td div { white-space: pre; }
"""


class LevelChoice(Form):
    """The level that the network and the matrix show."""

    def __init__(self, session: Session) -> None:
        self.layout = select("Level", [0], inline=True)
        super().__init__(session, level=self.layout)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (*super().watched(snapshot), self.session.level, self.session.focus.depth(snapshot))

    def adapt(self) -> None:
        depth = self.session.focus.depth(self.session.snapshot)
        self.layout.param.update(options=list(range(depth)), visible=MODELS[self.session.settings.model].nested)

    def read(self, name: str) -> int:
        return self.session.level

    def write(self, name: str, value: int) -> None:
        self.session.level = value


class RingsFrame(NamedTuple):
    wedges: dict[str, Any]
    counts: list[int]
    nested: bool
    largest: Sequence[list[Cell]] = ()
    level: int = 0
    opened: bool = False


class HierarchyView(BackgroundView):
    pace = 0.4

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figure = figures.picture(-1, 1, tools="")
        self.wedges = figures.source(*_COLUMNS)
        style = {"fill_color": "colour", "fill_alpha": "alpha", "line_color": None}
        wedges = figure.annular_wedge(0, 0, "inner", "outer", "start", "end", source=self.wedges, **style)
        shown = {"@shown": CustomJSHover(code="return value ? `, ${value.toLocaleString('en')} of them shown` : ''")}
        tip = "Group @group of level @level: @size{0,0} nodes@shown{custom}"
        figure.add_tools(figures.hover(tip, renderers=[wedges], formatters=shown))
        figures.on_click(figure, self._tapped)
        self._title, self._caption, self._overlay = Text(kind="heading"), Text(kind="muted"), Text(kind="overlay")
        self.children = [level := LevelChoice(session)]
        self.largest = TextTable("Largest groups", on_pick=session.pick, stylesheets=[_LARGEST])
        parts = (figures.pane(figure), self.largest, self._overlay)
        self.layout = card(self._title, *parts, caption=self._caption, tools=[level.layout])
        self._arrangement = Arrangement()

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition, snapshot.settings.model, snapshot.phase)

    def requested(self, snapshot: Snapshot) -> tuple:
        return self.session.focus.state(snapshot)

    def prepare(self, snapshot: Snapshot) -> RingsFrame:
        nested = MODELS[snapshot.settings.model].nested
        columns: dict[str, list] = {column: [] for column in _COLUMNS}
        if (data := self.session.focus.plot_data(snapshot, of_groups=True)) is None:
            return RingsFrame(columns, [], nested)
        counts = [int(np.count_nonzero(np.bincount(labels))) for labels in data.groups]
        opened = data.members is not None
        # While a small network is searched, it has many groups only briefly.
        lasting = snapshot.phase == "sampling" or data.network.n_nodes > MOST_NODE_GLYPHS
        if lasting and counts[data.level] > LISTED_FROM:
            return RingsFrame(columns, counts, nested, _largest(data), data.level, opened)
        levels = self._arrangement.levels(data)
        rings = levels[:-1] or levels
        width = min(0.8 / len(rings), 0.42)
        chosen, lit = data.level, data.labels == data.picked
        for level, (numbers, sizes, places) in enumerate(rings):
            ends = np.pi / 2 - 2 * np.pi * np.cumsum(sizes) / sizes.sum()
            spans = 2 * np.pi * sizes / sizes.sum()
            gaps = np.minimum(0.015, spans / 6) if len(sizes) > 1 else 0
            related = np.bincount(places, lit) > 0
            kept = np.argsort(-sizes, kind="stable")[:MOST_WEDGES]
            totals = np.bincount(data.whole.groups[level])[numbers]
            ring = {
                "inner": 1 - (level + 0.92) * width,
                "outer": 1 - level * width,
                "start": ends + gaps,
                "end": ends + spans - gaps - 1e-6,
                "colour": data.colouring.rgb(numbers, level),
                "alpha": np.where(related, 1, 0.15) if lit.any() else 1.0 if level == chosen else 0.5,
                "level": level,
                "group": numbers,
                "size": totals,
                "shown": np.where(sizes < totals, sizes, 0),
            }
            for column, values in ring.items():
                columns[column].append(np.broadcast_to(values, (len(sizes), *np.shape(values)[1:]))[kept])
        joined = {column: np.concatenate(parts) for column, parts in columns.items()}
        return RingsFrame(joined | {"colour": as_hex(joined["colour"])}, counts, nested, opened=opened)

    def show(self, frame: RingsFrame) -> None:
        self.wedges.data, counts, nested, largest, level, opened = frame
        groups = "groups here" if opened else "groups"
        columns = [Column("Group", width="44px"), Column("Its nodes and edges")] if largest else []
        self.largest.fill(columns, largest, keys=[int(row[0].text) for row in largest])
        self.largest.picked = -1 if self.session.picked is None else self.session.picked
        title = "Hierarchy" if nested else "Group sizes"
        self._title.value = f"Largest of {counts[level]:,} {groups}" if largest else title
        self._overlay.value = "" if counts else "Will show each group's share of the nodes."
        rings = ", ".join(map(str, counts)) if nested and not largest else ""
        self._caption.value = f"{groups.capitalize()} from outside in: {rings}" if rings else ""

    def _tapped(self, tap: Any) -> None:
        data = {column: np.asarray(values) for column, values in self.wedges.data.items()}
        radius, angle = np.hypot(tap.x, tap.y), np.pi / 2 - (np.pi / 2 - np.arctan2(tap.y, tap.x)) % (2 * np.pi)
        hit = (data["inner"] <= radius) & (radius <= data["outer"]) & (data["start"] <= angle) & (angle <= data["end"])
        if not hit.any():
            self.session.pick(None)
            return
        self.session.level = int(data["level"][hit][0])
        self.session.pick(data["group"][hit][0])


def _largest(data: PlotData) -> list[list[Cell]]:
    return [
        [Cell(str(number), dot=as_hex(data.table[number])[0]), Cell(f"{summary.what}\nEdges: {summary.links}")]
        for number, summary in summarise_groups(data, data.level, FEATURED).items()
    ]
