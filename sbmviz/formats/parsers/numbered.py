"""Node numbers and values in the formats that declare their size first: Pajek and Matrix Market."""

import numpy as np
import pandas as pd

from sbmviz.formats.reading import quoted
from sbmviz.formats.values.cells import as_text, to_numbers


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
    return pd.Series(cells[present], index=grid.index.repeat(present.sum(axis=1)), dtype="str")


def _misplaced(column: pd.Series, broken: np.ndarray, wanted: str) -> ValueError:
    row = int(broken.argmax())
    cell = as_text(column.iloc[[row]])[0]
    return ValueError(f"Line {column.index[row]} has {quoted(cell) if cell else 'nothing'} where {wanted} belongs.")
