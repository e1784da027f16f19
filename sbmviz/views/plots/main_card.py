"""The main card: a choice of pictures, the trail of opened groups, and the search for a node."""

from typing import Any

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.controls.finding import FindBox
from sbmviz.views.controls.trail import TrailView
from sbmviz.views.plots.drawn import DrawnView
from sbmviz.views.plots.network import NetworkView
from sbmviz.views.plots.network_tools import NetworkTools
from sbmviz.views.session import Session
from sbmviz.views.widgets import TabBar, card, theme

PICTURES = ("network", "groups", "hierarchy", "adjacency")
_TABS = """
div { height: 24px; gap: 11px; }
button { padding: 0; font-size: 13px; }
button[aria-checked="true"] { font-weight: 600; }
"""


class MainCard(View):
    """A picture is built when it is first chosen, and costs nothing while another shows."""

    def __init__(self, session: Session, picture: str = "network") -> None:
        super().__init__(session)
        titles = [name.capitalize() for name in PICTURES]
        self.choice = TabBar(
            names=list(PICTURES), titles=titles, value=picture, pages=False, margin=0, stylesheets=[_TABS]
        )
        self.tools, self.find, self.trail = NetworkTools(session), FindBox(session), TrailView(session)
        self.pictures: dict[str, Any] = {}
        self._body = theme.column(self.trail.layout, gap=0)
        choices = theme.bar(*self.tools.widgets.values(), justify_content="flex-end", flex_wrap="wrap", row_gap="2px")
        self.layout = card(self.choice, choices, self._body, tools=[self.find.layout])

    @property
    def shown(self) -> str:
        """A lowest group holds no groups, only nodes."""
        opened, name = self.session.focus.opened(self.session.snapshot), self.choice.value
        return "network" if name not in PICTURES or (name == "groups" and opened and not opened.level) else name

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.shown,)

    def draw(self, snapshot: Snapshot) -> None:
        name = self.shown
        self.tools.of_nodes = name == "network"
        if name not in self.pictures:
            self.pictures[name] = (
                NetworkView(self.session, self.tools) if name == "network" else DrawnView(self.session, name)
            )
            self._body.append(theme.later(self.pictures[name].layout))
        for other, box in zip(self.pictures, self._body.objects[1:], strict=True):
            box.visible = other == name
        self.children = [self.tools, self.find, self.trail, self.pictures[name]]
