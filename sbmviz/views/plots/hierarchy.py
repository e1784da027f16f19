"""The groups as rings: the lowest level outside, each parent inside its children, and angles by size."""

from typing import Any

import numpy as np
from bokeh.events import Tap
from bokeh.models import HoverTool

from sbm_engine.models.catalog import MODELS
from sbmviz.live.drawing.blocks import Arrangement
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.palette import group_colours
from sbmviz.views.base import BackgroundView
from sbmviz.views.controls.choices import Form
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, card, figures, select

MOST_WEDGES = 400
_COLUMNS = ("inner", "outer", "start", "end", "colour", "alpha", "level", "group", "size")


class LevelChoice(Form):
    """The level that the network and the matrix show."""

    def __init__(self, session: Session) -> None:
        self.layout = select("Level", [0], inline=True)
        super().__init__(session, level=self.layout)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (*super().watched(snapshot), self.session.level, snapshot.partition and len(snapshot.partition.groups))

    def adapt(self) -> None:
        partition = self.session.snapshot.partition
        depth = max(len(partition.groups) - 1, 1) if partition else 1
        self.layout.param.update(options=list(range(depth)), visible=MODELS[self.session.settings.model].nested)

    def read(self, name: str) -> int:
        return self.session.level

    def write(self, name: str, value: int) -> None:
        self.session.level = value


class HierarchyView(BackgroundView):
    pace = 0.4

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figure = figures.picture(-1, 1, tools="")
        self.wedges = figures.source(*_COLUMNS)
        style = {"fill_color": "colour", "fill_alpha": "alpha", "line_color": None}
        wedges = figure.annular_wedge(0, 0, "inner", "outer", "start", "end", source=self.wedges, **style)
        figure.add_tools(HoverTool(renderers=[wedges], tooltips="Group @group of level @level: @size{0,0} nodes"))
        figure.on_event(Tap, self._tapped)
        self._title, self._caption, self._overlay = Text(kind="heading"), Text(kind="muted"), Text(kind="overlay")
        self.children = [level := LevelChoice(session)]
        plot = figures.pane(figure)
        self.layout = card(self._title, plot, self._overlay, caption=self._caption, tools=[level.layout])
        self._arrangement = Arrangement()

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition, snapshot.settings.model, self.session.level, self.session.picked)

    def prepare(self, snapshot: Snapshot) -> tuple[dict[str, Any], list[int], bool]:
        nested = MODELS[snapshot.settings.model].nested
        columns: dict[str, list] = {column: [] for column in _COLUMNS}
        if snapshot.partition is None or not snapshot.network.n_nodes:
            return columns, [], nested
        levels = self._arrangement.levels(snapshot.network, snapshot.partition)
        rings = levels[:-1] or levels
        width = min(0.8 / len(rings), 0.42)
        chosen, picked = min(self.session.level, len(rings) - 1), self.session.picked
        lit = snapshot.partition.at(chosen) == picked
        for level, (numbers, sizes, places) in enumerate(rings):
            ends = np.pi / 2 - 2 * np.pi * np.cumsum(sizes) / sizes.sum()
            spans = 2 * np.pi * sizes / sizes.sum()
            gaps = np.minimum(0.015, spans / 6) * (len(sizes) > 1)
            related = np.bincount(places, lit) > 0
            kept = np.argsort(-sizes, kind="stable")[:MOST_WEDGES]
            ring = {
                "inner": 1 - (level + 0.92) * width,
                "outer": 1 - level * width,
                "start": ends + gaps,
                "end": ends + spans - gaps - 1e-6,
                "colour": group_colours(numbers),
                "alpha": np.where(related, 1, 0.15) if lit.any() else 1.0 if level == chosen else 0.5,
                "level": level,
                "group": numbers,
                "size": sizes,
            }
            for column, values in ring.items():
                columns[column].append(np.broadcast_to(values, len(sizes))[kept])
        joined = {column: np.concatenate(parts) for column, parts in columns.items()}
        return joined | {"colour": joined["colour"].tolist()}, [len(level.sizes) for level in levels], nested

    def show(self, data: tuple[dict[str, Any], list[int], bool]) -> None:
        self.wedges.data, counts, nested = data
        self._title.value = "Hierarchy" if nested else "Group sizes"
        self._overlay.value = "" if counts else "Will show each group's share of the nodes."
        self._caption.value = f"Groups from outside in: {', '.join(map(str, counts))}" if nested and counts else ""

    def _tapped(self, tap: Any) -> None:
        data = {column: np.asarray(values) for column, values in self.wedges.data.items()}
        radius, angle = np.hypot(tap.x, tap.y), np.pi / 2 - (np.pi / 2 - np.arctan2(tap.y, tap.x)) % (2 * np.pi)
        hit = (data["inner"] <= radius) & (radius <= data["outer"]) & (data["start"] <= angle) & (angle <= data["end"])
        if not hit.any():
            self.session.pick(None)
            return
        self.session.level = int(data["level"][hit][0])
        self.session.pick(data["group"][hit][0])
