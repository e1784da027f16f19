"""A picture for a script or a notebook, and its twin that is drawn again after each zoom."""

from functools import partial
from typing import Any

import holoviews as hv

from sbmviz.colours.palette import Theme
from sbmviz.pictures.elements import overlay
from sbmviz.pictures.parts.marks import Drawing
from sbmviz.pictures.parts.viewport import SQUARE, Viewport

# Images have this many pixels for each of the page's, to look sharp on a fine screen.
_DENSITY = 1.5


def picture(drawing: Drawing, data: Any, theme: Theme, *, dynamic: bool) -> hv.Overlay | hv.DynamicMap:
    """HoloViews cannot save a DynamicMap as an image, so by default only a notebook's cell shows one."""
    draw = partial(_draw, drawing, data, theme)
    if dynamic:
        return _following(draw)
    still = draw()
    if drawing.has_detail(data):
        still._repr_mimebundle_ = partial(_shown, still, _styles(still), draw)
    return still


def _draw(
    drawing: Drawing,
    data: Any,
    theme: Theme,
    x_range: Any = None,
    y_range: Any = None,
    width: Any = None,
    height: Any = None,
    scale: Any = 1,
) -> hv.Overlay:
    width, height = (width, height) if width and height else drawing.size
    viewport = Viewport.around((*x_range, *y_range) if x_range and y_range else SQUARE, width, height, _DENSITY)
    return overlay(drawing.name, drawing.alone(data, viewport, theme))


def _following(draw: Any, options_of: hv.Overlay | None = None) -> hv.DynamicMap:
    def drawn(**view: Any) -> hv.Overlay:
        fresh = draw(**view)
        if options_of is not None:
            fresh.id = options_of.id
        return fresh

    return hv.DynamicMap(drawn, streams=[hv.streams.RangeXY(), hv.streams.PlotSize()])


def _styles(still: hv.Overlay) -> list[int]:
    """HoloViews gives a layer a new id when its options change."""
    return [layer.id for layer in still]


def _shown(still: hv.Overlay, styles: list[int], draw: Any, **_: Any) -> Any:
    """A picture whose layers were restyled stays as it is, as fresh layers would lose that."""
    redrawn = hv.Store.current_backend == "bokeh" and _styles(still) == styles
    return hv.Store.render(_following(draw, still) if redrawn else still)
