"""The Overlap tab: nodes as pies, beside the lists of bridges and of groups."""

from typing import Any

import numpy as np

from sbmviz.options import settings_of
from sbmviz.overlapping.pies import PiesDrawing
from sbmviz.overlapping.result import Overlap, main_shares
from sbmviz.overlapping.task import TASKS, OverlapCount
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.text.words import counted
from sbmviz.views.controls.typed import number_box
from sbmviz.views.plots.canvas import ResultPicture
from sbmviz.views.session import Session
from sbmviz.views.tabs.task import TaskTab, group_cell
from sbmviz.views.widgets import Cell, Column, Text, TextTable, card, clipped, theme

MOST_BRIDGES, _SHARES = 200, 3
_INVITATION = (
    "Here a node may belong to several groups, as a person does to a family and a workplace. Press Fit, and each node "
    "is drawn as a pie of its shares. Without a number of groups, edges are held out to choose one."
)
_CAPTION = "A node's slices are the shares of its edges in each group. Scroll to zoom."
_BRIDGES = [
    Column("Node"),
    Column("Degree", True, width="56px"),
    *(Column(title, width="84px") for title in ("Main group", "Second", "Third")),
]
_GROUPS = [
    Column("Group", width="62px"),
    *(Column(title, True, width="56px") for title in ("Nodes", "Shared", "Edges")),
    Column("Best-connected members"),
]


class OverlapTab(TaskTab[Overlap]):
    task = TASKS[0]

    def __init__(self, session: Session) -> None:
        self.n_groups = number_box(session, settings_of(OverlapCount)["n_groups"])
        self.picture = ResultPicture(
            session, "pies", lambda: (self.result, session.positions, self.bridges.picked), _pies
        )
        self.bridges, self.groups = TextTable("Bridges", on_pick=self._pick), TextTable("Groups")
        self._title = Text(kind="heading")
        self._listed: Overlap | None = None
        self.caption = Text(kind="caption")
        lists = theme.column(card(self._title, self.bridges), card("Groups", self.groups))
        shown = theme.row(card("Network", self.picture.layout, caption=self.caption, grow=1.35), lists)
        super().__init__(session, [self.n_groups], [Text(_INVITATION, kind="muted")], shown)
        self.children = [self.picture]
        self.n_groups.param.watch(self.forget_error, "value")

    def options(self) -> dict[str, Any]:
        return {"n_groups": self.n_groups.value}

    def show(self, result: Overlap) -> None:
        if result is self._listed:
            return
        self._listed, bridges, self.bridges.picked = result, result.bridges(), -1
        self.caption.value = f"{_CAPTION} The fit uses {result.data_used}."
        first = f", the first {MOST_BRIDGES}" if len(bridges) > MOST_BRIDGES else ""
        self._title.value = f"Bridges between groups: {counted(len(bridges), 'node')}{first}"
        rows: list[list[Cell | str]] = []
        for node, name, degree, *_ in bridges[:MOST_BRIDGES].itertuples():
            shares = main_shares(result.memberships[node])
            cells = [group_cell(group, f"{group}: {share:.0%}") for group, share in shares] + [Cell("")] * _SHARES
            rows.append([clipped(str(name)), f"{degree:,}", *cells[:_SHARES]])
        self.bridges.fill(_BRIDGES, rows, keys=bridges.index[:MOST_BRIDGES].tolist())
        groups = result.groups().itertuples(index=False)
        rows = [[group_cell(row[0]), *(f"{count:,}" for count in row[1:4]), row[4]] for row in groups]
        self.groups.fill(_GROUPS, rows)

    def _pick(self, node: int) -> None:
        self.bridges.picked = -1 if node == self.bridges.picked else node


def _pies(result: Overlap, positions: np.ndarray, picked: int) -> tuple[PiesDrawing, PlotData]:
    drawing = PiesDrawing(result, positions.astype(float), picked)
    # The table of groups serves as the key.
    drawing.keyed = False
    return drawing, drawing.data
