"""The Time tab: the flow of nodes between groups, and the network of the snapshot under a slider."""

from typing import Any

import numpy as np

from sbmviz.dynamic.flow_drawing import FlowDrawing
from sbmviz.dynamic.result import Dynamic
from sbmviz.dynamic.snapshot_drawing import SnapshotDrawing
from sbmviz.dynamic.task import TASKS, DynamicOptions, TimeOption, number_or_text
from sbmviz.dynamic.times.columns import PERIODS, duration, likely_time
from sbmviz.dynamic.times.dates import UnclearDates
from sbmviz.generators import changing_groups
from sbmviz.inference.columns import is_numeric
from sbmviz.live.intake.origins import note_origin
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.options import settings_of
from sbmviz.options.wording import label
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.results.groups_table import best_names
from sbmviz.text.words import counted, quoted
from sbmviz.views.controls.typed import TextBox
from sbmviz.views.plots.canvas import ResultPicture
from sbmviz.views.session import Session
from sbmviz.views.tabs.task import TaskTab, group_cell
from sbmviz.views.widgets import Column, Slider, Text, TextTable, button, card, checkbox, field, select, stack, theme
from sbmviz.views.widgets.figures import on_click

MOST_MOVES = 100
_INVITATION = (
    "Here nodes may change group from one snapshot to the next, and groups may be born and die. {} "
    "A diagram then shows the flow of nodes between groups."
)
_NEXT = {
    True: "Choose the column with the times, and press Fit.",
    False: "This network has no edge column, so upload edges with their times under Data, or try the example.",
}
_FLOW = "Click a snapshot, or move the slider. Absent nodes are left out."
_LENGTHS = "A number in the column's unit or, for dates, such as 15min, 2h, 7D, week or month."
_ORDERS = {"Choose…": None, "Day first: 31/01/2024": True, "Month first: 01/31/2024": False}
_MOVES = [
    Column("From", width="58px"),
    Column("To", width="58px"),
    Column("Nodes", True, width="54px"),
    Column("Such as"),
]


