"""Giving whole edge columns a type: numbers with NaN for what is missing, or else the values as they were."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz import limits
from sbmviz.dtypes import TEXT, inferred
from sbmviz.formats.values.cells import MISSING, as_text, is_number, is_text, matches, to_numbers
from sbmviz.formats.values.parallel import side_by_side

# Above this, a float cannot hold every whole number.
_EXACT = 2**53
_TOP = 200


def from_cells(column: pd.Series, *, lenient: bool = False) -> pd.Series:
    """A file's column as numbers if each cell is one or is missing, and none is a code such as 007.

    A weight is `lenient`: yes and no are 1 and 0, and other words are missing.
    """
    if not is_text(column):
        return pd.Series(to_numbers(column)) if lenient else column
    numbers = None
    if lenient or all(map(_is_number_or_missing, as_text(column.iloc[:_TOP]))):
        cells = pa.chunked_array(pa.array(column))
        numbers = None if _has_codes(cells) else _numbers(cells, lenient)
    return column.where(column != "") if numbers is None else pd.Series(numbers, copy=False)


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
    return pd.DataFrame(Keyed("edge", rows).columns(from_objects), index=pd.RangeIndex(len(rows)), copy=False)


class Keyed:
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


def filled_with_one(column: pd.Series) -> pd.Series:
    """As objects, since the other cells may be of any type."""
    return pd.Series(np.where(column.isna(), 1, column.to_numpy(object)), column.index, dtype=object)


def whole_if_possible(values: np.ndarray) -> np.ndarray:
    whole = ((np.abs(values) < _EXACT) & (values == np.floor(values))).all()
    return values.astype(np.int64) if whole else values


def unclear_comma(column: pd.Series) -> str | None:
    """A cell like 1,200, unless another near the top shows that commas mark decimals."""
    top = column.iloc[: 10 * _TOP]
    if not is_text(top):
        return None
    marked = top[matches(top, r"[+-]?\d*,\d+")]
    return marked.iloc[0] if len(marked) and matches(marked, r"[+-]?[1-9]\d{0,2},\d{3}").all() else None


def _is_number_or_missing(cell: str) -> bool:
    return cell.lower() in MISSING or is_number(cell)


def _has_codes(cells: pa.ChunkedArray) -> bool:
    def search(chunk: pa.Array) -> bool:
        # A pattern is slow, so it sees only the cells that could match.
        padded = chunk.filter(pc.starts_with(chunk, "0"))
        padded = padded.filter(pc.invert(pc.starts_with(padded, "0.")))
        return bool(pc.any(pc.match_substring_regex(padded, "^0[0-9xX]")).as_py())

    return any(side_by_side(search, cells.chunks, len(cells)))


def _numbers(cells: pa.ChunkedArray, lenient: bool) -> np.ndarray | None:
    """The cells as numbers, or None if some are words or if long ids would lose digits."""
    if not cells.null_count and (whole := _cast(cells, pa.int64())) is not None:
        return whole
    values = _cast(cells, pa.float64())
    if values is None:
        # An older pyarrow garbles a slice of text in `if_else`, so the missing cells go by a filter.
        stated = pc.invert(pc.is_in(pc.utf8_lower(cells), pa.array(MISSING, cells.type)))
        cells = cells.filter(pc.or_kleene(stated, pa.scalar(None, pa.bool_())), "emit_null")
        values = _cast(pc.replace_substring(cells, ",", "."), pa.float64())
    if values is None:
        if not lenient and not all(map(is_number, pc.unique(cells).drop_null().to_pylist())):
            return None
        values = to_numbers(pd.Series(pd.array(cells, dtype=TEXT)))
    if lenient:
        return values
    long = cells.filter(np.abs(values) >= _EXACT)
    return None if np.isnan(values).all() or pc.any(pc.ascii_is_decimal(long)).as_py() else values


def _cast(cells: pa.ChunkedArray, kind: pa.DataType) -> np.ndarray | None:
    try:
        # Arrow goes through all cells before it reports the first that fails.
        cells[:_TOP].cast(kind)
        parts = side_by_side(lambda chunk: chunk.cast(kind).to_numpy(zero_copy_only=False), cells.chunks, len(cells))
    except pa.ArrowInvalid:
        return None
    return np.concatenate(parts or [np.empty(0)])
