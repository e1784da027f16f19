"""From a picture's marks to HoloViews elements, styled for Bokeh and for Matplotlib."""

import threading
from functools import partial
from importlib import import_module
from typing import Any

import holoviews as hv

from sbmviz.colours.palette import Theme
from sbmviz.pictures.matplotlib_hooks import finish
from sbmviz.pictures.parts.marks import Layer, Marks, bokeh_style, in_pixels
from sbmviz.pictures.parts.viewport import Viewport, limit_zoom

_MODULES = {"bokeh": "bokeh", "matplotlib": "mpl"}
_ELEMENTS = {"lines": hv.Segments, "areas": hv.Polygons, "dots": hv.Points, "texts": hv.Labels}
_SIZED = {hv.Points: ("size", "size"), hv.Labels: ("size", "text_font_size"), hv.Segments: ("width", "line_width")}
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D"}
# HoloViews shares its tables of options and Bokeh's switch for validation, so only one thread may use it at a time.
ONE_AT_A_TIME = threading.RLock()


def styled(element: Any, **options: dict[str, Any]) -> Any:
    """`options` has those for each backend by its name, and those for `both`."""
    with ONE_AT_A_TIME:
        for backend, module in _MODULES.items():
            # The first to load becomes HoloViews' default, if the user has chosen none.
            import_module(f"holoviews.plotting.{module}")
            element = element.opts(**options.get("both", {}) | options.get(backend, {}), backend=backend)
    return element


def overlay(name: str, marks: Marks) -> hv.Overlay:
    """Its axes are named after the picture, so that two kinds of picture side by side do not zoom together."""
    whole, axes = marks.whole, [f"{name}_x", f"{name}_y"]
    size = {"fig_inches": max(whole.width, whole.height) / 72}
    # Options of the first element hold for the overlay, and still do when something else is laid over it.
    frame = styled(
        hv.Points([], axes, group=name.capitalize(), label="Frame"),
        both={"xlim": whole[:2], "ylim": whole[2:4], "xaxis": None, "yaxis": None, "show_frame": False, "title": ""}
        | {"data_aspect": 1, "padding": 0, "show_legend": False, "bgcolor": marks.theme.background},
        bokeh={"width": whole.width, "height": whole.height, "border": 0, "active_tools": ["pan", "wheel_zoom"]}
        | {"hooks": [_set_up_frame]},
        matplotlib=size,
    )
    layers = hv.Overlay([frame, *(_element(layer, name, axes, marks) for layer in marks.layers)])
    return styled(layers, both={"show_legend": False}, matplotlib=size | {"fig_bounds": (0, 0, 1, 1)})


def _element(layer: Layer, name: str, axes: list[str], marks: Marks) -> Any:
    kind, label, columns, style = layer
    names, shared = {"group": name.capitalize(), "label": label}, {"show_legend": False, "apply_ranges": False}
    if kind == "image":
        left, right, bottom, top = map(float, style["bounds"])
        image = hv.RGB(columns["rgba"][::-1], axes, list("RGBA"), bounds=(left, bottom, right, top), **names)
        smooth = "antialiased" if label in ("Edges", "Crowd") else "nearest"
        return styled(image, both=shared, matplotlib={"interpolation": smooth})
    renamed = dict(zip(("x", "y"), axes, strict=True))
    data = {renamed.get(title, title): values for title, values in columns.items()}
    keys = [*axes, "x1", "y1"] if kind == "lines" else axes
    values = sorted(data.keys() - keys, key=lambda title: (title != "text", title))
    if kind == "areas":
        data = [dict(zip(data, row, strict=True)) for row in zip(*data.values(), strict=True)]  # type: ignore[assignment]
    fields, shared_values = bokeh_style(layer, marks.theme)
    bokeh, matplotlib = fields | shared_values, _matplotlib_style(layer, marks.theme)
    if kind == "areas":
        # HoloViews colours polygons only through this option.
        bokeh["color"] = bokeh.pop("fill_color")
    elif kind == "texts":
        bokeh["text_font_size"] = hv.dim("size", in_pixels)
    if "tip" in columns:
        bokeh |= {"tools": ["hover"], "hover_tooltips": [("", "@tip")]}
    bokeh["hooks"] = [partial(_resized, marks.whole)]
    matplotlib["hooks"] = [partial(finish, marks.whole.width, marks.theme.background if style.get("backed") else None)]
    return styled(_ELEMENTS[kind](data, keys, values, **names), both=shared, bokeh=bokeh, matplotlib=matplotlib)


def _matplotlib_style(layer: Layer, theme: Theme) -> dict[str, Any]:
    kind, _, columns, style = layer
    if kind == "lines":
        return {"color": "colour", "linewidth": "width"}
    if kind == "areas":
        # HoloViews would let its default fill override a colour that all the polygons share.
        only_colour = {"facecolor": columns["colour"][0]} if len(set(columns["colour"])) == 1 else {}
        return {"color": "colour", "linewidth": 0} | only_colour
    if kind == "dots":
        rim = style.get("ring", style.get("rim", 0))
        fill, line = ("none", "colour") if "ring" in style else ("colour", theme.background if rim else "none")
        shape = {"s": hv.dim("size") ** 2, "marker": _MARKERS[style.get("marker", "circle")], "linewidth": rim}
        return shape | {"facecolors": fill, "edgecolors": line}
    weight = "bold" if style.get("bold") else "normal"
    return {"color": "colour", "size": "size", "horizontalalignment": "align", "rotation": "angle", "weight": weight}


def _set_up_frame(plot: Any, _: Any) -> None:
    limit_zoom(plot.state)
    # In a grid, the picture would otherwise get the margins of a plot with axes, and shrink to keep its shape.
    plot.state.frame_align = False


def _resized(whole: Viewport, plot: Any, element: Any) -> None:
    """Marks shrink with a picture that `.opts` has made smaller than it was laid out."""
    figure, glyph, data = plot.state, plot.handles["glyph"], plot.handles["source"].data
    scale = min((figure.frame_width or whole.width) / whole.width, (figure.frame_height or whole.height) / whole.height)
    title, option = _SIZED.get(type(element), (None, ""))
    if scale < 0.98 and title and len(element):
        sizes = scale * element.dimension_values(title)
        data["scaled"] = in_pixels(sizes) if isinstance(element, hv.Labels) else sizes
        setattr(glyph, option, {"field": "scaled"})
