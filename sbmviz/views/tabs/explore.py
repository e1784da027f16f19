"""The main tab: the controls, and the run seen from every side."""

from collections.abc import Callable
from functools import partial

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.controls.model_inputs import ModelInputsView
from sbmviz.views.controls.sidebar import Controls
from sbmviz.views.plots.acceptance import AcceptanceView
from sbmviz.views.plots.hierarchy import HierarchyView
from sbmviz.views.plots.main_card import MainCard
from sbmviz.views.plots.matrix import MatrixView
from sbmviz.views.plots.traces import AgreementView, AutocorrelationView, CurvesView, EntropyView, GroupsView
from sbmviz.views.session import Session
from sbmviz.views.widgets import restyle, theme

# Each view by its name in `Explorer.view`, with its height when it stands alone.
EXPLORE_VIEWS: dict[str, tuple[Callable[[Session], View], int]] = {
    "network": (MainCard, 480),
    "groups": (partial(MainCard, picture="groups"), 480),
    "tree": (partial(MainCard, picture="hierarchy"), 620),
    "adjacency": (partial(MainCard, picture="adjacency"), 620),
    "matrix": (MatrixView, 420),
    "hierarchy": (HierarchyView, 360),
    "search": (CurvesView, 280),
    "entropy": (EntropyView, 260),
    "effective_groups": (GroupsView, 260),
    "autocorrelation": (AutocorrelationView, 260),
    "acceptance": (AcceptanceView, 260),
    "agreement": (AgreementView, 260),
    "controls": (Controls, 720),
    "use": (ModelInputsView, 84),
}
_BELOW = ("entropy", "effective_groups", "autocorrelation", "acceptance")
_SHOWN = ("controls", "use", "network", "matrix", "search", "hierarchy", *_BELOW, "agreement")


class ExploreTab(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.views = {name: EXPLORE_VIEWS[name][0](session) for name in _SHOWN}
        cards = {name: view.layout for name, view in self.views.items()}
        middle = theme.column(restyle(cards["matrix"], theme.filling(1.9)), cards["agreement"], grow=1.3)
        right = theme.column(cards["search"], cards["hierarchy"])
        network = restyle(cards["network"], theme.filling(1.9), theme.css(min_width="400px"))
        # In a short window the plots scroll, as they would be too small to read.
        above = restyle(theme.row(network, middle, right, grow=1.85), min_height="420px")
        below = restyle(theme.row(*(cards[name] for name in _BELOW)), min_height="175px")
        plots = restyle(theme.column(cards["use"], above, below), overflow="hidden auto", scrollbar_width="thin")
        self.layout = theme.row(cards["controls"], plots)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.session.colour_by is not None or "planted" in snapshot.network.attributes,)

    def draw(self, snapshot: Snapshot) -> None:
        (self.views["agreement"].layout.visible,) = self.watched(snapshot)
        self.children = [view for view in self.views.values() if view.layout.visible]
