"""The nodes and links that deserve a second look."""

from html import escape
from typing import Any

import pandas as pd

from sbmviz.colours.colouring import table_rgb
from sbmviz.colours.palette import as_hex
from sbmviz.text.words import counted
from sbmviz.views.tabs.posterior.analysis import Findings
from sbmviz.views.widgets import Markup, Text, card, select, theme

_CHOICES = {
    "Uncertain nodes": "uncertain_nodes",
    "Unstable groups": "stability",
    "Missing links": "missing_links",
    "Spurious links": "spurious_links",
}
_MOST_GROUPS = 100
_CAPTIONS = {
    "uncertain_nodes": "The nodes that change groups most, with the share of samples spent in each.",
    "stability": "The largest groups that some chain does not find on its own, and how well the chains match them.",
    "missing_links": "Unlinked pairs that the groups most expect. The score is the odds for the link.",
    "spurious_links": "Links that the groups least expect. The score is the odds for the link.",
}
_NONE = {
    "uncertain_nodes": "No node ever left its group.",
    "stability": "Stability compares chains, so it needs two or more that have arrived.",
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
.groups :is(th, td):not(:first-child) { text-align: right; }
i { display: inline-block; width: 9px; height: 9px; margin-right: 4px; border-radius: 50%; }
span { display: inline-block; min-width: 22px; margin-right: 5px; color: var(--muted); }
"""


class Listing:
    def __init__(self) -> None:
        self.choice = select("List", _CHOICES, inline=True)
        self.choice.stylesheets += [":host(.inline) .bk-input { max-width: 140px; }"]
        sheets = [_STYLE, theme.filling()]
        self.table = Markup(sizing_mode="stretch_both", margin=(0, 0, 4, 0), stylesheets=sheets)
        self._caption, self._overlay = Text(kind="caption"), Text(kind="overlay")
        self._suggested: str | None = self.choice.value
        self.layout = card("In doubt", self.table, self._overlay, caption=self._caption, tools=[self.choice])

    def wait(self) -> None:
        self.table.object, self._caption.value, self._overlay.value = "", "", "Working it out…"

    def suggest(self, listing: str) -> None:
        """Change the list, until the user has chosen one."""
        if self.choice.value != self._suggested:
            self._suggested = None
        else:
            self.choice.value = self._suggested = listing

    def show(self, findings: Findings | None) -> None:
        if findings is None or (table := _doubts(findings)).empty:
            self.table.object = self._caption.value = ""
            waiting = "Will list doubtful nodes, groups and links."
            self._overlay.value = findings.holds or _NONE[findings.listing] if findings else waiting
            return
        titles: tuple[str, ...]
        if findings.listing == "stability":
            kind, titles = "groups", ("Group", "Nodes", "Found by", "Overlap")
            rows = [
                f"<td>{_swatch(findings, group)}</td><td>{size:,}</td><td>{counted(chains, 'chain')}</td>"
                f"<td>{overlap:.0%}</td>"
                for group, size, chains, _, overlap in table.itertuples()
            ]
        elif findings.listing == "uncertain_nodes":
            kind, titles = "nodes", ("Node", "Group", "Or else")
            rows = [
                _name(row.name)
                + _group(findings, row.group, row.probability)
                + _group(findings, row.second_group, row.second_probability)
                for row in table.itertuples()
            ]
        else:
            ends = ("From", "To") if findings.posterior.network.directed else ("Between", "And")
            kind, titles = "links", (*ends, "Score")
            rows = [f"{_name(r.source)}{_name(r.target)}<td>{r.score:#.3g}</td>" for r in table.itertuples()]
        head = "".join(f"<th>{title}</th>" for title in titles)
        self.table.object = f'<table class="{kind}"><tr>{head}</tr><tr>{"</tr><tr>".join(rows)}</tr></table>'
        self._caption.value, self._overlay.value = _CAPTIONS[findings.listing], ""


def _doubts(findings: Findings) -> pd.DataFrame:
    table = findings.table
    return table[table["stability"] < 1].head(_MOST_GROUPS) if findings.listing == "stability" else table


def _name(name: Any) -> str:
    text = escape(str(name)[:200])
    return f'<td title="{text}">{text}</td>'


def _group(findings: Findings, group: int, probability: float) -> str:
    share = "&lt;1%" if probability < 0.005 else "&gt;99%" if probability > 0.995 else f"{probability:.0%}"
    return f"<td>{_swatch(findings, group)}{share}</td>"


def _swatch(findings: Findings, group: int) -> str:
    return f'<i style="background:{as_hex(table_rgb(findings.colours, group))[0]}"></i><span>{group}</span>'
