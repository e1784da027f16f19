"""Asking before a large network is drawn."""

from collections.abc import Callable
from typing import Any

from sbmviz.generators.sizing import OverAllowance, in_words
from sbmviz.views.widgets import Markup, button, stack, theme

_BOX = theme.css(
    padding="8px 12px 10px",
    border_left="4px solid var(--warn)",
    border_radius="4px",
    background="color-mix(in srgb, var(--warn) 10%, var(--card))",
    # In a short window it stays in sight while the form scrolls.
    position="sticky",
    bottom=0,
    box_shadow="0 0 0 10px var(--card)",
)
_WORDS = ":host { color: var(--ink); font-size: 13px; line-height: 1.4; } b { display: block; font-weight: 600; }"


class SizeQuestion:
    def __init__(self, confirm: Callable[[], Any]) -> None:
        self.words = Markup(stylesheets=[_WORDS])
        self.yes = button("Draw it", confirm, primary=True, sizing_mode="stretch_width")
        self.layout = stack(self.words, self.yes, gap=8)
        self.layout.param.update(stylesheets=[*self.layout.stylesheets, _BOX], visible=False)

    def show(self, size: OverAllowance | None) -> None:
        self.layout.visible = size is not None
        if size is not None:
            cost = f"It takes about {in_words(size.n_bytes)} of memory."
            self.words.object = f'<div role="alert"><b>Draw this large network?</b>{cost}</div>'
