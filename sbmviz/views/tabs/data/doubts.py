"""The reader's warnings about a file, each with a button that takes the other reading."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Any

import panel as pn

from sbmviz.formats.questions import Interpretation, ReadingWarning
from sbmviz.views.widgets import Markup, button, stack, theme

_TEXT = theme.css(color="var(--ink)", font_size="13px", overflow_wrap="anywhere", flex="1 1 0px")
_BOX: dict[str, Any] = {
    "padding": "5px 8px 5px 12px",
    "border_left": "4px solid var(--warn)",
    "border_radius": "4px",
    "background": "color-mix(in srgb, var(--warn) 10%, transparent)",
}


class DoubtList:
    def __init__(self, choose: Callable[[Interpretation], Any]) -> None:
        self._choose = choose
        self.layout = stack(gap=4)

    def show(self, doubts: Sequence[ReadingWarning]) -> None:
        self.layout.param.update(objects=list(map(self._row, doubts)), visible=bool(doubts), margin=(0, 0, 6, 0))

    def _row(self, doubt: ReadingWarning) -> pn.Row:
        parts: list[Any] = [Markup(f'<div role="alert">{escape(doubt.text)}</div>', stylesheets=[_TEXT])]
        if doubt.remedy is not None:
            parts.append(button(doubt.remedy.label, partial(self._choose, doubt.remedy)))
        return theme.bar(*parts, **_BOX)
