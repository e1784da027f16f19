"""What the views of one browser tab, or one notebook widget, have in common."""

import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from sbm_engine.models.catalog import DEFAULT_MODEL, VALUES_MODEL
from sbmviz.colours.palette import LIGHT
from sbmviz.inference.result import Fit
from sbmviz.live.background.jobs import Job, explain
from sbmviz.live.drawing.focus import Focus
from sbmviz.live.drawing.layouts import layout_of
from sbmviz.live.intake.origins import by_default
from sbmviz.live.running.relabelling import ShownPartition, renumbered
from sbmviz.live.running.runner import Runner, Source
from sbmviz.live.running.settings import RunSettings
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.results.base import Result
from sbmviz.tasks import task_of


class Notice(NamedTuple):
    text: str
    error: bool
    at: float
    # Whether what caused it is still so.
    holds: Callable[[], bool]


def runnable(source: Network | Result) -> Source:
    """What the Explore tab runs on. For a result with a tab of its own, that is its network."""
    return source if isinstance(source, Source) else source.network


def own_tab(source: Network | Result | None) -> str | None:
    """The tab of a result that does not open in the Explore tab."""
    task = task_of(source.kind) if isinstance(source, Result) else None
    return task.name if task and task.view else None


class Session:
    """The run, and what the person has chosen to look at. Only the event loop calls its methods."""

    def __init__(self, source: Source, settings: RunSettings | None = None, query: Mapping[str, str] | None = None):
        self.runner = Runner(source, settings)
        self.query = dict(query or {})
        self.address: dict[str, str | None] = {}
        self.store: dict[str, Any] = {}
        self.tab = "explore"
        self.notice: Notice | None = None
        self.closed = False
        self.focus, self.theme = Focus(), LIGHT
        self._jobs: dict[Job, tuple[Callable[[Any], Any], Callable[[Exception], Any] | None, Callable[[], bool]]] = {}
        self._closers: list[Callable[[], Any]] = []
        self._reported: Snapshot | None = None
        self._result: tuple[Fit | None, ShownPartition | None, Fit | None] = (None, None, None)

    @classmethod
    def first(
        cls, source: Network | Result, options: Mapping[str, Any], query: Mapping[str, str] | None = None
    ) -> Self:
        """With the settings that `fit` would choose, given these options."""
        opened, chosen = by_default(runnable(source), options)
        session = cls(opened, RunSettings(**chosen), query)
        if tab := own_tab(source):
            session.store[tab], session.tab = source, tab
        return session

    @property
    def snapshot(self) -> Snapshot:
        return self.runner.snapshot

    @property
    def network(self) -> Network:
        return self.runner.network

    @property
    def settings(self) -> RunSettings:
        return self.runner.settings

    @property
    def positions(self) -> np.ndarray | None:
        return layout_of(self.network).positions

    @property
    def jobs(self) -> list[Job]:
        return [job for job in list(self._jobs) if not job.cancelled]

    @property
    def level(self) -> int:
        """The level of the hierarchy on show; never the top, which is one group of each type."""
        return self.focus.level(self.snapshot)

    @level.setter
    def level(self, level: int) -> None:
        self.focus.choose_level(self.snapshot, level)

    @property
    def picked(self) -> int | None:
        """The group that is lit in every view. A new run forgets it."""
        return self.focus.picked(self.snapshot)

    def pick(self, group: int | None) -> None:
        """Light up a group. None, or the group that is lit already, lights none."""
        self.focus.pick(self.snapshot, None if group == self.picked else group)

    @property
    def colour_by(self) -> str | None:
        """The attribute that colours the nodes in place of their groups."""
        return self.settings.reference

    def result(self) -> Fit | None:
        """The best partition so far, its groups numbered like those on screen."""
        snapshot = self.snapshot
        if self._result[:2] != (snapshot.best, snapshot.partition):
            fit = snapshot.best and renumbered(snapshot.best, snapshot.partition)
            self._result = (snapshot.best, snapshot.partition, fit)
        return self._result[2]

    def start(self) -> None:
        self.runner.start()

    def pause(self) -> None:
        self.runner.pause()

    def configure(self, **changes: Any) -> bool:
        """Change settings, or else show why not."""
        try:
            self.runner.configure(**changes)
        except ValueError as error:
            self.notify(explain(error), error=True)
            return False
        return True

    def open(self, source: Network | Result, **settings: Any) -> None:
        """Replace the run. If only the model chosen earlier stands in the way, it gives way to the default."""
        if tab := own_tab(source):
            self.store[tab] = source
        source = runnable(source)
        if isinstance(source, Network):
            source, chosen = by_default(source, settings)
            # The model stays as it was chosen, unless that was for the last network's sake or this one needs its own.
            if "model" not in settings and VALUES_MODEL not in (self.settings.model, chosen["model"]):
                del chosen["model"]
            settings = chosen
        try:
            self.runner.open(source, **settings)
        except ValueError as error:
            if "model" in settings or self.settings.model == DEFAULT_MODEL:
                raise
            self.runner.open(source, model=DEFAULT_MODEL, **settings)
            self.notify(f"Went back to the default model. {error}")
        self.focus = Focus()

    def link(self, **parameters: str | None) -> None:
        """Write parameters to the browser's address bar. None removes one."""
        self.address = self.address | parameters

    def notify(self, text: str, *, error: bool = False, about: Callable[[], Any] | None = None) -> None:
        """An error goes when the network changes, or what it is `about`: by default the settings or a failed run."""
        failed = bool(self.snapshot.error)

        def cause() -> tuple:
            now = self.snapshot
            progress = failed and (self.runner.running, now.run, now.sweeps, now.fraction)
            return (now.network, about() if about else (self.settings, progress))

        before = cause()
        self.notice = Notice(text, error, time.monotonic(), lambda: cause() == before)

    def background(
        self,
        work: Callable[[Job], Any],
        done: Callable[[Any], Any],
        label: str = "Working",
        *,
        failed: Callable[[Exception], Any] | None = None,
        wanted: Callable[[], bool] = lambda: True,
    ) -> Job:
        """Run `work(job)` on a thread, then `done(value)` on the event loop. A job no longer `wanted` is cancelled."""
        job = Job(work, label)
        self._jobs[job] = done, failed, wanted
        if self.closed:
            job.cancel()
        return job

    def collect(self) -> None:
        """Call back the jobs that have finished, and bring up any error of the engine's."""
        for job, (done, failed, wanted) in list(self._jobs.items()):
            if not wanted():
                job.cancel()
            if job.finished:
                del self._jobs[job]
                self._call_back(job, done, failed)
        snapshot = self.snapshot
        if snapshot.error and snapshot is not self._reported:
            self._reported = snapshot
            self.notify(f"The run is paused, and its state is kept. {snapshot.error}", error=True)

    def take_over(self, earlier: "Session") -> None:
        """Go on with the run of the page from before a reload, leaving it ours to close."""
        self.runner, earlier.runner = earlier.runner, self.runner
        self.store.update(earlier.store)
        self.tab, self.focus = earlier.tab, earlier.focus

    def on_close(self, callback: Callable[[], Any]) -> None:
        self._closers.append(callback)

    def suspend(self) -> None:
        """Stop all work, keeping the run in a state to go on."""
        self.runner.pause()
        for job in self.jobs:
            job.cancel()
        self._jobs.clear()
        while self._closers:
            self._closers.pop()()

    def close(self) -> None:
        self.closed = True
        self.suspend()
        self.runner.close()

    def _call_back(self, job: Job, done: Callable[[Any], Any], failed: Callable[[Exception], Any] | None) -> None:
        try:
            if job.cancelled:
                return
            if job.error is None:
                done(job.value)
            elif failed is not None:
                failed(job.error)
            else:
                raise job.error
        except Exception as error:
            self.notify(explain(error), error=True)
