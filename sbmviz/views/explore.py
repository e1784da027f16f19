"""The main tab: the controls, and the run seen from every side."""

from sbmviz.live.snapshot import Snapshot
from sbmviz.models import MODELS
from sbmviz.views import theme
from sbmviz.views.acceptance import AcceptanceView
from sbmviz.views.autocorrelation import AutocorrelationView
from sbmviz.views.base import View
from sbmviz.views.controls import Controls
from sbmviz.views.curves import CurvesView
from sbmviz.views.hierarchy import HierarchyView
from sbmviz.views.matrix import MatrixView
from sbmviz.views.network import NetworkView
from sbmviz.views.session import Session
from sbmviz.views.traces import AgreementView, EntropyView, GroupsView


class ExploreTab(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.controls, self.network, self.matrix = Controls(session), NetworkView(session), MatrixView(session)
        self.curves, self.hierarchy, self.agreement = (
            CurvesView(session),
            HierarchyView(session),
            AgreementView(session),
        )
        self.entropy, self.groups = EntropyView(session), GroupsView(session)
        self.autocorrelation, self.acceptance = AutocorrelationView(session), AcceptanceView(session)
        below = [self.entropy, self.groups, self.autocorrelation, self.acceptance]
        self._always = [self.controls, self.network, self.matrix, self.curves, *below]
        self.network.layout.stylesheets += [theme.filling(1.9)]
        self.matrix.layout.stylesheets += [theme.filling(1.2)]
        side = theme.column(self.curves.layout, self.hierarchy.layout, self.agreement.layout)
        above = theme.row(self.network.layout, self.matrix.layout, side, grow=1.85)
        plots = theme.column(above, theme.row(*(view.layout for view in below)))
        self.layout = theme.row(self.controls.layout, plots)

    def watched(self, snapshot: Snapshot) -> tuple:
        compared = self.session.colour_by is not None or "planted" in snapshot.network.attributes
        return (compared, MODELS[snapshot.settings.model].nested or not compared)

    def draw(self, snapshot: Snapshot) -> None:
        self.agreement.layout.visible, self.hierarchy.layout.visible = self.watched(snapshot)
        self.children = [*self._always, *(view for view in (self.agreement, self.hierarchy) if view.layout.visible)]
