"""The sidebar: every setting of the run."""

import panel as pn

from sbm_engine.moves.catalog import MOVES, PAPER_MOVES
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.options import CONTROLS
from sbmviz.views.base import View
from sbmviz.views.controls.choices import ExpertChoice, ModelChoice, NetworkChoice, StartChoice
from sbmviz.views.controls.sliders import SettingSlider, idle_reason
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, folded, restyle, side_card, stack


class Controls(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        forms = [NetworkChoice(session), ModelChoice(session), StartChoice(session)]
        expert = ExpertChoice(session)
        sliders = {name: SettingSlider(session, name) for name, setting in CONTROLS.items() if setting.stops}
        self.children = [*forms, expert, *sliders.values()]
        rows = {name: slider.layout for name, slider in sliders.items()}
        self._moves = Text(kind="muted")
        main = [rows.pop(name) for name in ("epsilon", "beta", "sigma")]
        moves, speed = [rows.pop(move) for move in PAPER_MOVES], rows.pop("speed")
        further = stack(Text("Further moves"), *(rows.pop(move) for move in MOVES if move in rows), gap=1)
        more = stack(further, *rows.values(), expert.layout, gap=8)
        rule = pn.Spacer(height=1, sizing_mode="stretch_width", styles={"background": "var(--line)"})
        mix = stack(Text("Move propensities"), *moves, self._moves, gap=1)
        parts = (*(form.layout for form in forms), rule, *main, mix, speed, folded("settings", more), more)
        self.layout = side_card(*parts, width="280px", height="100%", gap="9px", padding="6px 11px")
        restyle(self.layout, "@media (max-height: 760px) { :host { gap: 4px !important; } }")

    def watched(self, snapshot: Snapshot) -> tuple:
        return tuple(idle_reason(move, self.session.settings, snapshot.phase) for move in MOVES)

    def draw(self, snapshot: Snapshot) -> None:
        single, merge, *_ = self.watched(snapshot)
        if single:
            self._moves.value = "Idle until sampling begins."
        elif merge:
            self._moves.value = "Merges and splits are idle at a fixed B."
        else:
            self._moves.value = "How often each is tried. N counts the nodes."
