"""The Data tab. A form says what it wants, a job makes it, and only "Use this network" touches the run."""

from functools import partial
from typing import Any

from sbmviz.live.candidates import Candidate
from sbmviz.live.jobs import Job, explain
from sbmviz.live.runner import Source
from sbmviz.live.snapshot import Snapshot
from sbmviz.result import Fit
from sbmviz.views import theme
from sbmviz.views.base import View
from sbmviz.views.data.generate import GeneratorForm
from sbmviz.views.data.preview import PreviewView
from sbmviz.views.data.upload import UploadForm
from sbmviz.views.session import Session
from sbmviz.views.sidecard import side_card
from sbmviz.views.widgets import TabBar

_LABELS = {"upload": "Reading the network", "generate": "Drawing the network"}


class DataTab(View):
    """`session.store["data"]` names the form on show, so that other views can send people to either."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.upload, self.generator = UploadForm(session), GeneratorForm(session)
        self._forms: dict[str, UploadForm | GeneratorForm] = {"upload": self.upload, "generate": self.generator}
        self.preview = PreviewView(session, self.use)
        self._bar = TabBar(names=list(_LABELS), titles=["Upload a file", "Generate"], value=self._mode, margin=0)
        self._bar.param.watch(lambda event: session.store.update(data=event.new), "value")
        self._made: dict[str, tuple[tuple, Candidate]] = {}
        self._work: tuple[str, tuple, Job] | None = None
        side = side_card(self._bar, self.upload.layout, self.generator.layout)
        self.layout = theme.row(side, self.preview.layout)

    @property
    def _mode(self) -> str:
        return "generate" if self.session.store.get("data") == "generate" else "upload"

    def watched(self, snapshot: Snapshot) -> tuple:
        cancelled = self._work is not None and self._work[2].cancelled
        return (self._mode, self._forms[self._mode].request(), cancelled, dict(self._made), snapshot.run)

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
        # One job at a time, so that dragging a slider skips the values in between.
        if made != request and self._work is None:
            self._begin(mode, request)
        self.preview.candidate = candidate
        self.preview.pending = "" if made == request else f"{_LABELS[mode]}…"
        self.preview.in_use = made == request and candidate is not None and candidate.source is snapshot.network

    def use(self) -> None:
        made, candidate = self._made.get(self._mode, (None, None))
        if candidate is not None and candidate.source is not None and made == self._forms[self._mode].request():
            self.session.background(lambda _: candidate.fresh(), partial(self._open, candidate.title), "Opening")

    def _open(self, title: str, source: Source) -> None:
        fixed = {"n_groups": source.settings.get("n_groups")} if isinstance(source, Fit) else {}
        self.session.notify(f"“{title}” is ready. Press Run.")
        self.session.open(source, **fixed)
        self.upload.used()
        self.session.tab = "explore"

    def _begin(self, mode: str, request: tuple) -> None:
        make, *arguments = request
        arrived = partial(self._arrived, mode, request)

        def failed(error: Exception) -> Any:
            arrived(Candidate("Something went wrong", error=explain(error)))

        self._work = (
            mode,
            request,
            self.session.background(lambda _: make(*arguments), arrived, _LABELS[mode], failed=failed),
        )

    def _arrived(self, mode: str, request: tuple, candidate: Candidate) -> None:
        self._made[mode], self._work = (request, candidate), None
        if mode == "upload" and request[1] is self.upload.request()[1]:
            self.upload.arrived(candidate)
