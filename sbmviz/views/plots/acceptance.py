"""How often each kind of move is accepted."""

import math

from sbm_engine.moves.catalog import MOVES
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import Markup, Text, card, compact, theme

DECADES = 5
_STYLE = """
:host { overflow: hidden; white-space: nowrap; font-family: var(--font) !important; }
:host > div { height: 100% !important; }
.moves { height: 100%; display: flex; flex-direction: column; justify-content: space-evenly; font-size: 12px; }
.move, b { color: var(--ink); }
.move { display: grid; grid-template-columns: auto 1fr auto; column-gap: 6px; align-items: baseline; }
small { color: var(--muted); font-size: 11px; overflow: hidden; }
b { font-weight: 600; font-variant-numeric: tabular-nums; }
.bar { grid-column: 1 / -1; height: 6px; border-radius: 3px; background: var(--line); }
.bar div { height: 100%; border-radius: 3px; background: var(--accent); }
"""


class AcceptanceView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.bars = Markup(sizing_mode="stretch_both", stylesheets=[_STYLE, theme.filling()])
        caption = Text("Since the last change. Bars use a log scale from 0.001%.", kind="caption")
        self.layout = card("Accepted moves", self.bars, caption=caption)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.statistics,)

    def draw(self, snapshot: Snapshot) -> None:
        found = snapshot.statistics
        rows = (_row(move, *((found.attempts[move], found.acceptances[move]) if found else (0, 0))) for move in MOVES)
        self.bars.object = f'<div class="moves">{"".join(rows)}</div>'


def _row(move: str, attempts: int, accepted: int) -> str:
    share = accepted / attempts if attempts else 0.0
    width = max(1 + math.log10(share) / DECADES, 0.01) if share else 0
    percent = "<0.001%" if 0 < share < 1e-5 else f"{share:.0%}" if share > 0.1 else f"{100 * share:.2g}%"
    tried = f"of {compact(attempts)}" if attempts else "not tried"
    return (
        f'<div class="move" title="{accepted:,} of {attempts:,}">{MOVES[move].title}'
        f"<small>{tried}</small><b>{percent.replace('<', '&lt;') * bool(attempts)}</b>"
        f'<div class="bar"><div style="width:{width:.1%}"></div></div></div>'
    )
