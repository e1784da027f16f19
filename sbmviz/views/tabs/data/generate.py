"""The form for networks with planted groups."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from sbmviz.generators import catalog
from sbmviz.generators.catalog import FORM_CONTROLS, GENERATORS, Generator
from sbmviz.generators.sizing import in_words
from sbmviz.inference.result import Fit
from sbmviz.live.intake import candidates
from sbmviz.live.intake.size_guard import SizeGuard
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.options import EdgeOptions, decades, settings_of
from sbmviz.views.base import View
from sbmviz.views.controls.typed import TextArea
from sbmviz.views.session import Session
from sbmviz.views.widgets import Markup, Slider, Text, button, checkbox, field, folded, number, select, stack, theme

MATRIX, FITTED = "matrix", "fitted"
_OTHERS = {
    MATRIX: ("Your own block matrix", "Any groups, with the chance of an edge for each pair of them."),
    FITTED: (
        "Drawn from the current fit",
        "A random network from the best fit so far. Whatever it lacks, the model has missed.",
    ),
}
_TITLES = {name: each.title for name, each in GENERATORS.items()} | {name: each[0] for name, each in _OTHERS.items()}
_THRESHOLDS = {
    "Detectability": (theme.WARM, "Weaker groups cannot be told from chance in a large network."),
    "MDL": (theme.ACCENT, "Stronger groups shorten the description, so a fit keeps them."),
}
_ON_EDGES = settings_of(EdgeOptions)
_EXAMPLE = "0.30 0.01 0.05\n0.01 0.30 0.05\n0.05 0.05 0.01"
_TYPED = "textarea.bk-input { font-family: ui-monospace, monospace; white-space: pre; resize: none; }"
_MARKS = """
:host { color: var(--muted); font-size: 11.5px; line-height: 1.3; }
.track { position: relative; height: 8px; margin: 0 7px 6px; }
.track i { position: absolute; translate: -50%; }
i { display: inline-block; border: 5px solid transparent; border-top: none; border-bottom: 8px solid var(--mark); }
p { margin: 0 0 5px; }
b { color: var(--ink); font-weight: 600; }
"""
# In a short window the question stays in sight while the form scrolls.
_STICKY = theme.css(padding="8px 12px 10px", position="sticky", bottom=0, box_shadow="0 0 0 10px var(--card)")
_WORDS = ":host { color: var(--ink); font-size: 13px; line-height: 1.4; } b { display: block; font-weight: 600; }"


class GeneratorForm(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.kind = select("Kind of network", {title: name for name, title in _TITLES.items()})
        self.sliders: dict[str, dict[str, Slider]] = {}
        self.directed = checkbox(FORM_CONTROLS["directed"].title)
        area = partial(field, TextArea, session=session, max_length=100_000)
        self.sizes = area(
            FORM_CONTROLS["sizes"].title, _TYPED, check=candidates.typed_sizes, value="40 40 120", height=52
        )
        chances = f"{FORM_CONTROLS['probabilities'].title}, a row for each group"
        self.matrix = area(chances, _TYPED, check=candidates.typed_chances, value=_EXAMPLE, height=130)
        self.seed = 0
        self._fit: Fit | None = None
        self._about, self._fields = Text(kind="muted"), stack(gap=10)
        self._marks = Markup(stylesheets=[_MARKS])
        self._parts = {MATRIX: stack(self.sizes, self.matrix, gap=8), FITTED: stack()}
        self._again = button("Draw again", self.redraw)
        again = theme.bar(self.directed, pn.HSpacer(), self._again, min_height="32px")
        sliders = stack(self._fields, self._marks, gap=0)
        self.edge_sliders = {
            name: Slider(label=each.title, hint=each.help, stops=each.stops, value=each.default)
            for name, each in _ON_EDGES.items()
        }
        on_edges = stack(*self.edge_sliders.values(), gap=8)
        self._on_edges = stack(folded("options: weights and layers", on_edges), on_edges)
        self._guard = SizeGuard()
        self.cost = Markup(stylesheets=[_WORDS])
        self.yes = button("Draw it", self._confirm, primary=True, sizing_mode="stretch_width")
        self.question = theme.restyle(stack(self.cost, self.yes, gap=8), theme.WARNING_BOX, _STICKY)
        self.question.visible = False
        # The question comes last, so that it never moves a slider that is being dragged.
        heading = stack(self.kind, self._about, gap=2)
        self.layout = stack(heading, sliders, again, self._on_edges, self.question, gap=10)

    def request(self) -> tuple:
        return self._guard.request(_TITLES[self.kind.value], self._wanted())

    def _wanted(self) -> tuple:
        kind, options = self.kind.value, {"directed": self.directed.value, "seed": self.seed}
        if kind == FITTED:
            # A running chain keeps improving on its best, which must not regenerate the network unexpectedly.
            self._fit = self._fit or self.session.snapshot.best
            return (candidates.from_fit, self._fit, self.seed)
        self._fit = None
        options |= {name: one.value for name, one in self.edge_sliders.items() if one.value != _ON_EDGES[name].default}
        if kind == MATRIX:
            return (candidates.from_typed_matrix, self.sizes.value, self.matrix.value, options)
        generator = GENERATORS[kind]
        return (candidates.from_generator, generator.title, generator.function, self._values() | options)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.kind.value, self._values(), self._guard.held(self._wanted()))

    def draw(self, snapshot: Snapshot) -> None:
        kind = self.kind.value
        if kind not in self._parts:
            self._parts[kind] = stack(*self.sliders[kind].values(), gap=10)
        if self._parts[kind] not in self._fields.objects:
            self._fields.objects = [self._parts[kind]]
        self._about.value = _OTHERS[kind][1] if kind in _OTHERS else GENERATORS[kind].summary
        self._marks.object = "" if kind in _OTHERS else _marks(GENERATORS[kind], self._values())
        held = self._guard.held(self._wanted())
        self.question.visible, self._again.visible = held is not None, held is None
        if held is not None:
            cost = f"It takes about {in_words(held.n_bytes)} of memory."
            self.cost.object = f'<div role="alert"><b>Draw this large network?</b>{cost}</div>'
        self.directed.visible = self._on_edges.visible = kind != FITTED

    def _values(self) -> dict[str, Any]:
        kind = self.kind.value
        if kind in GENERATORS and kind not in self.sliders:
            generator = GENERATORS[kind]
            self.sliders[kind] = {
                each.name: _slider(each, generator.defaults[each.name], last=each is generator.sliders[-1])
                for each in generator.sliders
                if each.name not in _ON_EDGES
            }
        return {name: slider.value for name, slider in self.sliders.get(kind, {}).items()}

    def _confirm(self) -> None:
        self._guard.confirm(self._wanted())

    def redraw(self) -> None:
        self.seed += 1
        self._fit = None


def _slider(wanted: catalog.Range, value: float, *, last: bool) -> Slider:
    if wanted.log:
        stops: list[Any] = [round(stop) for stop in decades(0, 8) if wanted.low <= stop <= wanted.high]
    else:
        stops = np.round(np.arange(wanted.low, wanted.high + wanted.step / 2, wanted.step), 6).tolist()
        stops = [round(stop) for stop in stops] if isinstance(wanted.step, int) else stops
    symbol = "" if "_" in wanted.symbol else wanted.symbol
    slider = Slider(label=wanted.title, symbol=symbol, hint=wanted.help, stops=stops, value=value)
    if last:
        # The thresholds' marks must touch the track, so the sentence goes above it.
        theme.restyle(slider, "small { grid-row: 2; margin-bottom: 2px; }")
    return slider


def _marks(generator: Generator, values: dict[str, Any]) -> str:
    last, thresholds = generator.sliders[-1], generator.thresholds(**values)
    if not thresholds and not generator.thresholds():
        return ""
    marks, lines = "", ""
    for title, (colour, meaning) in _THRESHOLDS.items():
        if title in thresholds:
            share = (thresholds[title] - last.low) / (last.high - last.low)
            marks += f'<i style="--mark:{colour};left:{share:.1%}"></i>'
            mark = f'<i style="--mark:{colour}"></i>'
            lines += f"<p>{mark} <b>{title} threshold {number(round(thresholds[title], 2))}.</b> {meaning}</p>"
        else:
            lines += f"<p><b>{title} threshold: out of reach.</b> Raise the mean degree, or plant fewer groups.</p>"
    return f'<div class="track">{marks}</div>{lines}'
