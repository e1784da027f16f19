"""Telling a matrix from a list of edges."""

import re
from dataclasses import replace

import numpy as np

from sbmviz.formats.reading import Reading, listed
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import MISSING, as_text, is_word, mostly_numbers, to_number

TICKS = ("x", "X", "✓", "✔")


def as_matrix(table: Table, reading: Reading) -> Table | None:
    """The table with its row labels first and its entries after them, or None if it lists edges."""
    if reading.format == "edges" or (reading.columns and reading.format != "matrix"):
        return None
    trimmed, dropped = _without_text_columns(table)
    if trimmed is not table and is_matrix(trimmed):
        if dropped:
            reading.note(f"Skipped {listed(dropped, 5)} beside the matrix.")
        return trimmed
    return table if reading.format == "matrix" or is_matrix(table) else None


def _without_text_columns(table: Table) -> tuple[Table, list[str]]:
    """A matrix may have its labels in any column, and an index or remarks beside it."""
    if table.header is None or len(table.titles) < 4:
        return table, []
    written = dict(zip(table.titles, table.header, strict=True))
    words = {title: sum(is_word(c) and c not in TICKS for c in cells[:10]) for title, cells in table.sample.items()}
    texts = [title for title in table.titles if words[title] > len(table.sample[title][:10]) / 2]
    heads = set(map(loose, table.header))
    matching = [
        title for title in texts if sum(loose(c) in heads for c in table.sample[title]) > len(table.sample[title]) * 0.7
    ]
    # Two columns of text side by side are the ends of edges, unless one of them repeats the header.
    if not texts or (
        not matching and len(texts) > 1 and table.titles.index(texts[1]) - table.titles.index(texts[0]) < 3
    ):
        return table, []
    label = (matching or texts)[0]
    entries = [
        title for title in table.titles if title not in texts and written[title].lower() not in ("", "id", "index")
    ]
    kept = [label, *entries]
    sparse = _empty_share([cell for title in entries[:2] for cell in table.sample[title]]) >= 0.2
    if kept == table.titles or not (matching or (sparse and len(entries) > 2)):
        return table, []
    dropped = table.frame.columns.difference(kept, sort=False).tolist()
    return replace(table, frame=table.frame[kept], header=[written[title] for title in kept]), dropped


def is_matrix(table: Table) -> bool:
    rows, width = table.frame.shape
    columns = list(table.sample.values())[:200]
    if width < 3 or not rows or any(re.match(r"%\s*(a?sym|bip)\b", text) for text in table.comments):
        return False
    cells = [cell for column in columns[1:] for cell in column[:50]]
    if sum(is_word(cell) and cell not in TICKS for cell in cells) > len(cells) / 8:
        return False
    labels, named = columns[0], not mostly_numbers(columns[0]) and any(columns[0])
    distinct = len(set(labels)) >= 0.9 * len(labels)
    # The ends of edges are seldom 0 or blank, and the entries of a matrix often are.
    front = [cell for column in columns[1:3] for cell in column]
    gappy = sum(_empty_share(column) > 0 for column in columns[1:]) >= len(columns) / 2
    sparse = _empty_share(cells) >= 0.25 and _empty_share(front) >= 0.2 and (named or gappy)
    binary = all(cell in TICKS or not to_number(cell) > 1 for cell in cells)
    if table.header is None:
        if named:
            return distinct and width > 3 and (sparse or rows == width - 1)
        binary = binary and not any(to_number(cell) > 1 for cell in labels)
        if rows == width:
            square = np.nan_to_num([[to_number(cell) for cell in column[:10]] for column in columns[:10]])
            mirrored = np.allclose(square, square.T, rtol=1e-6, atol=0) and (width > 3 or not square.diagonal().any())
            return bool(binary or mirrored or width > 6 or (width > 3 and sparse))
        return (binary and rows > 2) or (width > 3 and min(map(_empty_share, columns[:2])) >= 0.4)
    shared = len(set(map(loose, table.header[1:])) & set(map(loose, as_text(table.frame.iloc[: 2 * width, 0]))))
    if shared >= max(2, (0.7 if named else 1) * max(rows, width - 1)):
        return True
    if titles.endpoint_pairs(table.header) or (any(map(titles.is_weight, table.header[1:4])) and width < 6):
        return False
    if rows == width and not named and table.header[0] and (sparse or binary or width > 6 or table.header[0].isdigit()):
        return True
    # In a path or a tree, the second column holds the first one's ids again.
    seconds = set(columns[1])
    if not named and not binary and len(seconds) > max(2, len(labels) / 2) and len(seconds - set(labels)) <= 1:
        return False
    return distinct and (sparse or width > 3 or not table.header[0] if named else width > 3 and (sparse or binary))


def _empty_share(cells: list[str]) -> float:
    return sum(cell.lower() in MISSING or to_number(cell) == 0 for cell in cells) / max(1, len(cells))


def loose(name: str) -> str:
    """A name without what R and retyping do to a header: "X12" for 12, "Ann.Lee" for "ann lee"."""
    return re.sub(r"\W|_", ".", re.sub(r"^X(?=\d)", "", name)).casefold()
