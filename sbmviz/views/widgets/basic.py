"""The few widgets that the page is made of. None but `Markup` ever treats text as HTML."""

import math
from collections.abc import Callable, Iterable, Sequence
from html import escape
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from sbmviz.views.widgets import theme

_TEXT = """
:host { color: var(--ink); font-size: 13px; line-height: 1.35; min-width: 0 !important; overflow-wrap: anywhere; }
:host { font-family: var(--font) !important; }
:host(.heading) { font-weight: 600; }
:host(.muted), :host(.caption) { color: var(--muted); font-size: 11.5px; }
:host(.caption) { height: 31px !important; flex: none !important; overflow: hidden; }
:host(.warn) { color: var(--warn); }
:host(.overlay) {
  position: absolute; inset: 30px 16px; height: auto !important; width: auto !important; align-content: center;
  text-align: center; color: var(--muted); pointer-events: none;
}
sub { line-height: 0; }
.key { white-space: nowrap; margin-right: 6px; }
.key i { display: inline-block; width: 8px; height: 8px; margin-right: 3px; border-radius: 50%; }
"""
# Between these two private-use characters, the page's own wording is set as a subscript.
B_E = "B\ue000e\ue001"


def as_html(text: str) -> str:
    return escape(text).replace(B_E, "B<sub>e</sub>")


def number(value: float) -> str:
    return "∞" if math.isinf(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


class Markup(pn.pane.HTML):
    """HTML that changes every frame. Whoever writes it must escape what goes in."""

    priority: ClassVar[float | bool | None] = False

    def __init__(self, html: str = "", **options: Any) -> None:
        super().__init__(html, disable_math=True, **({"sizing_mode": "stretch_width", "margin": 0} | options))

    def _update(self, ref: str, model: Any) -> None:
        # Panel would work out every property again, and link a notebook's inlined stylesheets back to the internet.
        model.text = self._transform_object(self.object)["object"]


class Text(Markup):
    """Plain text, after an optional colour key. Kinds: body, heading, muted, warn, caption (two lines), overlay."""

    value = param.String()

    _rename: ClassVar[dict[str, str | None]] = {**pn.pane.HTML._rename, "value": None}

    def __init__(self, value: str = "", *, kind: str = "body", **options: Any) -> None:
        sheets = [_TEXT, *options.pop("stylesheets", [])]
        super().__init__(as_html(value), value=value, css_classes=[kind], stylesheets=sheets, **options)

    @param.depends("value", watch=True)
    def _show(self) -> None:
        self.object = as_html(self.value)

    def set(self, value: str, key: Iterable[tuple[str, str]] = ()) -> None:
        """Show the text, followed by a dot and a name for each (colour, name) of the key."""
        dots = (f'<span class="key"><i style="background:{escape(c)}"></i>{as_html(name)}</span>' for c, name in key)
        with param.discard_events(self):
            self.value = value
        self.object = " ".join([as_html(value), *dots]).strip()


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

    _esm = theme.static("slider.js")
    _stylesheets: ClassVar[list[str]] = [theme.static("slider.css")]

    def __init__(
        self, *, stops: Sequence[float], value: float, format: Callable[[Any], str] = number, **options: Any
    ) -> None:
        self._fixed, self._format = stops, format
        self._stops = sorted({*stops, value})
        options = {"sizing_mode": "stretch_width", "margin": 0} | options
        super().__init__(value=value, **self._position(value), **options)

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
    label = param.String()
    value = param.Boolean()
    disabled = param.Boolean()

    _esm = theme.static("checkbox.js")
    _stylesheets: ClassVar[list[str]] = [
        "label { display: flex; align-items: center; gap: 5px; color: var(--ink); white-space: nowrap; }"
        "input { margin: 0; accent-color: var(--accent); }"
    ]


class TabBar(JSComponent):
    value = param.String()
    names = param.List()
    titles = param.List()

    _esm = theme.static("tabs.js")
    _stylesheets: ClassVar[list[str]] = [theme.static("tabs.css")]


def button(label: str, on_click: Callable[[], Any], *, primary: bool = False, **options: Any) -> pn.widgets.Button:
    options = {"margin": 0, "color": "primary" if primary else "default"} | options
    return theme.styled(pn.widgets.Button(label=label, on_click=lambda _: on_click(), **options))


def select(label: str, options: Any, *, inline: bool = False, **others: Any) -> pn.widgets.Select:
    """A list to choose from, as wide as its parent, or a small `inline` one for the corner of a card."""
    size: dict[str, Any]
    if inline:
        size = {"css_classes": ["inline"], "width": None, "stylesheets": [theme.css(flex="none")]}
    else:
        size = {"sizing_mode": "stretch_width", "stylesheets": [theme.css(min_width=0)]}
    return theme.styled(pn.widgets.Select(label=label, options=options, **({"margin": 0} | size | others)))
