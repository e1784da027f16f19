"""Bokeh figures in the page's look, and the sources that feed them."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import panel as pn
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.events import DoubleTap, Tap
from bokeh.models import (
    BoxZoomTool,
    ColumnDataSource,
    CustomJS,
    DataRange1d,
    HoverTool,
    LinearColorMapper,
    NoOverlap,
    NumeralTickFormatter,
    WheelZoomTool,
)
from bokeh.plotting import figure

from sbmviz.colours.palette import PALETTE
from sbmviz.pictures.parts.viewport import SQUARE, Viewport, limit_zoom
from sbmviz.pictures.series import Line
from sbmviz.views.widgets.theme import COLOURS, FONT, GREY, INK, filling

MOST_PIXELS = 1200
# Bokeh reports the first click of a double click as a tap, and waits 300 ms for the second. The time makes each new.
_AFTER_TAP = "clicks.timer = setTimeout(() => { clicks.tags = [cb_obj.x, cb_obj.y, Date.now()] }, 320)"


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


def picture(low: float, high: float, *, reports: bool = False, padding: float = 0.05, **options: Any) -> Any:
    """A figure without axes that keeps a square in view. One that `reports` tells the server of each zoom."""
    ranges: dict[str, Any] = {
        name: DataRange1d(range_padding=padding, syncable=reports) for name in ("x_range", "y_range")
    }
    plot = chart(**ranges, match_aspect=True, x_axis_type=None, y_axis_type=None, **options)
    plot.min_border_top = plot.min_border_right = 2
    corners = plot.scatter([low, high], [low, high], size=0, line_color=None)
    plot.x_range.renderers = plot.y_range.renderers = [corners]
    return plot


def zoomable(padding: float = 0.0, *, by_box: bool = False) -> Any:
    """The square from -1 to 1. Scrolling zooms and dragging pans, unless it zooms `by_box`."""
    plot = picture(-1, 1, reports=True, padding=padding, tools="" if by_box else "pan")
    limit_zoom(plot)
    plot.add_tools(zoom := BoxZoomTool(match_aspect=True) if by_box else WheelZoomTool())
    setattr(plot.toolbar, "active_drag" if by_box else "active_scroll", zoom)
    plot.js_on_change("tags", CustomJS(code="cb_obj.reset.emit()"))
    return plot


def unzoom(plot: Any) -> None:
    """Show all of a `zoomable` figure again."""
    plot.tags = [sum(plot.tags) + 1]


def on_click(plot: Any, clicked: Callable[[Tap], Any]) -> None:
    """Call back after a single click, but not after a double click, which only undoes the zoom."""
    clicks = ColumnDataSource()
    plot.js_on_event(Tap, CustomJS(args={"clicks": clicks}, code=_AFTER_TAP))
    plot.js_on_event(DoubleTap, CustomJS(args={"clicks": clicks}, code="clearTimeout(clicks.timer)"))
    # In VS Code and Colab, jupyter_bokeh reports each change twice.
    once = lru_cache(1)(lambda x, y, _: clicked(Tap(plot, x=x, y=y)))
    clicks.on_change("tags", lambda attr, old, new: once(*new))


def hover(*lines: str, limit: int = 1, **options: Any) -> HoverTool:
    """A tip of plain lines, for at most `limit` of the marks under the pointer."""
    return HoverTool(tooltips=[("", line) for line in lines], limit=limit, **options)


def viewport(plot: Any) -> Viewport:
    """What a `zoomable` figure has in view, as far as the browser has said."""
    try:
        width, height = plot.inner_width, plot.inner_height
    except UnsetValueError:
        width = height = 0
    bounds = (plot.x_range.start, plot.x_range.end, plot.y_range.start, plot.y_range.end)
    if min(width, height) < 20 or not np.isfinite(bounds).all() or bounds[0] >= bounds[1] or bounds[2] >= bounds[3]:
        return Viewport.around(SQUARE, 400, 400)
    return Viewport(*bounds, width, height, min(MOST_PIXELS / max(width, height), 1))


def pane(plot: Any) -> pn.pane.Bokeh:
    plot.stylesheets = [*plot.stylesheets, filling()]
    return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)


def font(pixels: int, **style: Any) -> dict[str, Any]:
    """The style of a text glyph."""
    return {"text_font": {"value": FONT}, "text_font_size": f"{pixels}px", "text_color": INK} | style


def source(*columns: str) -> ColumnDataSource:
    """An empty source, whose data only ever travels to the browser."""
    return ColumnDataSource({column: [] for column in columns}, syncable=False)


def refill(into: ColumnDataSource, columns: dict[str, Any] | None) -> None:
    """Replace a source's data, or empty it. Texts never get fewer rows, only blank ones.

    If the page is laid out just as they arrive, Bokeh reads the new sizes for the old rows, and fails on a missing one.
    """
    old = into.data
    columns = columns or {title: [] for title in old}
    if "text" not in columns:
        into.data = columns
        return
    rows = {title: list(values) for title, values in columns.items()}
    if (blanks := len(old.get("text", ())) - len(rows["text"])) > 0:
        spare = {title: (values or old[title])[0] for title, values in rows.items()} | {"text": ""}
        rows = {title: values + [spare[title]] * blanks for title, values in rows.items()}
    if rows != old:
        into.data = rows


def by_place(palette: Sequence[str]) -> LinearColorMapper:
    return LinearColorMapper(palette=list(palette), low=-0.5, high=len(palette) - 0.5)


def by_group(column: str) -> dict[str, Any]:
    """The colour of each group in a column, and grey for -1."""
    mapper = LinearColorMapper(palette=[GREY, *PALETTE], low=-1.5, high=len(PALETTE) - 0.5)
    return {"field": column, "transform": mapper}


def set_rows(into: ColumnDataSource, rows: Sequence[Sequence[Any]]) -> None:
    """Fill a small source from rows that have a value for each of its columns."""
    data = {name: [row[place] for row in rows] for place, name in enumerate(into.data)}
    if data != into.data:
        into.data = data


def set_lines(into: ColumnDataSource, lines: Sequence[Line]) -> None:
    xs, ys = ([np.asarray(line[axis], dtype=float) for line in lines] for axis in (0, 1))
    into.data = {"xs": xs, "ys": ys, "colour": [line.colour for line in lines]}


def add_lines(plot: Any, **style: Any) -> ColumnDataSource:
    lines = source("xs", "ys", "colour")
    plot.multi_line("xs", "ys", source=lines, color="colour", **({"line_width": 1.4, "line_join": "round"} | style))
    return lines
