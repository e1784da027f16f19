"""Text and numbers on the page. Only `Markup` ever treats text as HTML."""

import math
from collections.abc import Iterable
from html import escape
from typing import Any, ClassVar

import panel as pn
import param

_TEXT = """
:host { color: var(--ink); font-size: 13px; line-height: 1.35; min-width: 0 !important; overflow-wrap: anywhere; }
:host { font-family: var(--font) !important; }
:host(.heading) { font-weight: 600; }
:host(.muted), :host(.caption) { color: var(--muted); font-size: 11.5px; }
:host(.caption) { height: 31px !important; flex: none !important; overflow: hidden; }
:host(.overlay) {
  position: absolute; inset: 30px 16px; height: auto !important; width: auto !important; align-content: center;
  text-align: center; color: var(--muted); pointer-events: none;
}
:host(.veil) { position: absolute; inset: 26px 4px 4px; height: auto !important; width: auto !important; }
:host(.veil) { pointer-events: none; }
:host(.veil) > div:not(:empty) {
  box-sizing: border-box; height: 100%; width: 100%; padding: 0 12px 22px; align-content: center; text-align: center;
  color: var(--muted); background: var(--card); pointer-events: auto;
}
@media (max-height: 760px) { :host(.muted) { line-height: 1.2; } }
sub { line-height: 0; }
.key { white-space: nowrap; margin-right: 6px; }
.key i { display: inline-block; width: 8px; height: 8px; margin-right: 3px; border-radius: 50%; }
:host(.lines) .key i { width: 12px; height: 3px; border-radius: 0; vertical-align: middle; }
"""
# Between these two private-use characters, the page's own wording is set as a subscript.
B_E = "B\ue000e\ue001"


def as_html(text: str) -> str:
    return escape(text).replace(B_E, "B<sub>e</sub>")


def number(value: float) -> str:
    return "∞" if math.isinf(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def compact(count: float) -> str:
    """Such as 12.3k."""
    for suffix in ("", "k", "M"):
        if count < 999.5:
            return f"{count:.3g}{suffix}"
        count /= 1000
    return f"{count:,.3g}G"


class Markup(pn.pane.HTML):
    """HTML that changes every frame. Whoever writes it must escape what goes in."""

    priority: ClassVar[float | bool | None] = False

    def __init__(self, html: str = "", **options: Any) -> None:
        super().__init__(html, disable_math=True, **({"sizing_mode": "stretch_width", "margin": 0} | options))

    def _update(self, ref: str, model: Any) -> None:
        # Panel would compute every property again, and link a notebook's inlined stylesheets back to the internet.
        model.text = self._transform_object(self.object)["object"]


class Text(Markup):
    """Plain text, after an optional colour key. Kinds: body, heading, muted, caption (two lines), overlay.

    A veil is an overlay that hides the plot under it. Making the plot's axes invisible would have the browser lay out
    the whole page again, which holds up the traces.
    """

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
