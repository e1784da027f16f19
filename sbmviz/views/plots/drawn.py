"""The pictures that are too dear to stream: the groups, the hierarchy and the adjacency matrix."""

import sys
from pkgutil import resolve_name
from typing import Any

from bokeh.events import Tap

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.pictures.parts.marks import Marks
from sbmviz.views.base import BackgroundView
from sbmviz.views.plots.canvas import Canvas
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, figures, theme


class DrawnView(BackgroundView):
    """It shows the same HoloViews overlay as `result.plot`. A click on a group opens it."""

    pace = 2.0

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session)
        self._drawing = resolve_name(f"sbmviz.pictures.{name}:{name.capitalize()}Drawing")()
        self.canvas = Canvas(name)
        self.figure = self.canvas.figure
        self.figure.on_event(Tap, self._tapped)
        self.caption, self._overlay = Text(kind="caption"), Text("Drawing…", kind="overlay")
        self.layout = theme.column(figures.pane(self.figure), self._overlay, self.caption, gap=2)
        self.sheet: Marks | None = None
        self._of: Network | None = None

    def size(self, snapshot: Snapshot) -> int:
        return sys.maxsize

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.partition, snapshot.inputs)

    def wishes(self, snapshot: Snapshot) -> tuple:
        session = self.session
        return (figures.viewport(self.figure), session.inks, snapshot.partition is None, *session.focus.state(snapshot))

    def refresh(self) -> bool:
        snapshot = self.session.snapshot
        network = (self.session.focus.opened(snapshot) or snapshot).network
        if network is not self._of:
            # The last picture would mislead while the next is made.
            self._of, self.sheet, self._overlay.value, self.figure.tags = network, None, "Drawing…", [id(network)]
            self.canvas.show({})
        return super().refresh()

    def prepare(self, snapshot: Snapshot) -> tuple[Network, Marks, dict] | None:
        if (subject := self.session.focus.subject(snapshot)) is None:
            return None
        self._drawing.draw(subject, sheet := Marks(figures.viewport(self.figure), self.session.inks))
        return subject.network, sheet, self.canvas.render(sheet)

    def show(self, data: tuple[Network, Marks, dict] | None) -> None:
        if data is not None and data[0] is not self._of:
            return
        _, self.sheet, layers = data or (None, None, {})
        self.canvas.show(layers)
        self._overlay.value = "" if data else "Press Run, and the groups will be drawn here."
        self.caption.value = f"{self.sheet.caption} Scroll to zoom, and click a group to open it." if self.sheet else ""

    def _tapped(self, tap: Any) -> None:
        group = self.sheet and self.sheet.group_at(complex(tap.x, tap.y))
        if group:
            self.session.focus.open(self.session.snapshot, *group)
        else:
            self.session.pick(None)
