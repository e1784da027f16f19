"""Rows of a tabbed file in which someone typed a space for a tab."""

import numpy as np
import pandas as pd

from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.table import cells_at, top_rows
from sbmviz.formats.values.cells import is_number, mostly_numbers
from sbmviz.network import counted

_MOST_ROWS, _MOST_COLUMNS = 2_000, 200


def split_at_spaces(grid: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """A short row is split again if that fills it, with numbers and with names that other rows have."""
    if not 1 < grid.shape[1] <= _MOST_COLUMNS or not grid[grid.shape[1] - 1].hasnans:
        return grid
    rows = top_rows(grid)
    # Any row with all its tabs is as wide as the table, but a stray cell may make one wider.
    width = max(size for size in map(len, rows) if sum(len(row) >= size for row in rows) >= len(rows) / 4)
    full = [row for row in rows if len(row) == width]
    short = np.flatnonzero(grid[width - 1].isna())
    if width < 2 or not 0 < len(short) <= _MOST_ROWS:
        return grid
    numeric = [mostly_numbers(cells_at(full[1:] or full, at)) for at in range(width)]
    spaced, split = any(" " in cell for row in full[1:] for cell in row), {}
    again = {at: " ".join(grid.iloc[at].dropna()).split() for at in short.tolist()}
    pieces = list({cell for row in again.values() for cell in row})
    known = {c for at in range(width) if not numeric[at] for c in grid[at][grid[at].isin(pieces)].unique()}
    for at, row in again.items():
        names = [cell for cell, is_numeric in zip(row, numeric, strict=False) if not (is_numeric and is_number(cell))]
        # "New York" is one name, unless "New" and "York" are nodes, or no name has a space and one of them is a node.
        nodes = known.issuperset(names) or (not spaced and known.intersection(names) and at > 0)
        if len(row) == width and len(names) == numeric.count(False) and nodes:
            split[at] = row
    if split:
        grid = grid.copy()
        for place in range(width):
            grid.iloc[list(split), place] = [row[place] for row in split.values()]
        reading.note(f"Read a space as a tab on {counted(len(split), 'line')}, such as line {grid.index[min(split)]}.")
    return grid
