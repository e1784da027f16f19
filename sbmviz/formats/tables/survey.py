"""Facts about a table's columns and pairs of columns, counted on a sample, for the readings to be judged by."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbmviz.dtypes import TEXT
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import are_ascending, mostly_numbers, to_numbers

_COLUMNS, _CELLS, _STRETCHES = 40, 120_000, 40
# Small whole numbers meet by accident, so numeric columns need this many values for shared ones to mean much.
_TELLING_NUMBERS = 10


@dataclass(eq=False)
class Profile:
    title: str
    # The title in the file, which may be blank.
    written: str
    position: int
    top: list[str]
    cells: pd.Series
    # Equal cells have equal codes in all columns, and a blank is -1.
    codes: np.ndarray

    def __post_init__(self) -> None:
        self.names, self.counts = np.unique(self.codes[self.codes >= 0], return_counts=True)
        self.size, self.filled = len(self.names), int(self.counts.sum())
        self.numeric = mostly_numbers(self.top[:100])

    @cached_property
    def numbers(self) -> np.ndarray:
        values = to_numbers(self.cells[self.codes >= 0]) if self.numeric else np.empty(0)
        return values[np.isfinite(values)]

    @property
    def is_distinct(self) -> bool:
        return self.size == len(self.codes)

    @property
    def repeats(self) -> bool:
        """Whether enough names return for what goes with them to be evidence."""
        return self.size <= 0.7 * self.filled and self.filled - self.size >= 3

    @cached_property
    def counts_rows(self) -> bool:
        top = self.top[:200]
        whole = len(top) > 1 and self.is_distinct and all(cell.isdecimal() and len(cell) < 19 for cell in top)
        return whole and bool((np.diff(list(map(int, top))) == 1).all())

    @cached_property
    def holds_years(self) -> bool:
        return len(self.numbers) > 0 and self.size <= 150 and 1800 <= self.numbers.min() <= self.numbers.max() <= 2100

    @cached_property
    def rises(self) -> bool:
        return are_ascending(self.numbers)

    @cached_property
    def holds_times(self) -> bool:
        """Rising numbers that move in equal ticks, or are large and close together like the seconds since 1970."""
        values = self.numbers
        if len(values) < 4 or not self.rises or values.max() > 2**53:
            return False
        ticks = np.gcd.reduce(np.diff(values).astype(np.int64)) >= (5 if self.size > 4 else 10)
        return bool(ticks or (values.min() > 1e8 and values.max() < 1.5 * values.min()))

    @cached_property
    def is_scattered(self) -> bool:
        """Whether its values are words, or numbers too large and far apart to meet another column's by accident."""
        values = self.numbers
        return not len(values) or bool(values.min() > 100 and np.ptp(values) > 4 * self.size and not self.holds_years)

    @cached_property
    def holds_counts(self) -> bool:
        """Mostly ones and twos, with a tail, as weights are and nodes seldom."""
        values = self.numbers
        return len(values) >= 20 and values.min() >= 0 and (values <= 2).mean() >= 0.35 and not self.rises


class Pair:
    """Two columns, seen as the ends of edges."""

    def __init__(self, first: Profile, second: Profile, sampled: bool) -> None:
        self.columns = first, second
        both = (first.codes >= 0) & (second.codes >= 0)
        one, other = first.codes[both].astype(np.int64), second.codes[both]
        self.rows, self.loops = len(one), int((one == other).sum())
        self.size = len(pd.unique(one << 32 | other))
        _, here, there = np.intersect1d(first.names, second.names, assume_unique=True, return_indices=True)
        self.shared = len(here)
        # How many rows would join a name to itself if the two columns had nothing to do with each other.
        self.chance_loops = float(first.counts[here] @ second.counts[there]) / max(1, len(both))
        self.overlap = self.shared / max(1, first.size + second.size - self.shared)
        if sampled:
            # A sample misses names. The share of its cells that return says how much of them it has seen.
            seen = min(1 - (column.counts == 1).sum() / max(1, column.filled) for column in self.columns)
            self.overlap = min(1.0, self.overlap / max(seen, 0.05))

    @property
    def shares_names(self) -> bool:
        """Whether the two draw on one set of names, beyond what small numbers do by accident."""
        if self.overlap < 0.1 or self.loops >= 0.9 * self.rows:
            return False
        if self.is_telling:
            return self.shared > 1 or self.overlap >= 0.2 or min(column.size for column in self.columns) > 2
        return all(column.size >= _TELLING_NUMBERS and not column.holds_counts for column in self.columns)

    @property
    def is_telling(self) -> bool:
        """Whether a value that both hold is unlikely to be an accident."""
        return any(column.is_scattered for column in self.columns)

    @property
    def spans_alike(self) -> bool:
        """Whether two columns of numbers reach about equally far."""
        tops = [column.numbers.max(initial=0) for column in self.columns]
        return bool(min(tops) >= 0.85 * max(tops))

    @property
    def loops_by_chance(self) -> bool:
        return self.loops >= max(2, self.chance_loops / 2)

    def follows(self, leader: Profile) -> bool:
        """Whether the other column is a function of this one. A few stray rows are allowed."""
        return leader.repeats and self.size <= leader.size + 0.02 * (self.rows - leader.size) <= 1.2 * leader.size

    @property
    def is_one_to_one(self) -> bool:
        sizes = [column.size for column in self.columns]
        return any(map(self.follows, self.columns)) and min(sizes) >= max(2, 0.9 * max(sizes))


class Survey:
    """The first columns of a table, and any others whose titles name two ends."""

    def __init__(self, table: Table) -> None:
        self.table = table
        header = table.header or [""] * len(table.titles)
        self.titled = titles.endpoint_pairs(header)
        places = sorted({*range(min(_COLUMNS, len(header))), *(at for pair in self.titled[:4] for at in pair)})
        # Titles such as "from" and "to" leave little for the cells to decide.
        budget = _CELLS // (10 if titles.endpoint_pairs(header, weak=False) else 1)
        frame = _spread(table.frame.iloc[:, places], budget // len(places))
        self.rows, self.sampled = len(frame), len(frame) < len(table.frame)
        cells = [_comparable(column) for _, column in frame.items()]
        codes = pd.factorize(pd.concat(cells))[0].reshape(len(cells), -1)
        self.columns = [
            Profile(title, header[at], at, table.sample[title], cells[place], codes[place])
            for place, (at, title) in enumerate(zip(places, frame.columns, strict=True))
        ]
        self._pairs: dict[tuple[Profile, Profile], Pair] = {}

    def pair(self, one: Profile, other: Profile) -> Pair:
        key = (one, other) if one.position < other.position else (other, one)
        if key not in self._pairs:
            self._pairs[key] = Pair(*key, self.sampled)
        return self._pairs[key]


def _spread(frame: pd.DataFrame, rows: int) -> pd.DataFrame:
    """Stretches from all through the table, as the top of a sorted file shows one layer or one node."""
    if len(frame) <= rows:
        return frame
    length = rows // _STRETCHES
    starts = np.linspace(0, len(frame) - length, _STRETCHES).astype(int)
    return pd.concat([frame.iloc[start : start + length] for start in starts])


def _comparable(column: pd.Series) -> pd.Series:
    """The cells as text, with blanks missing, and with 7.0 as 7."""
    cells = column.astype(TEXT).reset_index(drop=True)
    if cells.iloc[:20].str.endswith(".0", na=False).any():
        cells = cells.str.removesuffix(".0")
    return cells.where(cells != "")
