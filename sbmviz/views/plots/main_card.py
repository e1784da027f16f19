"""The main card: a choice of pictures, the trail of opened groups, and the search for a node."""

from functools import partial
from pkgutil import resolve_name
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from sbmviz.live.results.membership import nodes_named
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.parts.marks import Drawing, Marks
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.text.words import counted
from sbmviz.views.base import BackgroundView, View
from sbmviz.views.plots.canvas import CanvasView, RunDrawing
from sbmviz.views.plots.network import NetworkTools, NetworkView
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, button, card, figures, tab_bar, theme

PICTURES = ("network", "groups", "hierarchy", "adjacency")
_TABS = """
div { height: 24px; gap: 11px; }
button { padding: 0; font-size: 13px; }
button[aria-checked="true"] { font-weight: 600; }
"""
SUGGESTIONS = 8
# The trail keeps its line while it is empty, so that a click does not move the picture.
_TRAIL = """
:host { flex: none !important; min-height: 22px !important; max-width: 100%; flex-wrap: wrap; gap: 0 6px; }
:host > div { align-self: center !important; }
"""
_OFFER = ":host(.quiet) button.bk-btn.bk-btn { padding: 0 8px; border-color: var(--accent) !important; }"


class PartitionPicture(CanvasView):
    """The groups, the hierarchy or the adjacency matrix, which are too slow to stream. A click opens a group."""

    pace = 2.0

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name, "Press Run, and the groups will be drawn here.")
        self._drawing = RunDrawing[Drawing](resolve_name(f"sbmviz.pictures.{name}:{name.capitalize()}Drawing"))
        figures.on_click(self.figure, self._tapped)
        self.layout = theme.column(*self.panes, self.caption, gap=2)

    def source(self, snapshot: Snapshot) -> object:
        return (self.session.focus.opened(snapshot) or snapshot).network

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition, snapshot.inputs)

    def requested(self, snapshot: Snapshot) -> tuple:
        return (*super().requested(snapshot), snapshot.partition is None, *self.session.focus.state(snapshot))

    def content(self, snapshot: Snapshot) -> tuple[Drawing, PlotData] | None:
        data = self.session.focus.plot_data(snapshot)
        return None if data is None else (self._drawing.of(snapshot), data)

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
        self.choice = tab_bar({name: name.capitalize() for name in PICTURES}, picture, _TABS, pages=False)
        self.tools, self.find, self.trail = NetworkTools(session), FindBox(session), TrailView(session)
        self.pictures: dict[str, Any] = {}
        self._finds: dict[str, int] = {}
        self._body = theme.column(self.trail.layout, gap=0)
        choices = theme.bar(*self.tools.widgets.values(), justify_content="flex-end", flex_wrap="wrap", row_gap="2px")
        self.layout = card(self.choice, choices, self._body, tools=[self.find.layout])

    @property
    def shown(self) -> str:
        """A lowest group holds no groups, only nodes."""
        opened, name = self.session.focus.opened(self.session.snapshot), self.choice.value
        return "network" if name not in PICTURES or (name == "groups" and opened and not opened.level) else name

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.shown, self.session.focus.finds)

    def draw(self, snapshot: Snapshot) -> None:
        session, name = self.session, self.shown
        self.tools.of_nodes = name == "network"
        if name not in self.pictures:
            picture = NetworkView(session, self.tools) if name == "network" else PartitionPicture(session, name)
            self.pictures[name] = picture
            self._body.append(theme.later(picture.layout))
        if self._finds.get(name, 0) != session.focus.finds:
            # The node that was found may lie outside the zoom.
            self._finds[name] = session.focus.finds
            figures.unzoom(self.pictures[name].figure)
        for other, box in zip(self.pictures, self._body.objects[1:], strict=True):
            box.visible = other == name
        self.children = [self.tools, self.find, self.trail, self.pictures[name]]


class Finder(JSComponent):
    """`text` follows the typing, and `asked` counts the times that it was entered."""

    text = param.String()
    asked = param.Integer()
    options = param.List()

    _esm, _stylesheets = theme.script_and_style("finder")


class FindBox(BackgroundView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.layout = Finder(margin=0)
        self._answered = 0

    def size(self, snapshot: Snapshot) -> int:
        return snapshot.network.n_nodes if self.layout.text else 0

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.network,)

    def requested(self, snapshot: Snapshot) -> tuple:
        return (self.layout.text.strip()[:200], self.layout.asked)

    def prepare(self, snapshot: Snapshot) -> tuple[Snapshot, str, int, list[int]]:
        text, asked = self.requested(snapshot)
        return snapshot, text, asked, nodes_named(snapshot.network, text)[:SUGGESTIONS].tolist() if text else []

    def show(self, data: tuple[Snapshot, str, int, list[int]]) -> None:
        snapshot, text, asked, nodes = data
        self.layout.options = [str(name)[:200] for name in snapshot.network.names[nodes].tolist()]
        if asked != self._answered:
            self._answered = asked
            self.session.focus.find(snapshot, next(iter(nodes), None))
            if text and not nodes:
                self.session.notify(f"No node's name contains “{text}”.")


class TrailView(View):
    """The opened groups, each with a link back to it, and a button that opens the highlighted group."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.steps: list[str] = []
        self.links = pn.Row(stylesheets=[theme.css(gap="6px")])
        self._here, self.note = (Text(kind=kind, sizing_mode=None) for kind in ("heading", "body"))
        self.offer = button("", self._open, quiet=True, stylesheets=[_OFFER], visible=False)
        parts = (self.links, self._here, self.note, self.offer)
        self.layout = pn.Row(*parts, css_classes=["trail"], stylesheets=[_TRAIL])

    def watched(self, snapshot: Snapshot) -> tuple:
        opened, partition = self.session.focus.opened(snapshot), snapshot.partition
        # A running chain changes the members too often to say when.
        dated = opened and partition and (self.session.runner.running or opened.differs(partition.at(opened.level)))
        return (*self.session.focus.state(snapshot), dated)

    def draw(self, snapshot: Snapshot) -> None:
        opened, level, picked, node, dated = self.watched(snapshot)
        trail, network, note = self.session.focus.trail(snapshot), snapshot.network, ""
        steps = [each.name for each in trail]
        if opened is not None:
            size = counted(int(opened.members.sum()), "node") + (" when opened" if dated else "")
            steps = ["All", *steps[:-1], f"{steps[-1]}: {size}"]
        if node is not None:
            note = f"“{str(network.names[node])[:40]}” has {counted(int(network.degrees[node]), 'edge')}."
        if steps != self.steps:
            self.steps, self._here.value = steps, steps[-1] if steps else ""
            self.links.objects = [
                button(f"{step} ›", partial(self._back, kept), quiet=True) for kept, step in enumerate(steps[:-1])
            ]
        closed = picked is not None and (opened is None or (opened.level, opened.number) != (level, picked))
        self.offer.param.update(label=f"Open group {picked}" if closed else "", visible=closed)
        self.note.value = note

    def _back(self, kept: int) -> None:
        self.session.focus.back(self.session.snapshot, kept)

    def _open(self) -> None:
        if (session := self.session).picked is not None:
            session.focus.open(session.snapshot, session.level, session.picked)
