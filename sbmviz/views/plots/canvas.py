"""Showing HoloViews overlays one after another, in a figure that keeps its look and its zoom.

HoloViews is slow to update a plot, so it updates one that is on no page, on a thread. Only the data is carried over.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from bokeh.core.properties import validate
from bokeh.core.property.vectorization import Field
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from sbmviz.pictures.parts.marks import Layer, Marks
from sbmviz.views.widgets import figures

# HoloViews gives each of these as one value or as a column, as it happens. On the page they are always columns.
_VARYING = {"size", "angle", "line_width", "line_color", "line_alpha", "fill_color", "fill_alpha"}
_VARYING |= {"text_color", "text_alpha", "text_align", "text_font_size"}


class Glyphs(NamedTuple):
    kind: type
    properties: dict[str, Any]
    columns: dict[str, Any]


# By label and kind, as a layer of few edges is lines and one of many an image.
Layers = dict[tuple[str, str], Glyphs | None]


class Canvas:
    def __init__(self, name: str, *, by_box: bool = False) -> None:
        self.figure = figures.zoomable(by_box=by_box)
        self.figure.name = name
        self._hover = figures.hover("@tip", renderers=[], line_policy="interp")
        self.figure.add_tools(self._hover)
        self._renderers: dict[tuple[str, str], Any] = {}
        self._picture: Any = None
        self._unseen: Any = None
        self._made_for: tuple = ()
        self._turn = 0

    def render(self, sheet: Marks) -> Layers:
        """Each layer as HoloViews draws it, or None if it is empty. This is the half for the thread."""
        from sbmviz.pictures.elements import ONE_AT_A_TIME

        with ONE_AT_A_TIME, _validating():
            return self._render(sheet)

    def _render(self, sheet: Marks) -> Layers:
        import holoviews as hv

        from sbmviz.pictures.elements import overlay

        keys = [(layer.label, layer.kind) for layer in sheet.layers]
        self._picture, self._turn = overlay(self.figure.name, sheet, ("bokeh",)), self._turn + 1
        # A plot keeps the size that it was made with, and would shrink the marks of a larger picture to fit.
        if (wanted := (keys, sheet.whole.width, sheet.whole.height)) != self._made_for:
            # A stream would update the plot through the page's event loop, so each picture is a new key instead.
            turns = hv.DynamicMap(lambda _: self._picture, kdims=hv.Dimension("turn", range=(0, 2**53)), cache_size=1)
            turns[self._turn]
            # A renderer's `get_plot` would tie the plot to whichever page is being served at this moment.
            self._unseen = hv.plotting.bokeh.OverlayPlot(turns, renderer=hv.renderer("bokeh"))
            self._made_for = wanted
        self._unseen.update((self._turn,))
        _, *plots = self._unseen.subplots.values()
        return {key: _glyphs(layer, plot.handles) for key, layer, plot in zip(keys, sheet.layers, plots, strict=True)}

    def show(self, layers: Layers) -> None:
        for key, renderer in self._renderers.items():
            if layers.get(key) is None:
                figures.refill(renderer.data_source, None)
        for key, glyphs in layers.items():
            if glyphs is not None and key in self._renderers:
                self._renderers[key].glyph.update(**glyphs.properties)
                figures.refill(self._renderers[key].data_source, glyphs.columns)
            elif glyphs is not None:
                source, glyph = figures.source(*glyphs.columns), glyphs.kind(**glyphs.properties)
                figures.refill(source, glyphs.columns)
                self._renderers[key] = GlyphRenderer(data_source=source, glyph=glyph, name=key[0])
        drawn = [self._renderers[key] for key in layers | self._renderers if key in self._renderers]
        if layers:
            self.figure.renderers = [self.figure.renderers[0], *drawn]
            self._hover.renderers = [renderer for renderer in drawn if "tip" in renderer.data_source.data]


@contextmanager
def _validating() -> Iterator[None]:
    """Keep Bokeh's validation on. Without it, neither HoloViews nor Bokeh can tell a column's name from a colour's.

    A newer HoloViews switches it off to update data. The switch is one for all threads, so a picture that is just
    being sent to a page would arrive with colours that the browser cannot read.
    """
    names = vars(import_module("holoviews.plotting.bokeh.plot"))
    own = {"validate": names["validate"]} if "validate" in names else {}
    names.update(dict.fromkeys(own, nullcontext))
    try:
        with validate(True):
            yield
    finally:
        names.update(own)


def _glyphs(layer: Layer, handles: dict[str, Any]) -> Glyphs | None:
    if not (count := 1 if layer.kind == "image" else len(layer.columns["x"])):
        return None
    glyph, data = handles["glyph"], handles["source"].data
    given, set_apart = glyph.properties_with_values(), glyph.properties_with_values(include_defaults=False)
    properties, columns = {}, {"tip": layer.columns["tip"].tolist()} if "tip" in layer.columns else {}
    for title, value in given.items():
        if title.startswith("hatch") or title == "tags":
            continue
        if isinstance(value, Field) and value.field in data:
            columns[title] = data[value.field].copy()
        elif title in _VARYING and value.value is not None:
            columns[title] = (
                [value.value] * count if isinstance(value.value, str) else np.full(count, value.value, "f4")
            )
        elif title in set_apart:
            properties[title] = value
    return Glyphs(type(glyph), properties | {title: Field(title) for title in columns if title != "tip"}, columns)
