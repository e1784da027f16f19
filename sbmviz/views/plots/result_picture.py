"""A drawing of a finished result, which is made again after each zoom."""

from collections.abc import Callable
from typing import Any

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.parts.marks import Drawing
from sbmviz.views.plots.canvas import CanvasView
from sbmviz.views.session import Session
from sbmviz.views.widgets import theme


class ResultPicture(CanvasView):
    """`wanted` gives a result and whatever else the picture depends on. `make` gives their drawing and its data."""

    def __init__(
        self, session: Session, name: str, wanted: Callable[[], tuple], make: Callable[..., tuple[Drawing, Any]]
    ) -> None:
        super().__init__(session, name, "Drawing…")
        self._wanted, self._make = wanted, make
        self.layout = theme.column(*self.panes, gap=0)

    def source(self, snapshot: Snapshot) -> object:
        return self._wanted()[0]

    def watched(self, snapshot: Snapshot) -> tuple:
        return ()

    def requested(self, snapshot: Snapshot) -> tuple:
        return (*super().requested(snapshot), *self._wanted())

    def content(self, snapshot: Snapshot) -> tuple[Drawing, Any] | None:
        wanted = self._wanted()
        return None if any(each is None for each in wanted) else self._make(*wanted)
