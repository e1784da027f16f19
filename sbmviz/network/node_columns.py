"""Bringing the node attributes of a new network into the order of its nodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.network.matching import (
    as_index,
    counts_from_zero,
    covers,
    in_order,
    is_indexed,
    is_row_numbers,
    rows_of,
    unclear_order,
)

_ID_TITLES = ("id", "name", "node")


def ordered_attributes(given: Any, names: np.ndarray, source: Any) -> pd.DataFrame:
    """A table, or a mapping of columns, in the order of `names`, which were made from `source` if there is one."""
    if not isinstance(given, Mapping) or not any(covers(column, names) for column in given.values()):
        return _ordered_table(pd.DataFrame(given), names, source)
    # Left to pandas, a plain list would take the order of a named column beside it.
    return pd.DataFrame({title: _ordered_column(title, column, names, source) for title, column in given.items()})


def _ordered_column(title: Any, column: Any, names: np.ndarray, source: Any) -> Any:
    if not isinstance(column, Mapping | pd.Series):
        return column
    values = pd.Series(list(column.values())) if isinstance(column, Mapping) else column.reset_index(drop=True)
    rows = rows_of(column, names)
    # Beside a full column, one that names only some nodes leaves the others empty, as in pandas.
    partial = len(values) == np.count_nonzero(rows >= 0) < len(names)
    if partial or (isinstance(column, Mapping) and (rows >= 0).all()):
        return values.reindex(rows).array
    return _ordered_table(pd.DataFrame({title: column}), names, source).iloc[:, 0].array


def _ordered_table(table: pd.DataFrame, names: np.ndarray, source: Any) -> pd.DataFrame:
    if table.columns.empty or not is_indexed(table) or _shows_its_order(table, names, source):
        return table
    if (
        source is None
        and len(table) == len(names)
        and is_row_numbers(table.index)
        and not counts_from_zero(table.index)
    ):
        # With no names given, the edges may well count the rows of a sorted table.
        raise unclear_order("attributes", table.index)
    return in_order(table, names, "attributes")


def _shows_its_order(table: pd.DataFrame, names: np.ndarray, source: Any) -> bool:
    """Whether the names came from these rows, which are then in order whatever their index."""
    if isinstance(source, pd.Series) and source.index.equals(table.index):
        return True
    wanted = as_index(names)
    # Any other column of numbers could equal the nodes' numbers by chance.
    return any(
        column.dtype.kind in "Oiu" and as_index(column).equals(wanted)
        for title, column in table.items()
        if names.dtype == object or str(title).lower() in _ID_TITLES
    )
