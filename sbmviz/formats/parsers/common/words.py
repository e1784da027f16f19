"""Splitting Pajek, DL, DIMACS, METIS and Matrix Market files into words, of which a line may hold any number."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.formats.tables.splitter import SPACES, Splitter
from sbmviz.formats.values.cells import as_text, to_numbers
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import quoted

_CHUNK = 1 << 18


def all_words(data: bytes, first_line: int = 1) -> pd.Series:
    """Every word in reading order, indexed by line. Comments are skipped, and quotes hold a word together."""
    parts, start = [words_of([])], 0
    while start < len(data):
        stop = data.find(b"\n", start + _CHUNK) + 1 or len(data)
        text = data[start:stop]
        if any(mark in text for mark in b'"#%/`'):
            parts.append(words_of(Splitter(text, SPACES, line=first_line).rows()))
        elif not text.isspace():
            rows = pc.ascii_split_whitespace(pc.split_pattern(pa.array([text.decode()]), "\n").values)
            filled = pc.not_equal(rows.values, "")
            lines = pc.list_parent_indices(rows).filter(filled).to_numpy().astype(np.int32) + first_line
            parts.append(pd.Series(pd.array(rows.values.filter(filled), dtype=TEXT), index=lines))
        first_line, start = first_line + text.count(b"\n"), stop
    return pd.concat(parts)


def words_of(rows: Iterable[tuple[int, list[str]]]) -> pd.Series:
    rows = list(rows)
    lines = np.array([line for line, cells in rows for _ in cells], np.int32)
    return pd.Series([cell for _, cells in rows for cell in cells], index=lines, dtype=TEXT)


class Rows(NamedTuple):
    """Lines of words: where each begins among them, and how many it has."""

    words: pd.Series
    starts: np.ndarray
    widths: np.ndarray

    @classmethod
    def of(cls, words: pd.Series) -> "Rows":
        starts = np.flatnonzero(np.diff(words.index.to_numpy(), prepend=np.int32(-1)))
        return cls(words, starts, np.diff(starts, append=len(words)))

    def take(self, rows: np.ndarray) -> "Rows":
        return Rows(self.words, self.starts[rows], self.widths[rows])

    def column(self, place: int | np.ndarray) -> pd.Series:
        """Each row's word at a place from 0, indexed by line. It is missing past the end of a row."""
        positions = np.where(place < self.widths, self.starts + place, -1)
        return pd.Series(self.words.array.take(positions, allow_fill=True), index=self.words.index[self.starts])


def places(widths: np.ndarray) -> np.ndarray:
    """For rows of these widths, each item's place in its row, from 0."""
    return np.arange(widths.sum()) - (widths.cumsum() - widths).repeat(widths)


def require(column: pd.Series, fine: np.ndarray | pd.Series, wanted: str) -> None:
    """Refuse the first cell that is not fine. The column's index holds line numbers."""
    if not fine.all():
        row = int(fine.argmin())
        cell = as_text(column.iloc[[row]])[0]
        raise ValueError(f"Line {column.index[row]} has {quoted(cell) if cell else 'nothing'} where {wanted} belongs.")


def node_numbers(column: pd.Series, size: int) -> np.ndarray:
    """Numbers from 1 to `size`, counted from 0 instead."""
    values = to_numbers(column)
    require(column, (values >= 1) & (values <= size) & (values == values.round()), f"a node number from 1 to {size:,}")
    return values.astype(np.int32) - 1


def numbers(column: pd.Series) -> np.ndarray:
    values = to_numbers(column)
    require(column, ~np.isnan(values), "a number")
    return values


def check_count(declared: int, found: int, things: str, line: int) -> None:
    if declared != found:
        cause = "The file is cut off; copy it again" if found < declared else "Mend the count"
        raise ValueError(f"Line {line} declares {declared:,} {things}, but there are {found:,}. {cause}.")
