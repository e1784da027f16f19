"""The small card that an object shows in a notebook's cell."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

import pandas as pd

_CELL = 'style="text-align:left;padding:2px 14px 2px 0;background:none;font-weight:{}"'


def summary_card(
    kind: str,
    title: str,
    facts: Mapping[str, str],
    table: pd.DataFrame | None = None,
    colours: Iterable[str] = (),
    remarks: Sequence[str] = (),
) -> str:
    """Everything is shown as text, in the page's own colours. Each row of the table begins with a coloured dot."""
    pairs = [[f'<span style="opacity:.7">{escape(name)}</span>', escape(value[:300])] for name, value in facts.items()]
    parts = [f"<b>{kind}</b> {escape(title[:200])}", _table(pairs, head=False)]
    if table is not None and len(table):
        rows = [[_cell(value) for value in row] for row in [table.columns, *table.itertuples(index=False)]]
        for row, colour in zip(rows[1:], colours, strict=True):
            row[0] = f'<span style="color:{colour}">●</span> {row[0]}'
        parts.append(_table(rows, head=True))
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


def _cell(value: object) -> str:
    return f"{value:,}" if isinstance(value, int) else escape(str(value)[:90])
