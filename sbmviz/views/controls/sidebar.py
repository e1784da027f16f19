"""The sidebar: every setting of the run."""

import panel as pn

from sbm_engine.moves.catalog import MOVES
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.options.dashboard import CONTROLS
from sbmviz.views.base import View
from sbmviz.views.controls.choices import ExpertChoice, ModelChoice, NetworkChoice, StartChoice, stack
from sbmviz.views.controls.sliders import SettingSlider, idle_reason
from sbmviz.views.session import Session
from sbmviz.views.widgets import theme
from sbmviz.views.widgets.basic import Text, button

_BOX = """
:host {
  width: 280px !important; height: 100% !important; flex: none !important; min-height: 0 !important;
  gap: 9px; padding: 6px 11px;
  overflow: hidden auto; scrollbar-width: thin;
  background: var(--card); border: 1px solid var(--line); border-radius: 10px;
}
:host > div { flex: none !important; }
"""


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
        moves, speed = [rows.pop(move) for move in MOVES], rows.pop("speed")
        self._more = stack(*rows.values(), expert.layout, gap=8)
        self._more.visible = False
        self._toggle = button("More settings ▸", self._unfold, css_classes=["quiet"])
        self.layout = pn.Column(
            *(form.layout for form in forms),
            _rule(),
            *main,
            stack(Text("Move propensities"), *moves, self._moves, gap=1),
            speed,
            self._toggle,
            self._more,
            sizing_mode="stretch_both",
            stylesheets=[theme.COLOURS, _BOX],
        )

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

    def _unfold(self) -> None:
        self._more.visible = not self._more.visible
        self._toggle.label = "Fewer settings ▾" if self._more.visible else "More settings ▸"


def _rule() -> pn.Spacer:
    return pn.Spacer(height=1, sizing_mode="stretch_width", styles={"background": "var(--line)"})
