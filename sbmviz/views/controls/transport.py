"""Run, Step and Reset."""

import panel as pn

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import button, theme


class Transport(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._main = button("Run", self._toggle, primary=True, width=104)
        step = button("Step", lambda: session.runner.step(), width=68)
        reset = button("Reset", lambda: session.runner.reset(), width=68)
        self.layout = pn.Row(self._main, step, reset, stylesheets=[theme.COLOURS, theme.css(gap="8px", flex="none")])

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.session.runner.running,)

    def draw(self, snapshot: Snapshot) -> None:
        self._main.label = "Pause" if self.session.runner.running else "Run"

    def _toggle(self) -> None:
        (self.session.pause if self.session.runner.running else self.session.start)()
