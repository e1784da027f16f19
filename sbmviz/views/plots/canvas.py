"""Showing HoloViews overlays one after another, in a figure that keeps its look and its zoom.

HoloViews is slow to update a plot, so it updates one that is on no page, on a thread. Only the data is carried over.
"""

from typing import Any, NamedTuple

import numpy as np
from bokeh.core.property.vectorization import Field
from bokeh.models import ColumnDataSource, HoverTool
from bokeh.models.renderers.glyph_renderer import GlyphRenderer

from sbmviz.pictures.parts.sheet import Layer, Sheet
from sbmviz.views.widgets import figures

# HoloViews gives each of these as one value or as a column, as it happens. On the page they are always columns.
_VARYING = {"size", "angle", "line_width", "line_color", "line_alpha", "fill_color", "fill_alpha"}
_VARYING |= {"text_color", "text_alpha", "text_align", "text_font_size"}


class Glyphs(NamedTuple):
    kind: type
    properties: dict[str, Any]
    columns: dict[str, Any]


class Canvas:
    def __init__(self, name: str, *, by_box: bool = False) -> None:
        self.figure = figures.zoomable(by_box=by_box)
        self.figure.name = name
        self._hover = HoverTool(renderers=[], tooltips="@tip", limit=1, line_policy="interp")
        self.figure.add_tools(self._hover)
        self._renderers: dict[str, Any] = {}
        self._unseen: tuple[list[str], Any, Any] = ([], None, None)

    def render(self, sheet: Sheet) -> dict[str, Glyphs | None]:
        """Each layer as HoloViews draws it, or None if it is empty. This is the half for the thread."""
        import holoviews as hv

        from sbmviz.pictures.elements import overlay

        picture, labels = overlay(self.figure.name, sheet, ("bokeh",)), [layer.label for layer in sheet.layers]
        if labels == self._unseen[0]:
            self._unseen[1].send(picture)
        else:
            pipe = hv.streams.Pipe(picture)
            self._unseen = (labels, pipe, hv.renderer("bokeh").get_plot(hv.DynamicMap(_passed, streams=[pipe])))
        _, *subplots = self._unseen[2].subplots.values()
        return {layer.label: _glyphs(layer, plot.handles) for layer, plot in zip(sheet.layers, subplots, strict=True)}

    def show(self, layers: dict[str, Glyphs | None]) -> None:
        for label, renderer in self._renderers.items():
            if layers.get(label) is None:
                renderer.data_source.data = {title: [] for title in renderer.data_source.data}
        for label, glyphs in layers.items():
            if glyphs is not None and label in self._renderers:
                self._renderers[label].glyph.update(**glyphs.properties)
                self._renderers[label].data_source.data = glyphs.columns
            elif glyphs is not None:
                source, glyph = ColumnDataSource(glyphs.columns, syncable=False), glyphs.kind(**glyphs.properties)
                self._renderers[label] = GlyphRenderer(data_source=source, glyph=glyph, name=label)
        drawn = [self._renderers[label] for label in layers | self._renderers if label in self._renderers]
        if layers:
            self.figure.renderers = [self.figure.renderers[0], *drawn]
            self._hover.renderers = [renderer for renderer in drawn if "tip" in renderer.data_source.data]


def _passed(data: Any) -> Any:
    return data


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
