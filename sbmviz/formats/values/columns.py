"""Giving whole columns a type: numbers with NaN for what is missing, or else the values as they were."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.formats.reading import Reading
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import MISSING, as_text, cast, decimal_mark, is_number, is_text, matches, to_numbers
from sbmviz.formats.values.threads import map_in_threads
from sbmviz.network.dtypes import inferred
from sbmviz.storage import limits
from sbmviz.text.words import quoted

# Above this, a float cannot hold every whole number.
_EXACT = 2**53
_TOP = 200


def from_cells(column: pd.Series, reading: Reading, *, lenient: bool = False) -> pd.Series:
    """A file's column as numbers if each cell is one or is missing, and none is a code such as 007.

    A weight is `lenient`: yes and no are 1 and 0, and other words are missing.
    """
    if not is_text(column):
        return pd.Series(to_numbers(column), column.index) if lenient else column
    filled = (cell for cell in as_text(column.iloc[:_TOP]) if cell.lower() not in MISSING)
    numeric = lenient or (all(map(is_number, filled)) and not _are_periods(column))
    numbers = _numbers(column, reading, lenient) if numeric and not _has_codes(column) else None
    return column.where(column != "") if numbers is None else pd.Series(numbers, column.index, copy=False)


def typed_attribute(column: pd.Series, reading: Reading) -> pd.Series:
    """As `from_cells`, but whole numbers stay whole where some nodes lack them."""
    typed = from_cells(column, reading)
    whole = is_text(column) and typed.dtype.kind == "f" and matches(column[typed.notna()], r"-?\d+").all()
    return typed.astype("Int64") if whole else typed


def from_objects(values: Sequence[Any] | np.ndarray) -> pd.Series:
    """Python's values in the type that they share. None is missing."""
    column = pd.Series(np.fromiter(values, object, len(values)), dtype=object)
    present = inferred(column.dropna())
    if len(present) == len(column) or present.dtype.kind not in "biuf":
        return inferred(column)
    if present.dtype.kind == "b":
        return column.astype("boolean")
    long_ids = present.dtype.kind != "f" and present.abs().max() >= _EXACT
    return (present.convert_dtypes() if long_ids else present.astype(float)).reindex(column.index)


def edge_frame(rows: list[dict[Any, Any]]) -> pd.DataFrame:
    """One column for each key that any of the edges has."""
    return pd.DataFrame(SparseColumns("edge", rows).columns(from_objects), index=pd.RangeIndex(len(rows)), copy=False)


class SparseColumns:
    """The values of nodes or edges by key. Only those that are stated take room until the limits are checked."""

    def __init__(self, what: str, rows: Iterable[Mapping[Any, Any]] = ()) -> None:
        self._what, self._size = what, 0
        self._stated: dict[Any, tuple[array[int], list[Any]]] = defaultdict(lambda: (array("q"), []))
        for row in rows:
            self.add(row)

    def add(self, row: Mapping[Any, Any]) -> None:
        for key, value in row.items():
            rows, cells = self._stated[key]
            rows.append(self._size)
            cells.append(value)
        self._size += 1

    def columns(
        self, typed: Callable[[list[Any]], pd.Series], defaults: Mapping[Any, Any] | None = None
    ) -> dict[Any, pd.Series]:
        size, defaults = self._size, defaults or {}
        stated = {key: self._stated[key] for key in [*defaults, *self._stated]} if size else {}
        limits.check_attributes(size, len(stated), sum(len(cells) for _, cells in stated.values()), self._what)
        text = sum(len(value.encode()) for value in defaults.values() if isinstance(value, str))
        limits.check_expanded(size * text, size, f"The default values of the {self._what}s")
        columns = {}
        for key, (rows, cells) in stated.items():
            if len(cells) == size:
                columns[key] = typed(cells)
                continue
            # One cell stands for all the rows without a value, so that typing looks at no others.
            places = np.full(size, len(cells))
            places[np.asarray(rows)] = np.arange(len(cells))
            short = typed([*cells, defaults.get(key)])
            columns[key] = pd.Series(short.array.take(places), dtype=short.dtype, copy=False)
        return columns


def whole_if_possible(values: np.ndarray) -> np.ndarray:
    whole = ((np.abs(values) < _EXACT) & (values == np.floor(values))).all()
    return values.astype(np.int64) if whole else values


def _has_codes(column: pd.Series) -> bool:
    def search(chunk: pa.Array) -> bool:
        # A pattern is slow, so it sees only the cells that could match.
        padded = chunk.filter(pc.starts_with(chunk, "0"))
        padded = padded.filter(pc.invert(pc.starts_with(padded, "0.")))
        return bool(pc.any(pc.match_substring_regex(padded, "^0[0-9xX]")).as_py())

    phones = matches(column.iloc[:_TOP], r"\+\d{8,}").any()
    return bool(phones) or any(map_in_threads(search, pa.chunked_array(pa.array(column)).chunks, len(column)))


def _are_periods(column: pd.Series) -> bool:
    """Whether the cells are like 2023.9 and 2023.10, whose order and identity numbers would lose."""
    period = r"\d+\.[1-9]\d?" if titles.is_time(str(column.name)) else r"(19|20)\d\d\.([1-9]|1[012])"
    if not all(matches(part.dropna(), f"{period}|").all() for part in (column.iloc[:_TOP], column)):
        return False
    return bool(matches(column, r"\d+\.\d").any() and matches(column, r"\d+\.\d0|\d{4}\.1[12]").any())


def _numbers(column: pd.Series, reading: Reading, lenient: bool) -> np.ndarray | None:
    """The cells as numbers, or None if some are words or if long ids would lose digits."""
    if not column.hasnans and (whole := cast(column, pa.int64())) is not None:
        return whole
    values, where = cast(column, pa.float64()), f"under {quoted(column.name)}" if column.name else "of a column"
    if values is None:
        column = column.mask(column.str.lower().isin(MISSING))
        # 13% is 0.13, unless the title says that the unit is per cent.
        column = column.str.rstrip("% ") if re.search("(?i)pct|per ?cent|%", str(column.name)) else column
        if not lenient and not all(map(is_number, column[~matches(column, r"-?\d+([.,]\d+)?")].dropna().unique())):
            return None
    if (mark := decimal_mark(column, reading, where)) == "," or values is None:
        values = to_numbers(column, mark)
    if lenient:
        return values
    return None if np.isnan(values).all() or matches(column[np.abs(values) >= _EXACT], r"-?\d+").any() else values
