"""A drawing of a finished result, which is made again after each zoom."""

import sys
from collections.abc import Callable
from typing import Any

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.parts.marks import Drawing, Marks
from sbmviz.views.base import BackgroundView
from sbmviz.views.plots.canvas import Canvas
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, figures, theme


class ResultPicture(BackgroundView):
    """`wanted` gives a result and whatever else the picture depends on, and `make` their drawing and subject."""

    share = 1.0

    def __init__(
        self, session: Session, name: str, wanted: Callable[[], tuple], make: Callable[..., tuple[Drawing, Any]]
    ) -> None:
        super().__init__(session)
        self._wanted, self._make, self.canvas = wanted, make, Canvas(name)
        self.figure, self._overlay = self.canvas.figure, Text("Drawing…", kind="overlay")
        self.layout = theme.column(figures.pane(self.figure), self._overlay, gap=0)
        self.sheet: Marks | None = None
        self._of: Any = None

    def size(self, snapshot: Snapshot) -> int:
        return sys.maxsize

    def watched(self, snapshot: Snapshot) -> tuple:
        return (figures.viewport(self.figure), self.session.inks, *self._wanted())

    def refresh(self) -> bool:
        if (result := self._wanted()[0]) is not self._of:
            # The last picture would mislead while the next is made.
            self._of, self.sheet, self._overlay.value, self.figure.tags = result, None, "Drawing…", [id(result)]
            self.canvas.show({})
        return super().refresh()

    def prepare(self, snapshot: Snapshot) -> tuple[Any, Marks, dict] | None:
        viewport, inks, *wanted = self.watched(snapshot)
        if any(each is None for each in wanted):
            return None
        drawing, subject = self._make(*wanted)
        drawing.draw(subject, sheet := Marks(viewport, inks))
        return wanted[0], sheet, self.canvas.render(sheet)

    def show(self, data: tuple[Any, Marks, dict] | None) -> None:
        if data is not None and data[0] is self._of:
            self.sheet, self._overlay.value = data[1], ""
            self.canvas.show(data[2])
