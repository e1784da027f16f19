"""How often each two nodes share a group."""

import sys

import numpy as np

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.coassignment import Coassignment, CoassignmentDrawing
from sbmviz.pictures.parts.marks import Marks
from sbmviz.views.base import BackgroundView
from sbmviz.views.plots.canvas import Canvas
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, card, figures


class Heatmap(BackgroundView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.canvas, self._drawing = Canvas(CoassignmentDrawing.name, by_box=True), CoassignmentDrawing()
        self.subject: Coassignment | None = None
        self._leading_colours = b""
        self._caption, self._overlay = Text(kind="caption"), Text(kind="overlay")
        self.layout = card("Co-assignment", figures.pane(self.canvas.figure), self._overlay, caption=self._caption)

    def size(self, snapshot: Snapshot) -> int:
        return 0 if self.subject is None else sys.maxsize

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.subject and self.subject.chances,)

    def wishes(self, snapshot: Snapshot) -> tuple:
        return (figures.viewport(self.canvas.figure), self.session.inks, self._leading_colours)

    def present(self, subject: Coassignment | None) -> None:
        """New colours for the largest groups are drawn at once, to agree with the consensus beside them."""
        self.subject, self._leading_colours = subject, b""
        if subject is not None:
            colours, counts = np.unique(subject.rgb, axis=0, return_counts=True)
            self._leading_colours = colours[np.argsort(-counts)[:2]].tobytes()

    def prepare(self, snapshot: Snapshot) -> tuple[str, dict]:
        if (subject := self.subject) is None:
            return "", {}
        self._drawing.draw(subject, sheet := Marks(figures.viewport(self.canvas.figure), self.session.inks))
        return sheet.caption, self.canvas.render(sheet)

    def show(self, data: tuple[str, dict]) -> None:
        self._caption.value, layers = data
        self.canvas.show(layers)
        self._overlay.value = "" if layers else "Will show how often each two nodes share a group."
