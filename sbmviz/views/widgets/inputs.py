"""Sliders, boxes, buttons and lists."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from sbmviz.views.widgets import theme
from sbmviz.views.widgets.text import number


class Slider(JSComponent):
    """A slider over a list of stops, with a name, a symbol and a sentence. `note` says why it has no effect now."""

    value = param.Parameter(precedence=-1)
    label = param.String()
    symbol = param.String()
    hint = param.String()
    note = param.String()
    compact = param.Boolean()
    index = param.Integer()
    texts = param.List()

    _esm, _stylesheets = theme.script_and_style("slider")

    def __init__(
        self, *, stops: Sequence[float], value: float, format: Callable[[Any], str] = number, **options: Any
    ) -> None:
        self._fixed, self._format = stops, format
        self._stops = sorted({*stops, value})
        options = {"sizing_mode": "stretch_width", "margin": 0} | options
        super().__init__(value=value, **self._position(value), **options)

    def restock(self, stops: Sequence[float], format: Callable[[Any], str]) -> None:
        """Take other stops, and go to the first."""
        self._fixed, self._format, self._stops = stops, format, sorted(stops)
        self.param.update(value=stops[0], **self._position(stops[0]))

    def _position(self, value: float) -> dict[str, Any]:
        return {"index": self._stops.index(value), "texts": [self._format(stop) for stop in self._stops]}

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        # The browser needs only the index, and JSON has no infinity.
        return super()._process_param_change({name: value for name, value in params.items() if name != "value"})

    @param.depends("index", watch=True)
    def _moved(self) -> None:
        self.value = self._stops[min(max(self.index, 0), len(self._stops) - 1)]

    @param.depends("value", watch=True)
    def _assigned(self) -> None:
        if self.value not in self._stops:
            self._stops = sorted({*self._fixed, self.value})
        self.param.update(self._position(self.value))


class Checkbox(JSComponent):
    """Bokeh's own is not tied to its label, so a screen reader cannot name it and a click on the label misses it."""

    label = param.String()
    value = param.Boolean()
    disabled = param.Boolean()

    _esm, _stylesheets = theme.script_and_style("checkbox")


class TabBar(JSComponent):
    pages = param.Boolean(True, doc="Whether they are tabs of pages, and not a choice within a card.")
    value = param.String()
    names = param.List()
    titles = param.List()

    _esm, _stylesheets = theme.script_and_style("tabs")


def tab_bar(titles: Mapping[str, str], value: str, *sheets: str, **options: Any) -> TabBar:
    """`titles` has the title for each name, and `value` is the name that is chosen at first."""
    bar = TabBar(names=list(titles), titles=list(titles.values()), value=value, margin=0, **options)
    return theme.restyle(bar, *sheets)


def checkbox(label: str, value: bool = False) -> Checkbox:
    return Checkbox(label=label, value=value, margin=0)


def field(kind: Any, label: str, *sheets: str, **options: Any) -> Any:
    """One of Panel's inputs, as wide as its parent."""
    size = {"sizing_mode": "stretch_width", "margin": 0, "stylesheets": [theme.css(min_width=0), *sheets]}
    return theme.restyle(kind(label=label, **size | options), theme.WIDGETS)


def button(label: str, act: Callable[[], Any], *, primary: bool = False, quiet: bool = False, **options: Any) -> Any:
    """A `quiet` one looks like a link."""
    look = {"margin": 0, "color": "primary" if primary else "default", "css_classes": ["quiet"] if quiet else []}
    return theme.restyle(pn.widgets.Button(label=label, on_click=lambda _: act(), **look | options), theme.WIDGETS)


def select(label: str, options: Any, *, inline: bool = False, **others: Any) -> pn.widgets.Select:
    """A list to choose from, as wide as its parent, or a small `inline` one for the corner of a card."""
    small = {"css_classes": ["inline"], "width": None, "sizing_mode": None, "stylesheets": [theme.css(flex="none")]}
    return field(pn.widgets.Select, label, options=options, **(small if inline else {}) | others)


def folded(noun: str, contents: Any) -> pn.widgets.Button:
    """Hide the contents, and give the button that shows and hides them."""

    def toggle() -> None:
        contents.visible = not contents.visible
        switch.label = f"Fewer {noun} ▾" if contents.visible else f"More {noun} ▸"

    contents.visible, switch = False, button(f"More {noun} ▸", toggle, quiet=True)
    return switch
