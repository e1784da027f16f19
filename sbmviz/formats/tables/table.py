"""A table from any source once its header is known, and the top rows from which that header is found."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.formats.values.cells import as_text, is_word
from sbmviz.network import distinct_titles
from sbmviz.network.dtypes import TEXT

SAMPLE_CELLS = 20_000
# With more columns than this, a table can only be a matrix, and is never handled one column at a time.
WIDE = 5_000
Row = list[str]


@dataclass
class Table:
    """The frame's index holds line numbers, and its columns have distinct titles such as "column 3"."""

    frame: pd.DataFrame
    # The header as it was written, blanks and repeats included; None if there is none.
    header: list[str] | None
    comments: list[str] = field(default_factory=list)
    unit: str = "Line"
    # Whether the columns have types of their own, as a DataFrame's do.
    typed: bool = False
    # Rows of categories above the header of a matrix, by column, and columns of text that stood beside its entries.
    bands: list[dict[str, str]] = field(default_factory=list)
    beside: dict[str, pd.Series] = field(default_factory=dict)
    # Whether the rows are lists of names, of any length.
    ragged: bool = False
    # Of a text table: what separates its cells, and all its text if it puts every word in quotation marks.
    separator: str = ""
    quoted_text: bytes = b""

    @classmethod
    def of(cls, grid: pd.DataFrame, header: Row | None, **facts: Any) -> "Table":
        written = None if header is None else (header + [""] * grid.shape[1])[: grid.shape[1]]
        names = [title or f"column {at + 1}" for at, title in enumerate(written or [""] * grid.shape[1])]
        return cls(grid.set_axis(distinct_titles(names), axis=1), written, **facts)

    @cached_property
    def sample(self) -> dict[str, list[str]]:
        """The top of each column, as text. A very wide table gives only its first and last columns."""
        width = self.frame.shape[1]
        top = self.frame.iloc[: max(10, min(2000, SAMPLE_CELLS // max(1, width)))]
        top = top.iloc[:, np.r_[:200, width - 20 : width]] if width > WIDE else top
        return {title: as_text(column) for title, column in top.items()}

    @cached_property
    def titles(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def head(self) -> pd.DataFrame:
        """The first rows, for a preview."""
        return pd.DataFrame({title: cells[:8] for title, cells in list(self.sample.items())[:200]}, dtype=TEXT)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.frame.index[row]}"

    def are_bare(self, cells: pd.Series) -> np.ndarray:
        """Which of some cells, by line, lack the quotation marks that this file gives to its words."""
        if not self.quoted_text or cells.empty:
            return np.zeros(len(cells), bool)
        lines = self.quoted_text.split(b"\n")
        return np.array([f'"{cell}"'.encode() not in lines[line - 1] for line, cell in cells.items()])


def top_rows(grid: pd.DataFrame) -> list[Row]:
    top = grid.iloc[: max(12, min(200, SAMPLE_CELLS // grid.shape[1]))]
    return [[cell for cell in row if isinstance(cell, str)] for row in top.to_numpy(dtype=object).tolist()]


def cells_at(rows: list[Row], position: int) -> Row:
    return [row[position] for row in rows if position < len(row)]


def recurs(row: Row, others: list[Row]) -> bool:
    """Whether a name in this row appears in another."""
    names = set(filter(is_word, row[:200]))
    return any(names.intersection(other) for other in others if other != row)


def refitted(row: Row, width: int) -> Row:
    """A header that was typed with another separator than the rows, split again."""
    text = " ".join(row)
    for separator in ",;|\t":
        if text.count(separator) == width - 1 > 0:
            return [cell.strip() for cell in text.split(separator)]
    return text.split() if len(text.split()) == width else row
