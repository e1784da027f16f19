"""The search as it happens: the entropy, or the criterion, against the number of groups."""

from bokeh.models import FixedTicker

from sbm_engine.search.catalog import METHODS
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.pictures.parts.scales import count_ticks
from sbmviz.pictures.series import Line, SearchCurve
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, button, card, figures, number, restyle, theme


class CurvesView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figure = figures.chart(x_axis_type="log")
        figure.x_range.range_padding = 0.1
        figure.xaxis.ticker = figure.xgrid.ticker = self._ticker = FixedTicker(ticks=[])
        self.flat = figures.add_lines(figure, line_dash="dashed", line_alpha=0.7)
        self.lines = figures.add_lines(figure, line_width=1.8)
        self._remark = figures.source("x", "y")
        style = figures.font(10, anchor="top_right", x_offset=-14)
        figure.text("x", "y", {"value": "no upper levels"}, source=self._remark, **style)
        self._lowest = figures.source("x", "y", "colour")
        figure.scatter("x", "y", source=self._lowest, color="colour", size=7)
        self._title, self._caption, self._overlay = Text(kind="heading"), Text(kind="muted"), Text(kind="overlay")
        self._again = button("Agglomerate again", lambda: session.runner.search_again(), quiet=True)
        footer = theme.bar(self._caption, self._again, flex_wrap="wrap", row_gap=0)
        restyle(self._caption, flex="1 1 auto", width="auto")
        self._veil = Text(kind="veil")
        self.layout = card(self._title, figures.pane(figure), self._overlay, footer, self._veil)

    def watched(self, snapshot: Snapshot) -> tuple:
        settings = snapshot.settings
        return (snapshot.curves, settings.chooses_by_criterion, settings.criterion, settings.method, snapshot.phase)

    def draw(self, snapshot: Snapshot) -> None:
        curves, settings = snapshot.curves, snapshot.settings
        colours = [theme.chain_colour(index) for index in range(len(curves))]
        pairs = list(zip(curves, colours, strict=True))
        figures.set_lines(self.lines, [Line(one.n_groups, one.scores, colour) for one, colour in pairs])
        figures.set_lines(self.flat, [Line(*one.flat, colour) for one, colour in pairs])
        figures.set_rows(self._remark, list(zip(*curves[-1].flat, strict=True))[-1:] if curves else [])
        figures.set_rows(self._lowest, [(*one.lowest, colour) for one, colour in pairs])
        self._ticker.ticks = count_ticks([count for curve in curves for count in curve.counts])
        score = settings.criterion.upper() if settings.chooses_by_criterion else "S"
        self._title.value = f"Search: {score} against groups B"
        waiting = "" if curves else "A search merges groups step by step, and keeps the lowest point."
        # Before a run, the veil covers the button too.
        self._veil.value, self._overlay.value = (waiting, "") if snapshot.phase == "ready" else ("", waiting)
        merges = METHODS[settings.method].agglomerates
        self._again.label = "Agglomerate again" if merges else "Search again"
        names = [_name(curve) if merges else f"search {index + 1}" for index, curve in enumerate(curves)]
        self._caption.set("", zip(colours, names, strict=True))


def _name(curve: SearchCurve) -> str:
    first, last = curve.sigmas[0], curve.sigmas[-1]
    return f"σ {number(first)}" + (f" to {number(last)}" if last != first else "")
