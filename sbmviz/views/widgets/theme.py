"""The look of the page. Colours are CSS variables and plots are transparent, so one drawing suits light and dark."""

from importlib.resources import files
from typing import Any, TypeVar

import panel as pn
from bokeh.events import DoubleTap
from bokeh.models import CustomJS, DataRange1d, NoOverlap, NumeralTickFormatter
from bokeh.models.ui.ui_element import UIElement
from bokeh.plotting import figure
from panel.io.notebook import patch_inline_stylesheets

from sbmviz.palette import PALETTE

INK = "#79808d"
ACCENT = "#2b87c8"
WARM = "#dd7a1c"
FONT = "Helvetica, Arial, sans-serif"
GAP = 8

Widget = TypeVar("Widget", bound=pn.viewable.Viewable)


def static(name: str) -> str:
    return files("sbmviz.views").joinpath("static", name).read_text(encoding="utf-8")


COLOURS = static("colours.css")
_WIDGETS = static("widgets.css")


def chain_colour(index: int) -> str:
    return ACCENT if index == 0 else PALETTE[index % len(PALETTE)]


def styled(widget: Widget) -> Widget:
    """Dress one of Panel's widgets like the rest of the page."""
    widget.stylesheets = [*widget.stylesheets, _WIDGETS]
    return widget


def css(**rules: Any) -> str:
    """A stylesheet for a component's own box, which outranks the sizes that Bokeh works out."""
    body = "".join(f"{name.replace('_', '-')}: {value} !important;" for name, value in rules.items())
    # Every Column holds an unseen scroll button, which would take a gap of its own.
    return f":host {{{body}}}" + ".scroll-button { display: none !important; }" * ("gap" in rules)


def filling(grow: float = 1) -> str:
    return css(flex=f"{grow} 1 0px", min_width=0, min_height=0)


class Box(pn.Column):
    """The outermost column of anything that is shown, or added to the page later."""

    def _compute_sizing_mode(self, children: Any, props: Any) -> dict[str, Any]:
        # Otherwise contents that fill the box would make it fill its parent too, and a notebook's cell has no height.
        return {"sizing_mode": self.sizing_mode}

    def _get_model(self, doc: Any, root: Any = None, parent: Any = None, comm: Any = None) -> Any:
        model = super()._get_model(doc, root, parent, comm)
        # Panel inlines stylesheets only once they are in the document, where each costs a pass over all of it.
        if comm is not None and pn.config.inline:
            for element in model.select({"type": UIElement}):
                patch_inline_stylesheets(element)
        return model


def row(*items: Any, grow: float = 1) -> pn.Row:
    return pn.Row(*items, sizing_mode="stretch_both", stylesheets=[filling(grow), css(gap=f"{GAP}px")])


def column(*items: Any, grow: float = 1) -> pn.Column:
    return pn.Column(*items, sizing_mode="stretch_both", stylesheets=[filling(grow), css(gap=f"{GAP}px")])


def bar(*items: Any, gap: int = GAP, **rules: Any) -> pn.Row:
    """A line of controls, as tall as they need."""
    rules = {"gap": f"{gap}px", "flex": "none"} | rules
    centred = ":host > div { align-self: center !important; }"
    return pn.Row(*items, sizing_mode="stretch_width", stylesheets=[css(**rules), centred])


def dress(plot: Any) -> None:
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
    for legend in plot.legend:
        legend.update(background_fill_color=None, border_line_color=None, label_text_color=INK, label_text_font=FONT)


def chart(x_label: str = "", y_label: str = "", **options: Any) -> Any:
    """A figure for data that streams. Dragging zooms, and a double click goes back."""
    # Ranges that follow the data would otherwise report every frame back to the server.
    options.setdefault("x_range", DataRange1d(syncable=False, range_padding=0.02))
    options.setdefault("y_range", DataRange1d(syncable=False))
    options.setdefault("tools", "box_zoom")
    plot = figure(sizing_mode="stretch_both", **options)
    dress(plot)
    for axis, label in zip((*plot.xaxis, *plot.yaxis), (x_label, y_label), strict=False):
        axis.axis_label = label or None
        axis.formatter = NumeralTickFormatter(format="0,0.[000]")
        axis.major_label_policy = NoOverlap()
        axis.ticker.desired_num_ticks = 3
    plot.js_on_event(DoubleTap, CustomJS(code="cb_obj.origin.reset.emit()"))
    return plot


def picture(low: float, high: float, **options: Any) -> Any:
    """A figure without axes that keeps a square in view, undistorted."""
    ranges: dict[str, Any] = {name: DataRange1d(range_padding=0.05) for name in ("x_range", "y_range")}
    plot = chart(**ranges, match_aspect=True, x_axis_type=None, y_axis_type=None, **options)
    plot.min_border_top = plot.min_border_right = 2
    corners = plot.scatter([low, high], [low, high], size=0, line_color=None)
    plot.x_range.renderers = plot.y_range.renderers = [corners]
    return plot


def pane(plot: Any) -> pn.pane.Bokeh:
    plot.stylesheets = [*plot.stylesheets, filling()]
    return pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0)
