"""Lines on two axes, with labelled rules and one ringed point."""

from typing import Any

import numpy as np
from bokeh.models import Range1d

from sbmviz.lessons.exhibits import GREY, Chart
from sbmviz.pictures.series import Line
from sbmviz.views.tabs.learn.card import Card, colour
from sbmviz.views.widgets import figures, theme


class ChartCard(Card):
    def build(self) -> Any:
        figure = figures.chart(x_range=Range1d(syncable=False), y_range=Range1d(syncable=False), tools="")
        self._figure = figure
        figure.axis.major_label_text_font_size = figure.axis.axis_label_text_font_size = "13px"
        figure.xaxis.ticker.desired_num_ticks, figure.yaxis.ticker.desired_num_ticks = 5, 4
        figure.min_border_right = 22
        self._dots = figures.source("x", "y", "colour")
        self._ring = figures.source("x", "y")
        self._rules = figures.source("y", "x", "text", "anchor")
        figure.vspan(x="x", source=self._rules, line_color=theme.INK, line_dash="dashed", line_width=1.5)
        self._references = figures.add_lines(figure, line_width=7, line_alpha=0.45)
        self._lines = figures.add_lines(figure, line_width=2.2)
        figure.scatter("x", "y", source=self._dots, color="colour", size=7)
        figure.scatter("x", "y", source=self._ring, fill_color=None, line_color=theme.INK, line_width=2.5, size=18)
        style = figures.font(13, anchor="anchor", padding=(5, 0), text_font_style="bold")
        figure.text("x", "y", "text", source=self._rules, **style)
        return figures.pane(figure)

    def draw(self, chart: Chart) -> None:
        figure, lines = self._figure, chart.lines
        figure.xaxis.axis_label, figure.yaxis.axis_label = chart.x_label, chart.y_label
        left, right = chart.x_range or _span([line.x for line in lines], 0.0)
        bottom, top = chart.y_range or _span([line.y for line in lines], 0.1)
        figure.x_range.update(start=left, end=right)
        figure.y_range.update(start=bottom, end=top)
        # Grey lines are what the others are measured against, and are broad so as to show from under them.
        for source, grey in ((self._references, True), (self._lines, False)):
            drawn = [Line(line.x, line.y, colour(line.colour)) for line in lines if (line.colour == GREY) == grey]
            figures.set_lines(source, drawn)
        dots = [(x, y, colour(line.colour)) for line in lines if line.dots for x, y in zip(line.x, line.y, strict=True)]
        figures.set_rows(self._dots, dots)
        figures.set_rows(self._ring, [chart.ring] if chart.ring else [])
        middle = (left + right) / 2
        rules = [(x, text, "top_right" if x > middle else "top_left") for x, text in chart.rules if left <= x <= right]
        figures.set_rows(self._rules, [(top - 0.13 * at * (top - bottom), *rule) for at, rule in enumerate(rules)])
        self.describe("", [(line.colour, line.name) for line in lines if line.name])


def _span(columns: list[Any], margin: float) -> tuple[float, float]:
    values = np.concatenate(columns)
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    room = margin * (high - low) if high > low else 1.0
    return low - room, high + room
