"""The readings of an unclear file, side by side, each with a button that takes it."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from typing import Any

import panel as pn

from sbmviz.formats.questions import MOST_CHOICES, Interpretation
from sbmviz.live.intake.answers import Answer
from sbmviz.views.widgets import Markup, button, strip, theme

_STYLE = f"""
:host {{ color: var(--ink); font-size: 12.5px; line-height: 1.35; overflow-wrap: anywhere; flex: 1 1 auto !important; }}
h4 {{ margin: 4px 0 2px; font-size: 13.5px; }}
p {{ margin: 0 0 4px; }}
.muted {{ color: var(--muted); }}
svg {{ display: block; width: 100%; height: 120px; margin: 4px 0; stroke-linecap: round; fill: none; }}
.edges {{ stroke: {theme.INK}; stroke-opacity: 0.7; stroke-width: 1.6; }}
.nodes {{ stroke: {theme.ACCENT}; }}
"""


class AnswerCards:
    def __init__(self, choose: Callable[[Interpretation], Any]) -> None:
        self._choose = choose
        self.shown: Sequence[Answer] = ()
        places = range(MOST_CHOICES)
        self._texts = [Markup(stylesheets=[_STYLE]) for _ in places]
        self.buttons = [button("", partial(self.take, at), sizing_mode="stretch_width") for at in places]
        self._cards = [strip(text, taker) for text, taker in zip(self._texts, self.buttons, strict=True)]
        for card, taker in zip(self._cards, self.buttons, strict=True):
            card.stylesheets += [theme.css(flex="1 1 0px", min_width=0, height="auto", padding="6px 12px 12px")]
            taker.stylesheets += [theme.css(flex="none")]
        sheets = [theme.css(gap=f"{theme.GAP}px", flex="none"), ":host > div { align-self: stretch !important; }"]
        self.layout = pn.Row(*self._cards, sizing_mode="stretch_width", stylesheets=sheets, visible=False)

    def show(self, answers: Sequence[Answer]) -> None:
        self.shown, self.layout.visible = answers, bool(answers)
        for at, card in enumerate(self._cards):
            card.visible = at < len(answers)
        for answer, text, taker in zip(answers, self._texts, self.buttons, strict=False):
            text.object = _described(answer)
            taker.label = "Add to the network in use" if answer.choice.options is None else "Read it this way"

    def take(self, at: int) -> None:
        if at < len(self.shown):
            self._choose(self.shown[at].choice)


def _described(answer: Answer) -> str:
    choice, network = answer.choice, answer.network
    lines = [("", network.summary if network else ""), ("muted", "" if choice.options is None else choice.example)]
    body = "".join(f'<p class="{kind}">{escape(text)}</p>' for kind, text in lines if text)
    return f"<h4>{escape(choice.label)}</h4>{_sketch(answer)}{body}"


def _sketch(answer: Answer) -> str:
    if answer.network is None or answer.positions is None:
        return ""
    points = [f"{100 * x:.0f} {100 * y:.0f}" for x, y in answer.positions]
    edges = "".join(f"M{points[one]}L{points[other]}" for one, other in answer.network.edges.tolist())
    nodes, size = "".join(f"M{point}h0" for point in points), 10 if len(points) < 40 else 5
    return (
        f'<svg viewBox="-106 -106 212 212" role="img" aria-label="A sketch of the network"><path class="edges" '
        f'd="{edges}"/><path class="nodes" stroke-width="{size}" d="{nodes}"/></svg>'
    )
