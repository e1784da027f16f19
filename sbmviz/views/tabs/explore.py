"""The main tab: the controls, and the run seen from every side."""

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.controls.model_inputs import ModelInputsView
from sbmviz.views.controls.sidebar import Controls
from sbmviz.views.plots.acceptance import AcceptanceView
from sbmviz.views.plots.curves import CurvesView
from sbmviz.views.plots.hierarchy import HierarchyView
from sbmviz.views.plots.main_card import MainCard
from sbmviz.views.plots.matrix import MatrixView
from sbmviz.views.plots.traces import AgreementView, AutocorrelationView, EntropyView, GroupsView
from sbmviz.views.session import Session
from sbmviz.views.widgets import theme


class ExploreTab(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls, self.stage, self.matrix = Controls(session), MainCard(session), MatrixView(session)
        self.curves, self.hierarchy = CurvesView(session), HierarchyView(session)
        self.entropy, self.groups, self.agreement = EntropyView(session), GroupsView(session), AgreementView(session)
        self.autocorrelation, self.acceptance = AutocorrelationView(session), AcceptanceView(session)
        self.use = ModelInputsView(session)
        below = [self.entropy, self.groups, self.autocorrelation, self.acceptance]
        self._always = [self.controls, self.use, self.stage, self.matrix, self.curves, self.hierarchy, *below]
        self.stage.layout.stylesheets += [theme.filling(1.9)]
        self.matrix.layout.stylesheets += [theme.filling(1.9)]
        middle = theme.column(self.matrix.layout, self.agreement.layout, grow=1.3)
        right = theme.column(self.curves.layout, self.hierarchy.layout)
        above = theme.row(self.stage.layout, middle, right, grow=1.85)
        plots = theme.column(self.use.layout, above, theme.row(*(view.layout for view in below)))
        self.layout = theme.row(self.controls.layout, plots)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.session.colour_by is not None or "planted" in snapshot.network.attributes,)

    def draw(self, snapshot: Snapshot) -> None:
        (compared,) = self.watched(snapshot)
        self.agreement.layout.visible = compared
        self.children = [*self._always, self.agreement] if compared else self._always
