"""The main card: a choice of pictures, the trail of opened groups, and the search for a node."""

from pkgutil import resolve_name
from typing import Any

from bokeh.events import Tap

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.parts.marks import Drawing, Marks
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.views.base import View
from sbmviz.views.controls.finding import FindBox
from sbmviz.views.controls.trail import TrailView
from sbmviz.views.plots.canvas import CanvasView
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


class PartitionPicture(CanvasView):
    """The groups, the hierarchy or the adjacency matrix, which are too slow to stream. A click opens a group."""

    pace = 2.0

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name, "Press Run, and the groups will be drawn here.")
        self._drawing = resolve_name(f"sbmviz.pictures.{name}:{name.capitalize()}Drawing")()
        self.figure.on_event(Tap, self._tapped)
        self.layout = theme.column(*self.panes, self.caption, gap=2)

    def source(self, snapshot: Snapshot) -> object:
        return (self.session.focus.opened(snapshot) or snapshot).network

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition, snapshot.inputs)

    def wishes(self, snapshot: Snapshot) -> tuple:
        return (*super().wishes(snapshot), snapshot.partition is None, *self.session.focus.state(snapshot))

    def content(self, snapshot: Snapshot) -> tuple[Drawing, PlotData] | None:
        subject = self.session.focus.subject(snapshot)
        return None if subject is None else (self._drawing, subject)

    def describe(self, marks: Marks) -> str:
        return f"{marks.caption} Scroll to zoom, and click a group to open it."

    def _tapped(self, tap: Any) -> None:
        if group := self.group_at(tap):
            self.session.focus.open(self.session.snapshot, *group)
        else:
            self.session.pick(None)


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
                NetworkView(self.session, self.tools) if name == "network" else PartitionPicture(self.session, name)
            )
            self._body.append(theme.later(self.pictures[name].layout))
        for other, box in zip(self.pictures, self._body.objects[1:], strict=True):
            box.visible = other == name
        self.children = [self.tools, self.find, self.trail, self.pictures[name]]
