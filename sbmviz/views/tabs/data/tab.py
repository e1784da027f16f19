"""The Data tab. A form says what it wants, a job makes it, and the preview shows it."""

import time
from functools import partial

from sbmviz.inference.defaults import BARE
from sbmviz.live.background.jobs import Job, explain
from sbmviz.live.intake.candidates import Candidate
from sbmviz.live.results.comparison import Comparison
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.results.base import Result
from sbmviz.views.base import View
from sbmviz.views.session import Session, own_tab
from sbmviz.views.tabs.data.generate import GeneratorForm
from sbmviz.views.tabs.data.preview import PreviewView
from sbmviz.views.tabs.data.upload import UploadForm
from sbmviz.views.widgets import switched_card, tab_bar, theme

_LABELS = {"upload": "Reading the network", "generate": "Drawing the network"}
# A slider must rest this long before its network is drawn.
SETTLING_SECONDS = 0.25


class DataTab(View):
    """`session.store["data"]` names the form on show, so that other views can send people to either."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.upload, self.generator = UploadForm(session), GeneratorForm(session)
        self._forms: dict[str, UploadForm | GeneratorForm] = {"upload": self.upload, "generate": self.generator}
        self.preview = PreviewView(session, self.use, self.upload.choose)
        self._bar = tab_bar({"upload": "Upload a file", "generate": "Generate"}, self._mode)
        self._bar.param.watch(lambda event: session.store.update(data=event.new), "value")
        self._made: dict[str, tuple[tuple, Candidate]] = {}
        self._work: tuple[str, tuple, Job] | None = None
        self._asked: tuple[tuple, float] = ((), 0.0)
        self._opened: tuple[Candidate, int] | None = None
        side = switched_card(self._bar, self.upload.layout, self.generator.layout)
        self.layout = theme.row(side, self.preview.layout)

    @property
    def _mode(self) -> str:
        return "generate" if self.session.store.get("data") == "generate" else "upload"

    def watched(self, snapshot: Snapshot) -> tuple:
        cancelled = self._work is not None and self._work[2].cancelled
        request = self._forms[self._mode].request()
        return (self._mode, request, self._settled(request), cancelled, dict(self._made), snapshot.run)

    def draw(self, snapshot: Snapshot) -> None:
        mode, request = self._mode, self._forms[self._mode].request()
        self._bar.value = mode
        for name, form in self._forms.items():
            form.layout.visible = name == mode
        self.children = [self._forms[mode], self.preview]
        if self._work is not None and self._work[2].cancelled:
            stopped = Candidate("Cancelled", error="Nothing was made. Change an option to try again.")
            self._arrived(*self._work[:2], stopped)
        made, candidate = self._made.get(mode, (None, None))
        if made != request and self._work is None and self._settled(request):
            self._begin(mode, request)
        self.preview.candidate = candidate
        self.preview.pending = "" if made == request else f"{_LABELS[mode]}…"
        self.preview.in_use = made == request and candidate is not None and self._in_use(candidate)

    def use(self) -> None:
        """Go to the main tab with the network on show: to begin a new run, or to watch the one that it has."""
        made, candidate = self._made.get(self._mode, (None, None))
        if candidate is None or candidate.source is None or made != self._forms[self._mode].request():
            return
        session, tab = self.session, own_tab(candidate.source)
        if not self._in_use(candidate):
            kept = " What you had is under Earlier work." if self._has_work() else ""
            session.notify(f"“{candidate.title}” is ready.{' Press Run.' if candidate.inputs else ''}{kept}")
            try:
                self._open(candidate)
            except ValueError as error:
                session.notify(explain(error), error=True)
                return
            self.upload.used()
        elif tab is None and isinstance(candidate.source, Network):
            session.start()
        session.tab = tab or "explore"

    def _has_work(self) -> bool:
        """Whether the network in use has a result, or is about to."""
        session = self.session
        begun = session.snapshot.phase != "ready" or session.runner.running or bool(session.jobs)
        return begun or session.earlier.latest(Result | Comparison, session.network) is not None

    def _open(self, candidate: Candidate) -> None:
        assert candidate.source is not None
        inputs = candidate.inputs
        self.session.open(candidate.source, **{} if inputs is None else BARE | inputs.settings)
        self._opened = candidate, self.session.snapshot.run

    def _in_use(self, candidate: Candidate) -> bool:
        return candidate.source is self.session.network or self._opened == (candidate, self.session.snapshot.run)

    def _settled(self, request: tuple) -> bool:
        if request != self._asked[0]:
            self._asked = request, time.monotonic()
        return self._mode == "upload" or time.monotonic() >= self._asked[1] + SETTLING_SECONDS

    def _begin(self, mode: str, request: tuple) -> None:
        make, *arguments = request
        arrived = partial(self._arrived, mode, request)

        def failed(error: Exception) -> None:
            arrived(Candidate("Something went wrong", error=explain(error)))

        job = self.session.background(lambda _: make(*arguments), arrived, _LABELS[mode], failed=failed)
        self._work = mode, request, job

    def _arrived(self, mode: str, request: tuple, candidate: Candidate) -> None:
        self._made[mode], self._work = (request, candidate), None
        if mode != "upload" or request[1] is not self.upload.request()[1]:
            return
        self.upload.candidate = candidate
        # People drop a file and press Run. So unless they are at work on another, the file is put to use at once.
        if self.upload.file.upload is not None and candidate.source is not None and not self._has_work():
            self._open(candidate)
