"""The tab's layout."""

from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.tabs.posterior.consensus import ConsensusView
from sbmviz.views.tabs.posterior.controls import PosteriorControls
from sbmviz.views.tabs.posterior.diagnostics import DiagnosticsView
from sbmviz.views.widgets import theme


class PosteriorTab(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.diagnostics, self.consensus = DiagnosticsView(session), ConsensusView(session)
        self.controls = PosteriorControls(session, lambda: self.consensus.picture.findings)
        self.children = [self.diagnostics, self.consensus, self.controls]
        results = theme.column(self.diagnostics.banner, self.diagnostics.layout, self.consensus.layout)
        self.layout = theme.row(self.controls.layout, results)

    def watched(self, _: object) -> tuple:
        return ()