class DynamicTab(TaskTab[Dynamic]):
    task = TASKS[0]

    def __init__(self, session: Session) -> None:
        settings = settings_of(DynamicOptions)
        self.time = select(settings_of(TimeOption)["time"].title, [""])
        length = settings["width"]
        self.width = field(
            TextBox, length.title, session=session, check=_check_width, placeholder=length.unset, max_length=40
        )
        self.order = select(settings["day_first"].title, list(_ORDERS))
        self._question = Text(styles={"color": theme.WARM})
        # It shows only for a column whose dates have raised the question.
        self._asking = stack(self.order, self._question)
        self._asking.visible = False
        self.weights = select(settings["covariates"].title, {"None": ""})
        self.repeats = checkbox(settings["count_repeats"].title)
        self.slider = Slider(label="Snapshot", stops=[0], value=0)
        self.flow = ResultPicture(session, "flow", lambda: (self.result, self.snapshot_shown), _flow)
        on_click(self.flow.figure, self._tapped)
        self.moment = ResultPicture(
            session, "moment", lambda: (self.result, session.positions, self.snapshot_shown), _moment
        )
        self.moves, self._still = TextTable("Moves"), Text(kind="overlay")
        self._moment_title, self._moves_title = Text(kind="heading"), Text(kind="heading")
        self._invitation, self._caption = Text(kind="muted"), Text(kind="caption")
        self._for: tuple[Network | None, Dynamic | None] = (None, None)
        ring = Text("A ring shows the group in which a node was last seen. Absent nodes are left out.", kind="caption")
        moment = card(self._moment_title, self.moment.layout, caption=ring, grow=1.3)
        flow = card("Flow between groups", self.flow.layout, self.slider, caption=self._caption)
        shown = theme.column(flow, theme.row(moment, card(self._moves_title, self.moves, self._still)))
        width = stack(self.width, Text(_LENGTHS, kind="muted"), gap=2)
        fields = [self.time, self._asking, width, self.weights, self.repeats]
        super().__init__(session, fields, [self._invitation, button("Try an example", self.try_example)], shown)
        self.children = [self.flow, self.moment]
        for control in (self.width, self.order, self.weights, self.repeats):
            control.param.watch(self.forget_error, "value")
        # An answer about one column says nothing of another.
        self.time.param.watch(lambda _: self._set_order(None), "value")

    @property
    def snapshot_shown(self) -> int:
        return 0 if self.result is None else min(int(self.slider.value), len(self.result.times) - 1)

    def options(self) -> dict[str, Any]:
        return {
            "time": self.time.value,
            "width": number_or_text(text) if (text := self.width.value.strip()) else None,
            "day_first": _ORDERS[self.order.value],
            "covariates": self.weights.value or False,
            "count_repeats": self.repeats.value,
        }

    def explained(self, error: Exception) -> str:
        return "" if isinstance(error, UnclearDates) else super().explained(error)

    def try_example(self) -> None:
        note_origin(network := changing_groups(seed=0), generator=("changing_groups", {"seed": 0}))
        self.session.open(network)
        self._fill_form(network)
        self.toggle()

    def watched(self, snapshot: Snapshot) -> tuple:
        caption = self.flow.marks and self.flow.marks.caption
        return (*super().watched(snapshot), self.slider.value, self.time.value, caption)

    def draw(self, snapshot: Snapshot) -> None:
        if self.network is not self._for[0]:
            self._fill_form(self.network)
        self.button.disabled = not self.time.value and not self.running
        if isinstance(self.error, UnclearDates):
            self._question.value, self._asking.visible = f"{self.error.question} Choose, and press Fit again.", True
        self._question.visible = isinstance(self.error, UnclearDates)
        super().draw(snapshot)

    def show(self, result: Dynamic) -> None:
        if result is not self._for[1]:
            self._for = result.network, result
            self.slider.restock(range(len(result.times)), result.time_names.__getitem__)
        self.session.moment = self.snapshot_shown
        at, left_out = self.snapshot_shown, self.flow.marks.caption if self.flow.marks else ""
        regimes = " In snapshots of one regime, the groups link to each other alike." if result.regimes.any() else ""
        self._caption.value = f"{_FLOW}{regimes} The fit uses {result.data_used}. {left_out}"
        degrees, name = result.degrees[at], result.time_phrases[at]
        self._moment_title.value = f"At {name}: {counted(int(np.count_nonzero(degrees)), 'node')} present"
        before, now, moved = result.previous_labels[at], result.labels[at], result.moved[at]
        routes, counts = np.unique(np.column_stack([before, now])[moved], axis=0, return_counts=True)
        rows = []
        for place in np.argsort(-counts, kind="stable")[:MOST_MOVES]:
            old, new = routes[place].tolist()
            names = best_names(result.network, ((before == old) & (now == new)) * degrees, 8)
            rows.append([group_cell(old), group_cell(new), f"{counts[place]:,}", names])
        self.moves.fill(_MOVES if rows else [], rows)  # type: ignore[arg-type]
        self._moves_title.value = f"Moves at {name}"
        self._still.value = "" if rows else "No node changes group here." if at else "This is the first snapshot."

    def _fill_form(self, network: Network) -> None:
        self._for, titles = (network, None), list(network.edge_attributes)
        settings = self.result.settings if self.result else {}
        chosen = settings["time"] if settings.get("time") in titles else likely_time(network)
        options = {"Choose…" if titles else "There is none": ""} | {title: title for title in titles}
        self.time.param.update(options=options, value=chosen or "")
        self.width.value, self.repeats.value = str(settings.get("width") or ""), bool(settings.get("count_repeats"))
        found = network.recognised
        usable = [title for title in titles if title == found.signs or is_numeric(network.edge_attributes[title])]
        weights = settings.get("covariates", False) if settings else (found.weight or found.signs)
        value = weights if weights in usable and weights != chosen else ""
        self.weights.param.update(options={"None": ""} | {title: title for title in usable}, value=value)
        self._set_order(settings.get("day_first"))
        self._invitation.value = _INVITATION.format(_NEXT[bool(titles)])

    def _set_order(self, day_first: bool | None) -> None:
        self.order.value = next(title for title, value in _ORDERS.items() if value is day_first)
        self._asking.visible, self._error = day_first is not None, (None, None)

    def _tapped(self, tap: Any) -> None:
        if found := self.flow.group_at(tap):
            self.slider.value = found[0]


def _check_width(text: str) -> None:
    """Whether it suits the column is known only once that is read."""
    width = number_or_text(text := text.strip())
    if text and not (0 < width < np.inf if isinstance(width, float) else width in PERIODS or duration(width)):
        name = label(settings_of(DynamicOptions)["width"])
        raise ValueError(f"{name} must be a number above 0, or a length such as 2h, 7D or month, not {quoted(text)}.")


def _flow(result: Dynamic, snapshot: int) -> tuple[FlowDrawing, Dynamic]:
    return FlowDrawing(snapshot), result


def _moment(result: Dynamic, positions: np.ndarray, snapshot: int) -> tuple[SnapshotDrawing, PlotData]:
    drawing = SnapshotDrawing(result, positions.astype(float), snapshot)
    return drawing, drawing.data
