"""How quickly the chain forgets where it was."""

import numpy as np
from bokeh.models import Range1d

from sbmviz.live.running.snapshot import Snapshot
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import B_E, Text, card, figures, number, theme

DRAWN_LAGS = 150


class AutocorrelationView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figures.chart("Lag in sweeps", y_range=Range1d(start=-0.2, end=1.05))
        self.lines = figures.add_lines(self.figure, line_width=1.8)
        self._caption, self._overlay = Text(kind="caption"), Text(kind="veil")
        self.layout = card(
            "Autocorrelation and its time τ*", figures.pane(self.figure), self._overlay, caption=self._caption
        )

    def watched(self, snapshot: Snapshot) -> tuple:
        return (snapshot.statistics,)

    def draw(self, snapshot: Snapshot) -> None:
        statistics = snapshot.statistics
        lines, key, remark = [], [], "How quickly the chain forgets its past. Measured once sampling begins."
        if statistics is not None:
            remark = statistics.groups.remark
            for name, found, colour in ((B_E, statistics.groups, theme.ACCENT), ("S", statistics.entropy, theme.WARM)):
                if len(found.rho) > 1:
                    lags = np.arange(0, len(found.rho), -(-len(found.rho) // DRAWN_LAGS))
                    lines.append((lags, found.rho[lags], colour))
                if found.tau is None or found.ess is None:
                    key.append((colour, f"{name}: {'too short a run to tell' if len(found.rho) else 'constant'}"))
                else:
                    key.append((colour, f"{name}: τ* {number(found.tau)}, {found.ess:,.0f} effective samples"))
        figures.set_lines(self.lines, lines)
        self._overlay.value = "" if lines else remark
        self._caption.set("", key if lines else [])
