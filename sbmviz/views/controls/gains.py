"""The sentences on the best partition's modules, and on whether each ticked column helped."""

from typing import Any

from sbmviz.live.background.jobs import Job, explain
from sbmviz.live.results.helpfulness import Helpfulness, measure
from sbmviz.live.running.runner import OBJECTIVE
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, theme


class GainsView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.layout = Text(stylesheets=[theme.css(font_size="12.5px", max_height="36px", overflow="hidden auto")])
        self.found: Helpfulness | None = None
        self._subject: tuple[Any, ...] = ()
        self._job: Job | None = None
        self._problem = ""

    def watched(self, snapshot: Snapshot) -> tuple:
        outcome = (self.found, self._problem, self._job is not None and self._job.cancelled)
        return (snapshot.inputs, snapshot.best, _searched(snapshot), *outcome)

    def draw(self, snapshot: Snapshot) -> None:
        inputs, best = snapshot.inputs, snapshot.best
        if self._subject != _subject(snapshot):
            if self._job is not None:
                self._job.cancel()
            self._subject, self.found, self._job, self._problem = _subject(snapshot), None, None, ""
        if self._job is not None and self._job.cancelled:
            self._job, self._problem = None, "Whether it helped was not measured, as that was cancelled."
        idle = not self._problem and self._job not in self.session.jobs
        if idle and best and _searched(snapshot) and not (self.found and self.found.holds_for(best)):
            label = "Measuring what helped" if inputs.columns else "Finding the modules"
            self._job = self.session.background(
                lambda job: measure(inputs, best, job), self._done, label, failed=self._fail
            )
        if self.found is not None:
            text = " ".join(["Best partition:", *self.found.remarks])
        elif self._job is not None or self._problem:
            text = self._problem or "Measuring whether it helped, by searching without it…" * bool(inputs.columns)
        else:
            text = "After the search, this line will say whether it helped." * bool(inputs.columns)
        self.layout.param.update(value=text, visible=bool(text), css_classes=["body" if self.found else "muted"])

    def _done(self, found: Helpfulness) -> None:
        self.found = found

    def _fail(self, error: Exception) -> None:
        self._problem = f"Whether it helped could not be measured. {explain(error)}"


def _searched(snapshot: Snapshot) -> bool:
    """A chain's start, such as the groups just after a pin, would make any column look useless."""
    best = snapshot.best
    return best is not None and snapshot.phase == "sampling" and (snapshot.sweeps > 0 or best.method != "chain")


def _subject(snapshot: Snapshot) -> tuple[Any, ...]:
    return (snapshot.network, *(getattr(snapshot.settings, name) for name in OBJECTIVE))
