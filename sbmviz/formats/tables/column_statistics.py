"""Statistics of a table's columns and pairs of columns, computed on a sample, which show each column's role."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import DATE, MISSING, are_ascending, mostly_numbers, to_numbers
from sbmviz.formats.values.multiple_names import find_separator, split_names
from sbmviz.network.dtypes import TEXT

_COLUMNS, _CELLS, _STRETCHES = 40, 120_000, 40


@dataclass(eq=False)
class Profile:
    """The statistics of one column."""

    title: str
    # The title in the file, which may be blank.
    written: str
    position: int
    top: list[str]
    # Between the names in a cell, if it may hold several. The rest of the profile is of each cell's first.
    separator: str
    cells: pd.Series
    # Equal cells have equal codes in all columns, and a missing one is -1.
    codes: np.ndarray

    def __post_init__(self) -> None:
        self.names, self.counts = np.unique(self.codes[self.codes >= 0], return_counts=True)
        self.size, self.filled = len(self.names), int(self.counts.sum())
        self.numeric = mostly_numbers(self.cells.dropna().iloc[:100])
        self.is_distinct = self.size == len(self.codes)
        # Whether enough names recur to show whether another column depends on this one.
        self.repeats = self.size <= 0.7 * self.filled and self.filled - self.size >= 3

    @cached_property
    def numbers(self) -> np.ndarray:
        values = to_numbers(self.cells[self.codes >= 0]) if self.numeric else np.empty(0)
        return values[np.isfinite(values)]

    @cached_property
    def counts_rows(self) -> bool:
        return self.is_distinct and len(self.numbers) > 1 and bool((np.diff(self.numbers[:50]) == 1).all())

    @property
    def can_hold_nodes(self) -> bool:
        """Weights, measurements and arrows cannot."""
        arrows = all(re.fullmatch(r"<?[-=–—]+>?|[→↔:]|.*\d ?%|", cell) for cell in self.top[:100])
        return bool(self.size) and not (arrows or (self.numbers % 1).any() or titles.is_weight(self.written))

    @cached_property
    def describes_edges(self) -> bool:
        """Whether its title names a kind or a measure, or it holds years, dates, Unix times or evenly spaced times."""
        if titles.is_description(self.written) or titles.is_measure(self.written):
            return True
        if not len(values := self.numbers) or values.max() > 2**53:
            return all(map(DATE.match, self.cells.dropna().iloc[:100]))
        ticks = len(values) > 3 and np.gcd.reduce(np.diff(values).astype(np.int64)) >= (5 if self.size > 4 else 10)
        years = self.size <= 150 and 1800 <= values.min() <= values.max() <= 2100
        return bool(years or (ticks and are_ascending(values)) or 5e8 < values.min() <= values.max() < 2.2e9)

    @cached_property
    def is_scattered(self) -> bool:
        """Whether its values are words, or numbers too large and far apart to meet another column's by accident."""
        return not len(self.numbers) or bool(self.numbers.min() > 100 and np.ptp(self.numbers) > 4 * self.size)

    @property
    def looks_like_names(self) -> float:
        """From 0 to 1. Names recur, are seldom missing, and are shorter than sentences and more varied than codes."""
        short = sum(len(cell.split()) for cell in self.top[:20]) <= 3 * len(self.top[:20])
        full = self.repeats and self.size > 2 and self.filled > 0.9 * len(self.codes)
        return (0.9 if self.numeric else 1) if self.is_scattered and short and full else 0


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
            # A sample misses names. The share of its cells that recur says how much of them it has seen.
            seen = min(1 - (column.counts == 1).sum() / max(1, column.filled) for column in self.columns)
            self.overlap = min(1.0, self.overlap / max(seen, 0.05))

    @property
    def shares_names(self) -> bool:
        """Whether the two draw on one set of names. Small numbers do that by accident, and do not count."""
        most_of_one = self.shared > min(column.size for column in self.columns) / 2
        scattered = any(column.is_scattered for column in self.columns)
        return scattered and (self.overlap >= 0.1 or most_of_one) and not self.is_empty

    @property
    def is_empty(self) -> bool:
        """Whether the edges would say nothing: nearly all are self-loops, or each joins a name to its own code."""
        sizes = [column.size for column in self.columns]
        one_to_one = any(map(self.follows, self.columns)) and min(sizes) >= 0.9 * max(sizes)
        return self.loops >= max(2, 0.9 * self.rows) or (one_to_one and self.overlap < 0.1)

    def follows(self, leader: Profile) -> bool:
        """Whether the other column is a function of this one. A few stray rows are allowed."""
        return leader.repeats and self.size <= leader.size + 0.02 * (self.rows - leader.size) <= 1.2 * leader.size


class ColumnStatistics:
    """The first columns of a table, and any others whose titles name two ends."""

    def __init__(self, table: Table) -> None:
        self.table = table
        header = table.header or [""] * len(table.titles)
        titled = titles.endpoint_pairs(header)[:4]
        places = sorted({*range(min(_COLUMNS, len(header))), *(at for pair in titled for at in pair)})
        # Titles such as "from" and "to" leave little for the cells to decide.
        budget = _CELLS // (10 if titles.endpoint_pairs(header, weak=False) else 1)
        frame = _spread(table.frame.iloc[:, places], budget // len(places))
        self.rows, self.sampled = len(frame), len(frame) < len(table.frame)
        marks = [find_separator(title, table.sample[title], set()) for title in frame]
        cells = [_comparable(frame[title], mark) for title, mark in zip(frame, marks, strict=True)]
        codes = pd.factorize(pd.concat(cells))[0].reshape(len(cells), -1)
        self.columns = [
            Profile(title, header[at], at, table.sample[title], marks[place], cells[place], codes[place])
            for place, (at, title) in enumerate(zip(places, frame.columns, strict=True))
        ]
        self.titled = [tuple(self.columns[places.index(at)] for at in pair) for pair in titled]
        self._pairs: dict[tuple[Profile, Profile], Pair] = {}

    def pair(self, one: Profile, other: Profile) -> Pair:
        key = (one, other) if one.position < other.position else (other, one)
        if key not in self._pairs:
            self._pairs[key] = Pair(*key, self.sampled)
        return self._pairs[key]


def _spread(frame: pd.DataFrame, rows: int) -> pd.DataFrame:
    """Blocks of rows from all through the table, as the top of a sorted file shows one layer or one node."""
    if len(frame) <= rows:
        return frame
    length = rows // _STRETCHES
    starts = np.linspace(0, len(frame) - length, _STRETCHES).astype(int)
    return pd.concat([frame.iloc[start : start + length] for start in starts])


def _comparable(column: pd.Series, separator: str) -> pd.Series:
    """The cells as text, with 7.0 as 7, and without those that are missing."""
    cells = column.astype(TEXT).reset_index(drop=True)
    if separator:
        cells = pd.Series([next(iter(split_names(cell, separator)), "") for cell in cells.fillna("")], dtype=TEXT)
    if cells.iloc[:20].str.endswith(".0", na=False).any():
        cells = cells.str.removesuffix(".0")
    return cells.mask(cells.str.lower().isin(MISSING))
