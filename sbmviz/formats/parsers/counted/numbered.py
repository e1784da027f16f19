"""Node numbers and values in the formats that declare their size first: Pajek and Matrix Market."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sbmviz.dtypes import TEXT
from sbmviz.formats.reading import quoted
from sbmviz.formats.tables.rows import FIRST_STRETCH, Splitter, grid_of
from sbmviz.formats.values.cells import as_text, to_numbers

_LONG_LINE = 400


def node_numbers(column: pd.Series, size: int) -> np.ndarray:
    """Numbers from 1 to `size`, counted from 0 instead. The column's index holds line numbers."""
    values = to_numbers(column)
    broken = ~((values >= 1) & (values <= size) & (values == np.floor(values)))
    if broken.any():
        raise _misplaced(column, broken, f"a node number from 1 to {size:,}")
    return values.astype(np.int32) - 1


def numbers(column: pd.Series) -> np.ndarray:
    values = to_numbers(column)
    if np.isnan(values).any():
        raise _misplaced(column, np.isnan(values), "a number")
    return values


def all_cells(grid: pd.DataFrame) -> pd.Series:
    """Every cell in reading order, indexed by line."""
    cells = grid.to_numpy(dtype=object)
    present = grid.notna().to_numpy(dtype=bool)
    return pd.Series(cells[present], index=grid.index.repeat(present.sum(axis=1)), dtype=TEXT)


def cells_in_order(splitter: Splitter) -> pd.Series:
    """As `all_cells`, for rows of any length."""
    if _suits_grid(splitter):
        return all_cells(splitter.grid())
    rows = list(splitter.rows())
    lines = np.repeat(np.array([line for line, _ in rows], np.int64), [len(cells) for _, cells in rows])
    return pd.Series([cell for _, cells in rows for cell in cells], index=lines, dtype=TEXT)


def first_cells(splitters: Iterable[Splitter], width: int) -> pd.DataFrame:
    """A grid of up to `width` cells from each row, in the order of the lines."""
    grids, rows = [], []
    for splitter in splitters:
        if _suits_grid(splitter):
            grids.append(splitter.grid().iloc[:, :width])
        else:
            rows += [(line, cells[:width]) for line, cells in splitter.rows()]
    if rows or not grids:
        grids.append(grid_of(rows))
    return grids[0] if len(grids) == 1 else pd.concat(grids).sort_index()


def _suits_grid(splitter: Splitter) -> bool:
    """A grid costs much for a few rows, and one long row makes all its rows as long."""
    if len(splitter.data) - splitter.position < FIRST_STRETCH:
        return False
    # A line is long if a whole block of the text has no line end.
    text = np.frombuffer(splitter.data, np.uint8)[splitter.position :]
    blocks = text[: len(text) - len(text) % _LONG_LINE].reshape(-1, _LONG_LINE)
    return bool((blocks == ord("\n")).any(axis=1).all())


def _misplaced(column: pd.Series, broken: np.ndarray, wanted: str) -> ValueError:
    row = int(broken.argmax())
    cell = as_text(column.iloc[[row]])[0]
    return ValueError(f"Line {column.index[row]} has {quoted(cell) if cell else 'nothing'} where {wanted} belongs.")
