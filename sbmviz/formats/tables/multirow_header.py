"""Several rows of labels above a matrix: one holds the names, and the others, called bands, hold categories."""

import pandas as pd

from sbmviz.formats.tables.table import Row, cells_at
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, folded, is_label

# Labels are sought in the first number of rows and columns, and entries are examined in the second number of columns.
_LABELS, _WIDE = 8, 60


def find_bands(grid: pd.DataFrame, rows: list[Row], width: int) -> tuple[pd.DataFrame, Row, list[Row]] | None:
    """The body, header and bands, if a block of numbers has names to its left and several rows of labels above."""
    if width < 4 or len(rows) < 4 or any(titles.endpoint_pairs(row, weak=False) for row in rows[:_LABELS]):
        return None
    rows = [row + [""] * (width - len(row)) for row in rows]
    corner = _by_repeated_names(grid, rows) or _by_block_of_numbers(rows)
    if corner is None:
        return None
    top, left = corner
    labels = [row for row in rows[:top] if sum(map(bool, row[left:])) > 1]
    if len(labels) < 2 or any(titles.endpoint_pairs(row[:left]) for row in rows[:top]):
        return None
    used = [at for at in range(left, width) if any(row[at] for row in labels)]
    sides = {folded(cell) for at in range(left) for cell in as_text(grid[at])}
    names = _names(labels, used, sides)
    if names is None:
        return None
    # The titles of the columns on the left may stand in any of the rows.
    corner_titles = [next(filter(None, cells_at(rows[:top][::-1], at)), "") for at in range(left)]
    bands = [row for row in labels if row is not names]
    return _without_repeated_labels(grid.iloc[top:], labels, left), corner_titles + names[left:], bands


def _by_repeated_names(grid: pd.DataFrame, rows: list[Row]) -> tuple[int, int] | None:
    """The first row and column of entries, where a row and a column hold the same names, even numbers."""
    for left in range(1, min(_LABELS, len(rows[0]) - 3)):
        side = as_text(grid[left - 1].iloc[: 2 * len(rows[0])])
        for top in range(2, min(_LABELS, len(rows) - 3)):
            names, below = [cell for cell in rows[top - 1][left:] if cell], [cell for cell in side[top:] if cell]
            banded = any(is_label(cell) for row in rows[: top - 1] for cell in row[left:][:_WIDE])
            repeated = len(names) == len(set(names)) > 2 and sorted(names) == sorted(below)
            if banded and repeated and not _are_entries(rows, top, left):
                # Bands may also lie between the names and the entries.
                inner = _by_block_of_numbers(rows) or (top, left)
                return max(top, inner[0]), max(left, inner[1])
    return None


def _are_entries(rows: list[Row], top: int, left: int) -> bool:
    """A row of a symmetric matrix repeats a column too. It has a name or an entry before it, and no band above it."""
    corner, cells = rows[top - 1][:left], rows[top - 1][left:]
    labels = [len(set(filter(is_label, row[left:]))) for row in rows[: top - 1]]
    if any(map(is_label, cells)) or any(1 < count < sum(map(bool, cells)) for count in labels):
        return False
    return (any(corner) and not is_label(corner[-1])) or any("." in cell for cell in cells)


def _by_block_of_numbers(rows: list[Row]) -> tuple[int, int] | None:
    lower = rows[max(2, len(rows) // 2) :]
    texts = [at for at in range(min(_LABELS, len(rows[0]) - 3)) if any(map(is_label, cells_at(lower, at)))]
    if not texts:
        return None
    left = texts[-1] + 1
    entries = [cell for row in lower for cell in row[left:][:_WIDE]]
    labelled = [at for at, row in enumerate(rows[: min(_LABELS, len(rows) - 2)]) if _are_labels(row[left:][:_WIDE])]
    if not labelled or sum(map(is_label, entries)) > len(entries) / 4:
        return None
    top = labelled[-1] + 1
    # Each row of a matrix has a name of its own, in one cell or in two.
    keys = [tuple(row[:left]) for row in rows[top:] if any(row[:left])]
    return (top, left) if len(set(keys)) == len(keys) > 1 else None


def _are_labels(cells: Row) -> bool:
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and sum(map(is_label, filled)) > len(filled) / 2


def _names(labels: list[Row], used: list[int], sides: set[str]) -> Row | None:
    """The row that names every column once, or two that do so together, as a genus and a species do."""

    def distinct(row: Row) -> bool:
        return len({row[at] for at in used} - {""}) >= max(3, 0.9 * len(used))

    if whole := list(filter(distinct, labels)):
        return max(whole[::-1], key=lambda row: sum(folded(row[at]) in sides for at in used) > len(used) / 2)
    joined = [" ".join(filter(None, cells)) for cells in zip(forward_filled(labels[-2]), labels[-1], strict=False)]
    return joined if distinct(joined) else None


def forward_filled(band: list[str]) -> list[str]:
    """Blanks take the text before them, as a spreadsheet stores a merged cell's text only in its first place."""
    spread: list[str] = []
    for cell in band:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread


def _without_repeated_labels(body: pd.DataFrame, labels: list[Row], left: int) -> pd.DataFrame:
    """Large sheets repeat their labels below the entries."""
    heads = [row[left:][:_WIDE] for row in labels]
    while len(body) > 1 and as_text(body.iloc[-1, left : left + _WIDE]) in heads:
        body = body.iloc[:-1]
    return body
