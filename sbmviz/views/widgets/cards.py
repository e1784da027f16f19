"""The boxes that a tab is made of."""

from collections.abc import Callable
from typing import Any

import panel as pn
from panel.custom import JSComponent

from sbmviz.views.widgets.inputs import TabBar
from sbmviz.views.widgets.text import Text
from sbmviz.views.widgets.theme import COLOURS, bar, css, filling, restyle, row, script_and_style

_CARD = ":host { background: var(--card); border: 1px solid var(--line); border-radius: 10px; padding: 6px 10px; }"
_ENLARGED = """
:host([popover]) {
  position: fixed !important; inset: 10px !important; width: auto !important; height: auto !important;
  margin: 0 !important; padding: 10px 16px; overflow: hidden; box-shadow: 0 0 0 20px var(--page);
}
"""
_SIDE = ":host { overflow: hidden auto; scrollbar-width: thin; } :host > div { flex: none !important; }"
_SWITCH = "div { border-bottom: 1px solid var(--line); } button { flex: 1; white-space: nowrap; }"


class Enlarge(JSComponent):
    """The button that lets its card fill the window. The server hears only of the new sizes of its plots."""

    _esm, _stylesheets = script_and_style("enlarge")


def card(title: Any, *contents: Any, caption: Any = None, tools: Any = (), grow: float = 1) -> pn.Column:
    """A titled box that fills its share of a row or column. The title is plain text, or any component."""
    heading = Text(title, kind="heading") if isinstance(title, str) else title
    restyle(heading, flex="1 1 auto", width="auto")
    top = bar(heading, *tools, Enlarge(margin=0), flex_wrap="wrap", row_gap="2px", padding_right="22px")
    parts = [top, *contents, *([] if caption is None else [caption])]
    sheets = [COLOURS, _CARD, filling(grow), css(gap="2px"), _ENLARGED]
    return pn.Column(*parts, sizing_mode="stretch_both", css_classes=["card"], stylesheets=sheets)


class Tiles:
    """Cards of one size, in as few rows as will hold them. `make(place)` gives a view when it is first needed."""

    MOST_ABREAST = 4

    def __init__(self, make: Callable[[int], Any]) -> None:
        self._make, self._shown = make, 0
        self._views: list[Any] = []
        # Through variables, as a notebook would fetch Panel's own stylesheets from the internet at any change to ours.
        columns = "repeat(var(--abreast, 1), minmax(0, 1fr))"
        grid = css(display="grid", grid_template_columns=columns, grid_auto_rows="minmax(0, 1fr)")
        self.layout = restyle(row(), grid, min_height="var(--least, 0)")

    def show(self, count: int) -> list[Any]:
        """Show the first so many views, and return them. The others stay on the page, as they are slow to make."""
        if count != self._shown:
            self._shown = count
            self._views += [self._make(place) for place in range(len(self._views), count)]
            for place, view in enumerate(self._views):
                view.layout.visible = place < count
            rows = -(-count // self.MOST_ABREAST)
            styles = {"--abreast": str(-(-count // rows)), "--least": f"{rows * 130}px"}
            self.layout.param.update(styles=styles, objects=[view.layout for view in self._views])
        return self._views[:count]


def strip(*contents: Any) -> pn.Column:
    """A card across a tab, as tall as its lines."""
    sheets = [COLOURS, _CARD, css(flex="none", gap="2px", padding="4px 10px")]
    return pn.Column(*contents, sizing_mode="stretch_width", stylesheets=sheets)


def side_card(*contents: Any, **rules: Any) -> pn.Column:
    """The card at the left of a tab, which scrolls if it must."""
    sheets = [COLOURS, _CARD, _SIDE, css(**{"flex": "none", "min_height": 0} | rules)]
    return pn.Column(*contents, sizing_mode="stretch_both", stylesheets=sheets)


def switched_card(switch: TabBar, *contents: Any) -> pn.Column:
    """A side card with a switch on top."""
    switch.param.update(sizing_mode="stretch_width", stylesheets=[_SWITCH])
    return side_card(switch, *contents, width="300px", gap="10px", padding="0 12px 10px")
