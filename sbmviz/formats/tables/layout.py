"""Finding the table in a grid of cells: what stands above it, its header, and rows that do not fit."""

import re
from dataclasses import replace
from statistics import mode

import numpy as np
import pandas as pd

from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.header import comment_header, has_row_names, is_header, names_ends, reads_as_titles
from sbmviz.formats.tables.multirow_header import find_bands
from sbmviz.formats.tables.splitter import SPACES, Splitter
from sbmviz.formats.tables.table import WIDE, Row, Table, cells_at, recurs, refitted, top_rows
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import blank, is_number, is_text, is_word, mostly_numbers, to_number, to_numbers
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, quoted

_PREAMBLE_ROWS = 30


def find_table(grid: pd.DataFrame, reading: Reading, text: Splitter | None = None, quoted_names: bool = False) -> Table:
    """`text` made the grid, unless it is a sheet's. With `quoted_names`, only each row's first number was quoted."""
    # Where spaces separate the cells, a title or a name may have been cut into words.
    comments, spaced, unit = (text.comments, text.separator == SPACES, "Line") if text else ([], False, "Row")
    if grid.empty:
        raise ValueError("The file holds no rows of data. Export it again.")
    rows = top_rows(grid)
    while grid.shape[1] > 1 and not any(row[0] for row in rows) and blank(grid[0]).all():
        grid, rows = grid.iloc[:, 1:].set_axis(range(grid.shape[1] - 1), axis=1), [row[1:] for row in rows]
    if reading.format == "adjlist" or _are_lists(rows, spaced, reading):
        return Table.of(grid, None, unit=unit, ragged=True)
    width = mode(map(len, reversed(rows[1:] or rows)))
    if not (spaced or reading.header is False or reading.columns) and (banded := find_bands(grid, rows, width)):
        body, names, bands = banded
        table = Table.of(_fitted(body, names, width, spaced, unit), names, unit=unit)
        return replace(table, bands=[dict(zip(table.titles, band, strict=False)) for band in bands])
    if start := _count_preamble(rows, grid.index[: len(rows)].tolist(), width):
        first = " ".join(filter(None, rows[0]))
        reading.note(f"Skipped {counted(start, unit.lower())} above the table, from {quoted(first)}.")
    above = [text for line, text in comments if line < grid.index[start]]
    grid, rows = grid.iloc[start:], rows[start:]
    remarked = comment_header(above[-1], width) if above and reading.header is not False else None
    header: Row | None = None
    if remarked and (reading.header or titles.endpoint_pairs(remarked)) and not names_ends(rows):
        header = remarked
    elif reading.header or (reading.header is None and is_header(grid, rows, width, reading, unit)):
        header = refitted(rows[0], width) if spaced or len(rows[0]) == 1 else rows[0]
        grid, rows = grid.iloc[1:], rows[1:]
    elif remarked and reads_as_titles(remarked, above[-1]):
        header = remarked
    if header is not None and len(header) == width - 1 and has_row_names(header, rows, spaced, quoted_names):
        header = ["", *header]
    return Table.of(_fitted(grid, header, width, spaced, unit), header, comments=above, unit=unit)


def _are_lists(rows: list[Row], spaced: bool, reading: Reading) -> bool:
    """Whether the rows are lists of names of many lengths, under no row with a title for each place."""
    lists = [list(filter(None, row)) for row in rows]
    lengths, top = list(map(len, lists)), lists[0]
    # As in "Ann: Bo, Cy", where the names before the colons recur after them.
    keys = {row[0].rpartition(":")[0] for row in rows if re.search(r":(\s|$)", row[0])}
    if len(keys) == len(rows) and any(name.rpartition(":")[2].strip() in keys for names in lists for name in names):
        return not reading.columns and reading.format in (None, "hyperedges")
    titled = len(top) >= max(lengths) and sum(map(is_word, top)) > len(top) / 2 and not recurs(top, rows[1:])
    if reading.columns or titled or reading.format:
        return reading.format == "hyperedges" and not titled
    front, later = ({name for row in lists[1:] for name in row[part]} for part in (slice(2), slice(2, None)))
    gapless = all(all(row[: len(names)]) for row, names in zip(rows, lists, strict=True))
    # A list names no one twice, and a triangle of a matrix grows by one cell a row.
    entries = any(len(set(names[1:])) < len(names[1:]) for names in lists) or any(to_number(n) % 1 > 0 for n in later)
    if not gapless or entries or set(np.diff(lengths[1:])) in ({1}, {-1}):
        return False
    varied = len(set(lengths[1:])) if max(map(lengths.count, lengths)) < 0.8 * len(rows) else 0
    cut_at_spaces = spaced and any(map(is_word, later))
    return varied >= 6 or (varied >= 3 and len(rows) >= 8 and len(later & front) > len(later) / 2 and not cut_at_spaces)


