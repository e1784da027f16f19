"""The small card that an object shows in a notebook's cell."""

from collections.abc import Mapping, Sequence
from html import escape

_CELL = 'style="text-align:left;padding:2px 14px 2px 0;background:none;font-weight:{}"'


def summary_card(
    kind: str, title: str, facts: Mapping[str, str], table: Sequence[Sequence[str]] = (), remarks: Sequence[str] = ()
) -> str:
    """The table's cells are HTML, and its first row is its head. All else is text. It takes the page's own colours."""
    pairs = [[f'<span style="opacity:.7">{escape(name)}</span>', escape(value[:300])] for name, value in facts.items()]
    parts = [
        f"<b>{kind}</b> {escape(title[:200])}",
        _table(pairs, head=False),
        _table(table, head=True) * (len(table) > 1),
    ]
    parts += [f'<div style="opacity:.8;max-width:46em">{escape(remark)}</div>' for remark in remarks]
    # The classes keep a notebook from setting names with dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore" style="font-size:13px">{"".join(parts)}</div>'


def _table(rows: Sequence[Sequence[str]], *, head: bool) -> str:
    lines = (
        "".join(f"<td {_CELL.format(600 if head and not place else 400)}>{cell}</td>" for cell in row)
        for place, row in enumerate(rows)
    )
    body = "".join(f'<tr style="background:none">{line}</tr>' for line in lines)
    return f'<table style="margin:4px 0;border:none;table-layout:auto;font-size:inherit">{body}</table>'
