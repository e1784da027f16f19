"""The preview of a network before anything runs on it, with the reader's warnings and questions."""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn

from sbmviz.formats.catalog import FORMATS
from sbmviz.formats.questions import Interpretation, ReadingWarning
from sbmviz.live.intake.candidates import Answer, Candidate, node_rows
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.options.wording import FILE_CONTROLS, on_page
from sbmviz.results.base import Result
from sbmviz.views.base import View
from sbmviz.views.plots.network_picture import NetworkPicture
from sbmviz.views.session import Session
from sbmviz.views.widgets import Markup, Text, TextTable, button, card, frame_cells, restyle, stack, strip, theme

SHOWN_ROWS = 30
# A larger network is laid out only once it is in use.
MOST_PICTURED = 300_000
_FINDINGS = """
:host { color: var(--ink); font-size: 13px; line-height: 1.4; overflow-wrap: anywhere; flex: none !important; }
dl { display: flex; flex-wrap: wrap; gap: 4px 32px; margin: 0 0 6px; }
dt { color: var(--muted); font-size: 11.5px; }
dd { margin: 0; font-size: 18px; font-weight: 600; font-variant-numeric: tabular-nums; }
ul { margin: 0 0 4px; padding: 6px 0 0 18px; border-top: 1px solid var(--line); max-height: 130px; overflow: auto; }
p { margin: 2px 0 8px; padding: 8px 12px; border-left: 4px solid var(--warn); border-radius: 4px;
  background: color-mix(in srgb, var(--warn) 10%, transparent); }
h3 { margin: 0 0 8px; font-size: 14px; font-weight: 400; }
:host(.stale) { opacity: 0.4; transition: opacity 0.2s 0.3s; }
"""
_TEXT = theme.css(color="var(--ink)", font_size="13px", overflow_wrap="anywhere", flex="1 1 0px")
_ABREAST = theme.css(gap=f"{theme.GAP}px", flex="none") + ":host > div { align-self: stretch !important; }"
_ANSWER = f"""
:host {{ color: var(--ink); font-size: 12.5px; line-height: 1.35; overflow-wrap: anywhere; flex: 1 1 auto !important; }}
h4 {{ margin: 4px 0 2px; font-size: 13.5px; }}
p {{ margin: 0 0 4px; }}
.muted {{ color: var(--muted); }}
svg {{ display: block; width: 100%; height: 120px; margin: 4px 0; stroke-linecap: round; fill: none; }}
.edges {{ stroke: {theme.INK}; stroke-opacity: 0.7; stroke-width: 1.6; }}
.nodes {{ stroke: {theme.ACCENT}; }}
"""


