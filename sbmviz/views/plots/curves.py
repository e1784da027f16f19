"""The search as it happens: the entropy, or the criterion, against the number of groups."""

from bokeh.models import FixedTicker

from sbm_engine.search.catalog import METHODS
from sbmviz.live.running.snapshot import Curve, Snapshot
from sbmviz.pictures.parts.scales import count_ticks
from sbmviz.views.base import View
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, button, card, figures, number, theme


class CurvesView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.figure = figure = figures.chart(x_axis_type="log")
        figure.x_range.range_padding = 0.1
        figure.xaxis.ticker = figure.xgrid.ticker = self._ticker = FixedTicker(ticks=[])
        self.flat = figures.add_lines(figure, line_dash="dashed", line_alpha=0.7)
        self.lines = figures.add_lines(figure, line_width=1.8)
        self._remark = figures.source("x", "y")
        figure.text(
            "x",
            "y",
            {"value": "no upper levels"},
            source=self._remark,
            anchor="top_right",
            x_offset=-14,
            **figures.font(10),
        )
        self._lowest = figures.source("x", "y", "colour")
        figure.scatter("x", "y", source=self._lowest, color="colour", size=7)
        self._title, self._caption, self._overlay = Text(kind="heading"), Text(kind="muted"), Text(kind="overlay")
        self._again = button("Agglomerate again", lambda: session.runner.search_again(), css_classes=["quiet"])
        footer = theme.bar(self._caption, self._again, flex_wrap="wrap", row_gap=0)
        self._caption.stylesheets += [theme.css(flex="1 1 auto", width="auto")]
        self._veil = Text(kind="veil")
        self.layout = card(self._title, figures.pane(figure), self._overlay, footer, self._veil)

    def watched(self, snapshot: Snapshot) -> tuple:
        settings = snapshot.settings
        return (snapshot.curves, settings.chooses_by_criterion, settings.criterion, settings.method, snapshot.phase)

    def draw(self, snapshot: Snapshot) -> None:
        curves, settings = snapshot.curves, snapshot.settings
        colours = [theme.chain_colour(index) for index in range(len(curves))]
        figures.set_lines(
            self.lines, [(one.n_groups, one.scores, colour) for one, colour in zip(curves, colours, strict=True)]
        )
        figures.set_lines(self.flat, [(*one.flat, colour) for one, colour in zip(curves, colours, strict=True)])
        counts, scores = curves[-1].flat if curves else ((), ())
        self._remark.data = {"x": list(counts[-1:]), "y": list(scores[-1:])}
        points = [(curve.n_groups, curve.scores) if curve.scores else curve.flat for curve in curves]
        lowest = [min(zip(scores, counts, strict=True)) for counts, scores in points]
        self._lowest.data = {"x": [x for _, x in lowest], "y": [y for y, _ in lowest], "colour": colours}
        self._ticker.ticks = count_ticks([count for curve in curves for count in (*curve.n_groups, *curve.flat[0])])
        self._title.value = (
            f"Search: {settings.criterion.upper() if settings.chooses_by_criterion else 'S'} against groups B"
        )
        # Before a run the button is covered too.
        waiting, ready = (
            "A search merges groups step by step, and keeps the lowest point." * (not curves),
            snapshot.phase == "ready",
        )
        self._veil.value, self._overlay.value = (waiting, "") if ready else ("", waiting)
        merges = METHODS[settings.method].agglomerates
        self._again.label = "Agglomerate again" if merges else "Search again"
        names = [_name(curve) if merges else f"search {index + 1}" for index, curve in enumerate(curves)]
        self._caption.set("", zip(colours, names, strict=True))


def _name(curve: Curve) -> str:
    first, last = curve.sigmas[0], curve.sigmas[-1]
    return f"σ {number(first)}" + (f" to {number(last)}" if last != first else "")
