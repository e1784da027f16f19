"""A table from any source, once its header is known."""

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from sbmviz.formats.values.cells import as_text

SAMPLE_CELLS = 20_000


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

    @cached_property
    def sample(self) -> dict[str, list[str]]:
        """The top of each column, as text."""
        top = self.frame.iloc[: max(10, min(2000, SAMPLE_CELLS // max(1, self.frame.shape[1])))]
        return {title: as_text(column) for title, column in top.items()}

    @property
    def titles(self) -> list[str]:
        return list(self.frame.columns)

    def place(self, row: int) -> str:
        return f"{self.unit} {self.frame.index[row]}"
