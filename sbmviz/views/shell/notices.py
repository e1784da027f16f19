"""The message at the foot of the page, and the progress of background work in its header."""

import time

import panel as pn

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, button, restyle, theme

# Errors stay until they are dismissed, or their cause is gone.
NOTICE_SECONDS = 10
_TOAST = """
:host {
  position: absolute; z-index: 20; left: 50%; bottom: 18px; translate: -50%; width: min(680px, 90%) !important;
  padding: 8px 8px 8px 14px; border: 1px solid var(--line); border-left: 4px solid var(--accent); border-radius: 8px;
  background: var(--card); box-shadow: 0 6px 24px #0004;
}
:host(.error) { border-left-color: var(--warn); }
"""


class NoticeView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._text = Text()
        self.layout = restyle(theme.bar(self._text, button("Dismiss", self._dismiss)), _TOAST)
        self.layout.visible = False

    def watched(self, snapshot: Snapshot) -> tuple:
        if (notice := self.session.notice) is None:
            return (None, False)
        return (notice, notice.holds() if notice.error else time.monotonic() < notice.at + NOTICE_SECONDS)

    def draw(self, snapshot: Snapshot) -> None:
        notice, self.layout.visible = self.watched(snapshot)
        if notice is not None and notice.error and not self.layout.visible:
            self._dismiss()
        elif notice is not None:
            self._text.value = notice.text[:1500]
            self.layout.css_classes = ["error"] if notice.error else []

    def _dismiss(self) -> None:
        self.session.notice = None


class JobsView(View):
    """The newest job, with a button that cancels it."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        one_line = theme.css(max_width="420px", height="18px", overflow="hidden", color="var(--accent)")
        self._text = Text(sizing_mode=None, align="center", stylesheets=[one_line])
        cancel = button("Cancel", self._cancel, quiet=True, align="center")
        self.layout = pn.Row(self._text, cancel, visible=False, stylesheets=[theme.css(gap="10px")])

    def watched(self, snapshot: Snapshot) -> tuple:
        if not self.session.jobs:
            return ("",)
        job = self.session.jobs[-1]
        share = "…" if job.fraction is None else f", {job.fraction:.0%}"
        return (job.label + share + (f" {job.text}" if job.text else ""),)

    def draw(self, snapshot: Snapshot) -> None:
        (self._text.value,) = self.watched(snapshot)
        self.layout.visible = bool(self._text.value)

    def _cancel(self) -> None:
        for job in self.session.jobs[-1:]:
            job.cancel()
