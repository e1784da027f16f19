"""The base of a task's own tab: a form, a fit in the background, its findings, and its downloads."""

from functools import partial
from pkgutil import resolve_name
from typing import Any, ClassVar, Generic, TypeVar

import panel as pn

import sbmviz
from sbmviz.colours.palette import group_colours
from sbmviz.live.background.jobs import Job, explain
from sbmviz.live.intake.origins import as_read, script_of
from sbmviz.live.results.downloads import Materials, file_name, offers_for
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.options import settings_of
from sbmviz.results.base import Result
from sbmviz.tasks import Task
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.tabs.data.download_list import DownloadList
from sbmviz.views.widgets import Cell, Text, button, card, restyle, side_card, stack, theme

_COMPACT = (
    ".offer { grid-template-columns: 1fr auto; flex: none; } small { display: none; } button { min-width: 48px; }"
)
Shown = TypeVar("Shown", bound=Result)


class TaskTab(View, Generic[Shown]):
    """The result is kept in the session's store under the task's name."""

    standalone = True
    task: ClassVar[Task]

    def __init__(self, session: Session, fields: list[Any], invitation: list[Any], shown: Any) -> None:
        super().__init__(session)
        self.button = button("Fit", self.toggle, primary=True, sizing_mode="stretch_width")
        self._name, self._findings = Text(kind="muted"), Text(stylesheets=[theme.css(white_space="pre-line")])
        self._job: Job | None = None
        self._error: tuple[Network | None, Exception | None] = (None, None)
        self.files = restyle(DownloadList(self._download, {}), _COMPACT)
        self.files.min_height = 250
        heading = stack(Text(resolve_name(self.task.result).title, kind="heading"), self._name, gap=0)
        parts = (heading, *fields, self.button, self._findings, self.files)
        side = side_card(*parts, width="300px", gap="10px", padding="8px 12px")
        middle = pn.Column(*invitation, align="center", width=460, margin=0, styles={"gap": "12px"})
        self._empty, self._shown = card("", pn.VSpacer(), middle, pn.VSpacer()), shown
        self.layout = theme.row(side, self._empty, shown)

    @property
    def network(self) -> Network:
        """A log with all its rows, where the other tabs have its pairs."""
        return as_read(self.session.network)

    @property
    def result(self) -> Shown | None:
        """The last one, as long as its network is the one in use."""
        result = self.session.store.get(self.task.name)
        return result if result is not None and result.network is self.network else None

    @property
    def error(self) -> Exception | None:
        """Of the last fit, as long as its network is the one in use."""
        network, error = self._error
        return error if network is self.network else None

    @property
    def running(self) -> bool:
        return self._job in self.session.jobs

    @property
    def snapshot_shown(self) -> int:
        return 0

    def options(self) -> dict[str, Any]:
        """Those that the form sets."""
        return {}

    def show(self, result: Shown) -> None:
        raise NotImplementedError

    def explained(self, error: Exception) -> str:
        return explain(
            error, {name: each for kind in self.task.options for name, each in settings_of(kind).items() if each.title}
        )

    def toggle(self) -> None:
        if self._job is not None and self.running:
            self._job.cancel()
            return
        network, self._error = self.network, (None, None)
        options = self.options() | {"threads": 1, "seed": self.session.settings.seed}
        self._job = self.session.background(
            lambda job: getattr(sbmviz, self.task.function)(network, **options, progress=job.progress),
            partial(self.session.store.__setitem__, self.task.name),
            "Fitting",
            failed=partial(self._failed, network),
            wanted=lambda: self.network is network,
        )

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.network, self.result, self.running, self.error, self.files.making(self.session))

    def draw(self, snapshot: Snapshot) -> None:
        network, result, running, error, self.files.busy = TaskTab.watched(self, snapshot)
        self._name.value = f"{network.title or 'Your network'}: {network.summary}"
        self.button.label = "Stop" if running else "Fit"
        self._empty.visible = result is None
        self._shown.visible = self.files.visible = result is not None
        if error is None:
            self._findings.param.update(value="\n".join(result.remarks if result else ()), styles={"color": "inherit"})
        else:
            self._findings.param.update(value=self.explained(error), styles={"color": theme.WARM})
        if result is not None:
            self.files.offer(offers := offers_for(result))
            self.files.ready = list(offers)
            self.show(result)

    def _failed(self, network: Network, error: Exception) -> None:
        self._error = network, error

    def _download(self, name: str, format: str) -> None:
        if (result := self.result) is None:
            return
        code = script_of(result.network, {self.task.name: result.settings}, f"{result.kind}-fit")
        title = file_name(result.network, f"{result.kind}-{name}", format)
        self.files.make(self.session, name, format, Materials(result, code, snapshot=self.snapshot_shown), title)


def group_cell(group: int, text: str = "") -> Cell:
    return Cell(text or str(group), dot=str(group_colours(group)))
