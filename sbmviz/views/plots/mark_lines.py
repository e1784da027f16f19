"""Dashed lines across a chart, with their labels above it, clear of the curves."""

from collections.abc import Iterable
from typing import Any

from bokeh.models import CustomLabelingPolicy, FixedTicker, LinearAxis

from sbmviz.views.widgets import figures, theme

LONGEST_LABEL = 26
# Only the browser knows the labels' widths. It draws the latest, and each earlier one that still has room.
# Bokeh then moves a label that would stick out of the figure back in.
_LATEST_FIRST = """
const room = plot.outer_width
let taken = Infinity
for (const index of [...indices].reverse()) {
  const { left, width } = bboxes[index]
  const start = Math.max(Math.min(left, room - width), 0)
  if (start + width + 8 > taken) indices.unset(index)
  else taken = start
}
return indices
"""


class MarkLines:
    """The pointer shows the whole label of any line, also where it is shortened or left out."""

    def __init__(self, figure: Any, colour: str, pixels: int) -> None:
        self._source = figures.source("x", "label")
        lines = figure.vspan(x="x", source=self._source, line_color=colour, line_dash="dashed", line_width=pixels / 10)
        figure.add_tools(figures.hover("@label", renderers=[lines], point_policy="follow_mouse"))
        self._ticker = FixedTicker(ticks=[])
        self._axis = LinearAxis(
            ticker=self._ticker,  # type: ignore[arg-type]
            major_label_policy=CustomLabelingPolicy(args={"plot": figure}, code=_LATEST_FIRST),
            major_label_standoff=1,
            major_label_text_color=colour,
            major_label_text_font=theme.FONT,
            major_label_text_font_size=f"{pixels}px",
            major_label_text_font_style="bold",
            major_tick_line_color=None,
            major_tick_out=0,
            axis_line_color=None,
        )
        figure.add_layout(self._axis, "above")

    def show(self, marks: Iterable[tuple[float, str]]) -> None:
        """Each mark's place on the x axis and its label, from left to right."""
        labels = dict(marks)
        figures.set_rows(self._source, list(labels.items()))
        self._axis.major_label_overrides = {x: _shortened(label) for x, label in labels.items()}
        self._ticker.ticks = list(labels)


def _shortened(label: str) -> str:
    """Of a list, the first items that fit."""
    return label if len(label) <= LONGEST_LABEL else f"{label[:LONGEST_LABEL].rsplit(', ', 1)[0]}, …"
