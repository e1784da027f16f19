"""The Use box: what the network carries beside its edges, each with a tick."""

import json
from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from sbm_engine.likelihoods.catalog import DISTRIBUTIONS
from sbm_engine.models.catalog import DEFAULT_MODEL, MODELS, VALUES_MODEL
from sbmviz.inference.data_used import NOUNS
from sbmviz.inference.inputs import takes
from sbmviz.inference.relevance import is_full
from sbmviz.live.intake.inventory import Role, Usable, conflict, inventory, with_role
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.options import CONTROLS
from sbmviz.text.words import counted
from sbmviz.views.base import BackgroundView
from sbmviz.views.controls.gains import GainsView
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, button, clipped, strip, theme


class Ticks(JSComponent):
    """`content` is JSON: a turn, and a list of ticks. A change comes back with the places of the tick and its role."""

    content = param.String("{}")

    _esm, _stylesheets = theme.script_and_style("ticks")

    def __init__(self, chosen: Callable[[int, int | None], Any]) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, stylesheets=[theme.css(min_width=0)])
        self._chosen = chosen

    def _handle_msg(self, message: Any) -> None:
        self._chosen(*message)


class UseBox(BackgroundView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.ticks, self.gains = Ticks(self.choose), GainsView(session)
        self.children = [self.gains]
        self.listed: list[Usable] = []
        self._listed_for = session.network
        # A refused tick changes no setting, and must still spring back.
        self._turn = 0
        fixed: dict[str, Any] = {"sizing_mode": None, "stylesheets": [theme.css(flex="none")]}
        self._pins = Text(kind="muted", **fixed)
        self._unpin = button("Unpin all", lambda: session.configure(pins=None), css_classes=["quiet"])
        self._offer = button(
            "Nearly all pairs are joined: model the values only",
            lambda: session.configure(model=VALUES_MODEL),
            css_classes=["quiet"],
        )
        self._offer.visible = self._unpin.visible = False
        line = theme.bar(Text("Use", kind="heading", **fixed), self.ticks, self._offer, self._pins, self._unpin, gap=12)
        self.layout = strip(line, self.gains.layout)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.inputs, self._turn)

    def prepare(self, snapshot: Snapshot) -> tuple[Snapshot, list[Usable], bool]:
        inputs = snapshot.inputs
        suits_values = (
            not inputs.model.needs_values and not conflict(VALUES_MODEL, inputs.settings) and is_full(inputs.network)
        )
        return snapshot, inventory(snapshot.network, inputs.settings), suits_values

    def show(self, data: tuple[Snapshot, list[Usable], bool]) -> None:
        snapshot, self.listed, self._offer.visible = data
        self._listed_for, pinned = snapshot.network, int(snapshot.inputs.rules.pinned.sum())
        ticks = [_tick(usable, snapshot) for usable in self.listed]
        self.ticks.content = json.dumps({"turn": self._turn, "ticks": ticks})
        self._pins.value = f"{counted(pinned, 'node')} pinned" if pinned else "Click a node to pin it"
        self._unpin.visible = pinned > 0

    def choose(self, place: int, role: int | None) -> None:
        """Give a column one of its roles, or none."""
        session, self._turn = self.session, self._turn + 1
        usable = dict(enumerate(self.listed)).get(place)
        if usable is None or self._listed_for is not session.network:
            return
        model = session.settings.model
        changes = with_role(
            session.settings.inputs, usable, None if role is None else dict(enumerate(usable.roles)).get(role)
        )
        if not (reason := conflict(model, changes)):
            session.configure(**changes)
        elif not MODELS[model].needs_values:
            session.notify(f"{reason} Choose another model first. Nothing has changed.", error=True)
        elif session.configure(model=DEFAULT_MODEL, **changes):
            session.notify(f"Went back to the default model. {reason}")


def _tick(usable: Usable, snapshot: Snapshot) -> dict[str, Any]:
    roles, role = usable.roles, usable.role(snapshot.inputs.settings)
    signs = usable.source not in (None, usable.title)
    return {
        "title": f"signs of {clipped(str(usable.source))}" if signs else clipped(usable.title),
        "offer": " or ".join(
            dict.fromkeys(NOUNS[each.option] for each in roles if each.option != "types" or each is roles[0])
        ),
        "hint": _hint(role or roles[0]),
        "roles": [each.title for each in roles],
        "role": None if role is None else roles.index(role),
        "idle": not any(takes(snapshot.inputs.model, each.option) for each in roles),
    }


def _hint(role: Role) -> str:
    return DISTRIBUTIONS[role.family].summary if role.family else CONTROLS[role.option].help
