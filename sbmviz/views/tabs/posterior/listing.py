"""The nodes and links that deserve a second look."""

from html import escape
from typing import Any

import panel as pn

from sbmviz.palette import group_colours
from sbmviz.views.tabs.posterior.analysis import Findings
from sbmviz.views.widgets import Text, card, select, theme

_CHOICES = {"Uncertain nodes": "uncertain_nodes", "Missing links": "missing_links", "Spurious links": "spurious_links"}
_CAPTIONS = {
    "uncertain_nodes": "The nodes that change groups most, with the share of samples spent in each.",
    "missing_links": "Unlinked pairs that the groups most expect. The score is the odds for the link.",
    "spurious_links": "Links that the groups least expect. The score is the odds for the link.",
}
_NONE = {
    "uncertain_nodes": "No node ever left its group.",
    "missing_links": "Every pair of nodes is linked.",
    "spurious_links": "The network has no links between different nodes.",
}
_STYLE = """
:host { overflow-y: auto; scrollbar-width: thin; color: var(--ink); }
table { width: 100%; table-layout: fixed; border-collapse: collapse; font-size: 12.5px; }
th { position: sticky; top: 0; background: var(--card); color: var(--muted); font-size: 11.5px; font-weight: 400; }
th, td { padding: 3px 6px 3px 0; text-align: left; white-space: nowrap; overflow: hidden; text-overflow: ellipsis; }
td { border-top: 1px solid var(--line); font-variant-numeric: tabular-nums; }
.links :is(th, td):last-child { width: 64px; text-align: right; }
.nodes th + th { width: 82px; }
i { display: inline-block; width: 9px; height: 9px; margin-right: 4px; border-radius: 50%; }
span { display: inline-block; min-width: 22px; margin-right: 5px; color: var(--muted); }
"""


class Listing:
    def __init__(self) -> None:
        self.choice = select("List", _CHOICES, inline=True)
        self.choice.stylesheets += [":host(.inline) .bk-input { max-width: 140px; }"]
        sheets = [_STYLE, theme.filling()]
        self.table = pn.pane.HTML(
            sizing_mode="stretch_both", margin=(0, 0, 4, 0), stylesheets=sheets, disable_math=True
        )
        self._caption, self._overlay = Text(kind="caption"), Text(kind="overlay")
        self.layout = card("In doubt", self.table, self._overlay, caption=self._caption, tools=[self.choice])

    def wait(self) -> None:
        self.table.object, self._caption.value, self._overlay.value = "", "", "Working it out…"

    def show(self, findings: Findings | None) -> None:
        if findings is None or findings.table.empty:
            self.table.object = self._caption.value = ""
            self._overlay.value = _NONE[findings.listing] if findings else "Will list doubtful nodes and links."
            return
        if findings.listing == "uncertain_nodes":
            kind, titles = "nodes", ("Node", "Group", "Or else")
            rows = [
                _name(row.name) + _group(row.group, row.probability) + _group(row.second_group, row.second_probability)
                for row in findings.table.itertuples()
            ]
        else:
            ends = ("From", "To") if findings.posterior.network.directed else ("Between", "And")
            kind, titles = "links", (*ends, "Score")
            rows = [f"{_name(r.source)}{_name(r.target)}<td>{r.score:#.3g}</td>" for r in findings.table.itertuples()]
        head = "".join(f"<th>{title}</th>" for title in titles)
        self.table.object = f'<table class="{kind}"><tr>{head}</tr><tr>{"</tr><tr>".join(rows)}</tr></table>'
        self._caption.value, self._overlay.value = _CAPTIONS[findings.listing], ""


def _name(name: Any) -> str:
    text = escape(str(name)[:200])
    return f'<td title="{text}">{text}</td>'


def _group(group: int, probability: float) -> str:
    share = "&lt;1%" if probability < 0.005 else "&gt;99%" if probability > 0.995 else f"{probability:.0%}"
    return f'<td><i style="background:{group_colours(group)}"></i><span>{group}</span>{share}</td>'
