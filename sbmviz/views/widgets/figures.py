"""Bokeh figures in the page's look, and the sources that feed them."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.events import DoubleTap
from bokeh.models import ColumnDataSource, CustomJS, DataRange1d, LinearColorMapper, NoOverlap, NumeralTickFormatter
from bokeh.plotting import figure

from sbmviz.palette import PALETTE
from sbmviz.views.widgets.theme import COLOURS, FONT, GREY, INK, filling


def _dress(plot: Any) -> None:
    """Give a Bokeh plot the page's look."""
    plot.update(background_fill_color=None, border_fill_color=None, outline_line_color=None, toolbar_location=None)
    plot.update(min_border_top=6, min_border_right=8, min_border_bottom=2, min_border_left=2)
    plot.stylesheets = [COLOURS]
    for grid in plot.grid:
        grid.update(grid_line_color=INK, grid_line_alpha=0.16)
    for axis in plot.axis:
        axis.update(
            axis_line_color=None,
            major_tick_line_color=None,
            minor_tick_line_color=None,
            major_tick_out=0,
            major_label_text_color=INK,
            major_label_text_font=FONT,
            major_label_text_font_size="11px",
            axis_label_text_color=INK,
            axis_label_text_font=FONT,
            axis_label_text_font_size="11px",
            axis_label_text_font_style="normal",
            axis_label_standoff=2,
        )


def chart(x_label: str = "", y_label: str = "", **options: Any) -> Any:
    """A figure for data that streams. Dragging zooms, and a double click goes back."""
    # Ranges that follow the data would otherwise report every frame back to the server.
    options.setdefault("x_range", DataRange1d(syncable=False, range_padding=0.02))
    options.setdefault("y_range", DataRange1d(syncable=False))
    options.setdefault("tools", "box_zoom")
    plot = figure(sizing_mode="stretch_both", **options)
    _dress(plot)
    for axis, label in zip((*plot.xaxis, *plot.yaxis), (x_label, y_label), strict=False):
        axis.axis_label = label or None
        axis.formatter = NumeralTickFormatter(format="0,0.[000]")
        axis.major_label_policy = NoOverlap()
        axis.ticker.desired_num_ticks = 3
    plot.js_on_event(DoubleTap, CustomJS(code="cb_obj.origin.reset.emit()"))
    return plot


def picture(low: float, high: float, *, reports: bool = False, **options: Any) -> Any:
    """A figure without axes that keeps a square in view. One that `reports` tells the server of each zoom."""
    ranges: dict[str, Any] = {
        name: DataRange1d(range_padding=0.05, syncable=reports) for name in ("x_range", "y_range")
    }
    plot = chart(**ranges, match_aspect=True, x_axis_type=None, y_axis_type=None, **options)
    plot.min_border_top = plot.min_border_right = 2
    corners = plot.scatter([low, high], [low, high], size=0, line_color=None)
    plot.x_range.renderers = plot.y_range.renderers = [corners]
    return plot


def pane(plot: Any) -> pn.pane.Bokeh:
    plot.stylesheets = [*plot.stylesheets, filling()]
    return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)


def font(pixels: int, **style: Any) -> dict[str, Any]:
    """The style of a text glyph."""
    return {"text_font": {"value": FONT}, "text_font_size": f"{pixels}px", "text_color": INK} | style


def source(*columns: str) -> ColumnDataSource:
    """An empty source, whose data only ever travels to the browser."""
    return ColumnDataSource({column: [] for column in columns}, syncable=False)


def by_group(column: str) -> dict[str, Any]:
    """The colour of each group in a column, and grey for -1."""
    mapper = LinearColorMapper(palette=[GREY, *PALETTE], low=-1.5, high=len(PALETTE) - 0.5)
    return {"field": column, "transform": mapper}


def set_lines(into: ColumnDataSource, lines: list[tuple[Any, Any, str]]) -> None:
    """Fill a multi-line source from (x, y, colour) triples."""
    xs, ys = ([np.asarray(line[axis], dtype=float) for line in lines] for axis in (0, 1))
    into.data = {"xs": xs, "ys": ys, "colour": [line[2] for line in lines]}


def add_lines(plot: Any, **style: Any) -> ColumnDataSource:
    lines = source("xs", "ys", "colour")
    plot.multi_line("xs", "ys", source=lines, color="colour", **({"line_width": 1.4, "line_join": "round"} | style))
    return lines
