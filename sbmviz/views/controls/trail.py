"""The trail of opened groups, and the way into the lit one."""

from functools import partial

import panel as pn

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.text.words import counted
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, button, theme

_FLOATING = """
:host { position: absolute !important; top: 0; left: -3px; z-index: 2; max-width: 100%; flex-wrap: wrap; gap: 0 6px; }
:host { padding: 0 3px; border-radius: 6px; background: color-mix(in srgb, var(--card) 88%, transparent); }
:host > div { align-self: center !important; }
"""
_OFFER = ":host(.quiet) button.bk-btn.bk-btn { padding: 0 8px; border-color: var(--accent) !important; }"


class TrailView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.steps: list[str] = []
        self.links = pn.Row(stylesheets=[theme.css(gap="6px")])
        self._here, self.note = (Text(kind=kind, sizing_mode=None) for kind in ("heading", "body"))
        self.offer = button("", self._open, css_classes=["quiet"], stylesheets=[_OFFER], visible=False)
        parts = (self.links, self._here, self.note, self.offer)
        self.layout = pn.Row(*parts, css_classes=["trail"], stylesheets=[_FLOATING])

    def watched(self, snapshot: Snapshot) -> tuple:
        return self.session.focus.state(snapshot)

    def draw(self, snapshot: Snapshot) -> None:
        opened, level, picked, found = self.watched(snapshot)
        trail, network, note = self.session.focus.trail(snapshot), snapshot.network, ""
        steps = [f"Group {each.number}" + f" of level {each.level}" * (each.level > 0) for each in trail]
        if opened is not None:
            steps = ["All", *steps[:-1], f"{steps[-1]}: {counted(int(opened.members.sum()), 'node')}"]
        if found is not None:
            note = f"“{str(network.names[found])[:40]}” has {counted(int(network.degrees[found]), 'edge')}."
        if steps != self.steps:
            self.steps, self._here.value = steps, steps[-1] if steps else ""
            self.links.objects = [
                button(f"{step} ›", partial(self._back, kept), css_classes=["quiet"])
                for kept, step in enumerate(steps[:-1])
            ]
        closed = picked is not None and (opened is None or (opened.level, opened.number) != (level, picked))
        self.offer.param.update(label=f"Open group {picked}" if closed else "", visible=closed)
        self.note.value = note

    def _back(self, kept: int) -> None:
        self.session.focus.back(self.session.snapshot, kept)

    def _open(self) -> None:
        if (session := self.session).picked is not None:
            session.focus.open(session.snapshot, session.level, session.picked)