def _count_preamble(rows: list[Row], lines: list[int], width: int) -> int:
    """How many rows stand above the header, or above the data if there is no header."""
    for at, row in enumerate(rows[:_PREAMBLE_ROWS]):
        plain = titles.endpoint_pairs(row, weak=False) or {"Vertex", "Vertex 1"}.intersection(row)
        if plain and not any(recurs(earlier, rows[at:]) for earlier in rows[: at + 1]):
            if not any(all(map(is_number, earlier[:2])) and len(earlier) > 1 for earlier in rows[:at]):
                return at
            break
    numeric = [at for at in range(min(width, 50)) if mostly_numbers(cells_at(rows[len(rows) // 2 :], at))]

    def wordy(row: Row) -> bool:
        return bool(numeric) and not any(is_number(row[at]) for at in numeric if at < len(row))

    start = 0
    for at, row in enumerate(rows[: min(_PREAMBLE_ROWS, len(rows) - 1)]):
        following, filled = rows[at + 1], sum(map(bool, row))
        if recurs(row, rows[at + 1 :]) and (len(row) >= width - 1 or not numeric):
            break
        over_header = wordy(following) and any(map(is_word, (following[n] for n in numeric if n < len(following))))
        over_header = over_header and any(map(is_word, following[:2]))
        set_apart = lines[at + 1] > lines[at] + 1 and lines[-1] - lines[at + 1] < 1.5 * (len(rows) - at)
        if over_header:
            is_title = any(map(is_word, row)) and (wordy(row) or set_apart or len(row) != width)
        elif set_apart and all(map(is_word, following)) and len(rows) > at + 3:
            is_title = any(map(is_word, row)) and (len(row) != width or not recurs(following, rows[at + 2 :]))
        elif filled == 1:
            is_title = width > 1 and (set_apart or not titles.endpoint_pairs(refitted(row, width)))
        else:
            prose = is_word(row[0]) and len(refitted(row, width)) not in (width, width - 1)
            is_title = prose and (set_apart or (wordy(row) and len(row) > width and all(map(is_number, following))))
        if is_title:
            start = at + 1
        elif not is_word(row[0]) or filled >= width:
            break
    return start


def _fitted(grid: pd.DataFrame, header: Row | None, width: int, spaced: bool, unit: str) -> pd.DataFrame:
    """The grid without empty columns at its edges. A row that is longer than it can be is an error."""
    named = max((at + 1 for at, title in enumerate(header or []) if title), default=0)
    last, least = grid.shape[1], max(named, min(width, 2), width if not header and len(grid) == width > 3 else 0)
    if last > WIDE and not is_text(grid[0]):
        cells = grid.to_numpy()
        last = max(least, 1 + np.flatnonzero(cells.astype(bool).any(axis=0)).max(initial=0))
    while last > least and blank(grid[last - 1]).all():
        last -= 1
    grid = grid.reindex(columns=range(named), fill_value="") if last < named else grid.iloc[:, :last]
    if grid.shape[1] <= WIDE and not is_text(grid[0]):
        grid = grid.astype(TEXT)
    if header is None:
        return grid
    for position in range(len(header), min(last, len(header) + WIDE)):
        filled = ~blank(grid[position])
        if filled.any() and (position >= width or (spaced and np.isnan(to_numbers(grid[position])[filled]).any())):
            row = int(filled.argmax())
            cause = "a space" if spaced else "the separator"
            raise ValueError(
                f"{unit} {grid.index[row]} has {grid.iloc[row].count()} cells, but the header has {len(header)}. "
                f"Put quotation marks around names and numbers that hold {cause}."
            )
    return grid