class PreviewView(View):
    """`candidate` is the last one made, and `pending` says what is being done to replace it."""

    def __init__(self, session: Session, use: Callable[[], Any], choose: Callable[[Interpretation], Any]) -> None:
        super().__init__(session)
        self.candidate: Candidate | None = None
        self.pending = ""
        self.in_use = False
        self._shown: Candidate | None = None
        one_line = theme.css(font_size="16px", height="22px", overflow="hidden", word_break="break-all")
        self._title = Text(kind="heading", stylesheets=[one_line])
        self._state = Text(kind="muted", sizing_mode=None, stylesheets=[theme.css(flex="none", max_width="55%")])
        self.use = button("Use this network", use, primary=True, stylesheets=[theme.css(flex="none")])
        self._findings = Markup(stylesheets=[_FINDINGS])
        self._choose, self.doubts = choose, stack()
        self.doubts.margin = (0, 0, 6, 0)
        summary = card(self._title, self._findings, self.doubts, tools=[self._state, self.use])
        restyle(summary, flex="none", height="auto", padding="8px 12px 4px")
        restyle(summary.objects[0], flex_wrap="nowrap", min_height="32px")
        self._head, self._nodes = TextTable("First rows of the file"), TextTable("First nodes")
        self._head_title = Text(kind="heading")
        self._head_card = card(self._head_title, self._head)
        self._nodes_card = card("First nodes", self._nodes)
        self._picture_title = Text(kind="heading")
        self.picture = NetworkPicture(session, self._picture_title)
        tables = theme.column(self._head_card, self._nodes_card)
        below = theme.row(tables, restyle(self.picture.layout, theme.filling(1.25)))
        self.answers = pn.Row(sizing_mode="stretch_width", stylesheets=[_ABREAST], visible=False)
        self.layout = theme.column(summary, self.answers, below)

    def watched(self, snapshot: Snapshot) -> tuple:
        return (self.candidate, self.pending, self.in_use, snapshot.network, snapshot.best is None)

    def draw(self, snapshot: Snapshot) -> None:
        candidate = self.candidate
        usable = candidate is not None and candidate.source is not None
        label = "Find its groups" if self.in_use else "Use this network"
        label = "Open the result" if candidate and isinstance(candidate.source, Result) else label
        self.use.param.update(label=label, disabled=bool(self.pending) or not usable)
        state = f"The run is still on “{snapshot.network.title[:32] or 'your network'}”."
        if usable:
            state = f"Only a preview. {state}" + ("" if snapshot.best is None else " Its results will be kept.")
        self.use.visible = candidate is None or not candidate.answers
        self._state.value = self.pending or ("This is the network in use." if self.in_use else state)
        self._findings.css_classes = ["stale"] if self.pending else []
        if candidate is not None and candidate is not self._shown:
            self._shown = candidate
            self._describe(candidate)

    def _describe(self, candidate: Candidate) -> None:
        network, reading = candidate.network, candidate.reading
        doubts = reading.doubts if reading is not None and network is not None else ()
        self._title.value, self._findings.object = candidate.title, _findings(candidate, set(map(str, doubts)))
        self.doubts.param.update(objects=[_doubt_row(doubt, self._choose) for doubt in doubts], visible=bool(doubts))
        cards = [_answer_card(answer, self._choose) for answer in candidate.answers]
        self.answers.param.update(objects=cards, visible=bool(cards))
        self._head_card.visible = reading is not None and not reading.head.empty
        if reading is not None:
            self._head_title.value = "First rows" + (f" · {FORMATS[reading.format].title}" if reading.format else "")
            self._head.fill(*frame_cells(reading.head[:SHOWN_ROWS], reading.endpoints))
        self._nodes_card.visible = network is not None
        self.picture.layout.visible = network is not None and network.n_nodes + network.n_edges <= MOST_PICTURED
        self.children = [self.picture] if self.picture.layout.visible else []
        if network is not None:
            self._nodes.fill(*frame_cells(node_rows(network, np.arange(min(network.n_nodes, SHOWN_ROWS)))))
            self.picture.proposed = candidate.inputs
            self.picture.paint(network, candidate.groups)
            kind = "planted" if candidate.source is network else "saved"
            self._picture_title.value = "Network" if candidate.groups is None else f"Network, in its {kind} groups"


def _findings(candidate: Candidate, shown_apart: set[str]) -> str:
    facts = "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in candidate.facts.items())
    worded = (on_page(note, candidate.controls) for note in candidate.notes if note not in shown_apart)
    notes = "".join(f"<li>{escape(note)}</li>" for note in worded)
    top = f'<p role="alert">{escape(candidate.error)}</p>' if candidate.error else f"<dl>{facts}</dl>"
    if candidate.answers:
        top = f'<h3 role="status">{escape(candidate.error)}</h3>'
    return top + (f'<ul aria-label="Notes">{notes}</ul>' if notes else "")


def _doubt_row(doubt: ReadingWarning, choose: Callable[[Interpretation], Any]) -> pn.Row:
    """One of the reader's warnings about a file, with a button that takes the other reading."""
    text = on_page(doubt.text, FILE_CONTROLS)
    parts: list[Any] = [Markup(f'<div role="alert">{escape(text)}</div>', stylesheets=[_TEXT])]
    if doubt.remedy is not None:
        parts.append(button(doubt.remedy.label, partial(choose, doubt.remedy)))
    return restyle(theme.bar(*parts, padding="5px 8px 5px 12px"), theme.WARNING_BOX)


def _answer_card(answer: Answer, choose: Callable[[Interpretation], Any]) -> pn.Column:
    """One possible reading of an unclear file, with a button that takes it."""
    choice, network = answer.choice, answer.network
    lines = [("", network.summary if network else ""), ("muted", "" if choice.options is None else choice.example)]
    body = "".join(f'<p class="{kind}">{escape(text)}</p>' for kind, text in lines if text)
    words = Markup(f"<h4>{escape(choice.label)}</h4>{_sketch(answer)}{body}", stylesheets=[_ANSWER])
    label = "Add to the network in use" if choice.options is None else "Read it this way"
    take = restyle(button(label, partial(choose, choice), sizing_mode="stretch_width"), flex="none")
    return restyle(strip(words, take), flex="1 1 0px", min_width=0, height="auto", padding="6px 12px 12px")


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
