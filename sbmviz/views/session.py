"""What the views of one browser tab, or one notebook widget, have in common."""

import time
from collections.abc import Callable, Mapping
from pkgutil import resolve_name
from typing import Any, NamedTuple, Self

import numpy as np

from sbm_engine.models.catalog import DEFAULT_MODEL, VALUES_MODEL
from sbmviz.colours.palette import LIGHT
from sbmviz.inference.inputs import ModelInputs
from sbmviz.live.background.jobs import Job, explain
from sbmviz.live.drawing.focus import Focus
from sbmviz.live.drawing.layouts import layout_of
from sbmviz.live.intake.origins import by_default
from sbmviz.live.results.comparison import Comparison
from sbmviz.live.results.earlier_work import EarlierWork, Work, network_of
from sbmviz.live.running.runner import Runner, Source
from sbmviz.live.running.settings import RunSettings
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.pictures.matrix import COUNTS, Measure, measures
from sbmviz.posterior.posterior import Posterior
from sbmviz.results.base import Result
from sbmviz.tasks import Task, task_of


class Notice(NamedTuple):
    text: str
    error: bool
    at: float
    # Whether what caused it is still so.
    holds: Callable[[], bool]


def runnable(source: Work) -> Source:
    """What the Explore tab runs on. For work with a tab of its own, that is its network."""
    return source if isinstance(source, Source) else source.network


def own_tab(source: Work | None) -> str | None:
    """The tab of work that does not open in the Explore tab."""
    task = task_of(source.kind) if isinstance(source, Result) else None
    return "compare" if isinstance(source, Comparison) else task.name if task and task.view else None


class Session:
    """The run, and what the person has chosen to look at. Only the event loop calls its methods."""

    def __init__(self, source: Source, settings: RunSettings | None = None, query: Mapping[str, str] | None = None):
        self.runner = Runner(source, settings)
        self.query = dict(query or {})
        self.address: dict[str, str | None] = {}
        self.store: dict[str, Any] = {}
        self.earlier = EarlierWork()
        self.tab = "explore"
        # The task whose result the Download tab offers, or None for the run's answer; and the snapshot in time on show.
        self.offered: str | None = None
        self.moment = 0
        self._shade: tuple[tuple, str | Measure] = ((), COUNTS)
        self.notice: Notice | None = None
        self.closed = False
        self.focus, self.theme = Focus(), LIGHT
        self._jobs: dict[Job, tuple[Callable[[Any], Any], Callable[[Exception], Any] | None, bool]] = {}
        self._closers: list[Callable[[], Any]] = []
        self._reported: Snapshot | None = None

    @classmethod
    def first(
        cls, source: Network | Result, options: Mapping[str, Any], query: Mapping[str, str] | None = None
    ) -> Self:
        """With the settings that `fit` would choose, given these options."""
        opened, chosen = by_default(runnable(source), options)
        session = cls(opened, RunSettings(**chosen), query)
        if tab := own_tab(source):
            session.keep(source)
            session.tab = tab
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

    @property
    def shade(self) -> str | Measure:
        """What the block matrix shows. It goes to the first weight or layer in use whenever those change."""
        inputs = self.snapshot.inputs
        if self._shade[0] != (key := _measured(inputs)):
            offered, in_use = measures(inputs)
            self._shade = key, offered[0] if in_use else COUNTS
        return self._shade[1]

    @shade.setter
    def shade(self, shade: str | Measure) -> None:
        self._shade = _measured(self.snapshot.inputs), shade

    def result_of(self, task: Task) -> Any:
        """The newest result of a task's own tab on the network in use, or None."""
        return self.earlier.latest(resolve_name(task.result), self.network)

    def keep(self, work: Work) -> None:
        """Keep the work of a tab of its own. The Download tab turns to a task's result."""
        self.earlier.note(work)
        if isinstance(work, Result) and network_of(work) is network_of(self.network):
            self.offered, self.moment = own_tab(work), 0

    def in_use(self, work: Work) -> bool:
        if own_tab(work):
            return work is self.earlier.latest(type(work), self.network)
        snapshot = self.snapshot
        return any(work is each for each in (snapshot.network, snapshot.best, snapshot.posterior))

    def go_back_to(self, work: Work) -> None:
        if own_tab(work) and network_of(work) is network_of(self.network):
            self.keep(work)
        else:
            self.open(work)
        if self.tab != "download" or not isinstance(work, Result):
            self.tab = own_tab(work) or ("posterior" if isinstance(work, Posterior) else "explore")

    def start(self) -> None:
        self.offered = None
        self.runner.start()

    def pause(self) -> None:
        self.runner.pause()

    def configure(self, **changes: Any) -> bool:
        """Change settings, or else show why not."""
        self._note_run()
        try:
            self.runner.configure(**changes)
        except ValueError as error:
            self.notify(explain(error), error=True)
            return False
        return True

    def open(self, work: Work, **settings: Any) -> None:
        """Replace the run. If only the model chosen earlier stands in the way, it gives way to the default."""
        self._note_run()
        asked, (source, settings) = "model" in settings, by_default(runnable(work), settings)
        # The model stays as it was chosen, unless that was for the last network's sake or this one needs its own.
        if not asked and VALUES_MODEL not in (self.settings.model, settings.get("model")):
            settings.pop("model", None)
        try:
            self.runner.open(source, **settings)
        except ValueError as error:
            if "model" in settings or self.settings.model == DEFAULT_MODEL:
                raise
            self.runner.open(source, model=DEFAULT_MODEL, **settings)
            self.notify(f"Went back to the default model. {explain(error)}")
        self.focus, self.offered = Focus(), None
        if own_tab(work):
            self.keep(work)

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
        lasting: bool = False,
    ) -> Job:
        """Run `work(job)` on a thread, then `done(value)` on the event loop. A `lasting` job outlives a reload."""
        job = Job(work, label)
        self._jobs[job] = done, failed, lasting
        if self.closed:
            job.cancel()
        return job

    def collect(self) -> None:
        """Call back the jobs that have finished, and bring up any error of the engine's."""
        for job, (done, failed, _) in list(self._jobs.items()):
            if job.finished:
                del self._jobs[job]
                self._call_back(job, done, failed)
        self._note_run()
        self.focus.follow(snapshot := self.snapshot)
        if snapshot.error and snapshot is not self._reported:
            self._reported = snapshot
            self.notify(f"The run is paused, and its state is kept. {snapshot.error}", error=True)

    def take_over(self, earlier: "Session") -> None:
        """Go on with the run of the page from before a reload, leaving it ours to close.

        The tab stays the one in the address, as Forward may enter the history at another than the last.
        """
        self.runner, earlier.runner = earlier.runner, self.runner
        self.store.update(earlier.store)
        self._jobs |= {job: earlier._jobs.pop(job) for job, (*_, lasting) in list(earlier._jobs.items()) if lasting}
        self.focus, self.earlier = earlier.focus, earlier.earlier
        self.offered, self._shade = earlier.offered, earlier._shade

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

    def _note_run(self) -> None:
        self.earlier.note_run(self.snapshot, paused=not self.runner.running, of_posterior=self.tab == "posterior")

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


def _measured(inputs: ModelInputs) -> tuple:
    return (inputs.network, list(inputs.settings.get("covariates", ())), inputs.settings.get("layers"))
