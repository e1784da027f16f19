"""The reader's warnings about a file, each with a button that takes the other reading."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Any

import panel as pn

from sbmviz.formats.questions import Interpretation, ReadingWarning
from sbmviz.views.widgets import Markup, button, stack, theme

_TEXT = (
    ":host { color: var(--ink); font-size: 13px; line-height: 1.4; overflow-wrap: anywhere; flex: 1 1 0 !important; }"
)
_BOX = {
    "padding": "5px 8px 5px 12px",
    "border_left": f"4px solid {theme.WARN}",
    "border_radius": "4px",
    "background": f"color-mix(in srgb, {theme.WARN} 10%, transparent)",
}


class DoubtList:
    def __init__(self, choose: Callable[[Interpretation], Any]) -> None:
        self._choose = choose
        self.layout = stack(gap=4)

    def show(self, doubts: Sequence[ReadingWarning]) -> None:
        self.layout.param.update(objects=list(map(self._row, doubts)), visible=bool(doubts), margin=(0, 0, 6, 0))

    def _row(self, doubt: ReadingWarning) -> pn.Row:
        parts = [Markup(f'<div role="alert">{escape(doubt.text)}</div>', stylesheets=[_TEXT])]
        if doubt.remedy is not None:
            parts.append(button(doubt.remedy.label, partial(self._choose, doubt.remedy)))
        return theme.bar(*parts, **_BOX)
