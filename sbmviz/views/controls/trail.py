"""The trail of opened groups, and the way into the lit one."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.text.words import counted
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import theme


class Trail(JSComponent):
    """A click comes back with the place of its step, or with -1 for the `offer`."""

    steps = param.List()
    offer = param.String()
    note = param.String()

    _esm, _stylesheets = theme.script_and_style("trail")

    def __init__(self, clicked: Callable[[int], Any]) -> None:
        super().__init__(margin=0)
        self._clicked = clicked

    def _handle_msg(self, place: Any) -> None:
        self._clicked(int(place))


class TrailView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.layout = Trail(self.go)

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
        shut = picked is not None and (opened is None or (opened.level, opened.number) != (level, picked))
        self.layout.param.update(steps=steps, offer=f"Open group {picked}" * shut, note=note)

    def go(self, place: int) -> None:
        session = self.session
        if place >= 0:
            session.focus.back(session.snapshot, place)
        elif session.picked is not None:
            session.focus.open(session.snapshot, session.level, session.picked)
