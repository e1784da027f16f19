"""The state of reading one source: the options asked for, and what has been found and decided so far."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

import pandas as pd

from sbmviz.formats.questions import Interpretation, ReadingWarning
from sbmviz.text.words import listed, quoted


@dataclass
class Reading:
    """The first fields are the checked `ReadingOptions`."""

    directed: bool | None = None
    weights: str | int | None = None
    columns: Sequence[str | int] | None = None
    two_mode: bool | None = None
    header: bool | None = None
    format: str | None = None
    encoding: str | None = None
    part: str | None = None
    margins: Sequence[str] | None = None
    decimal: str | None = None
    missing: Sequence[str] | None = None
    split: str | None = None
    merge_names: bool | None = None
    nodes: Any = None
    keep_zeros: bool = False
    simplify: bool = False
    largest_component: bool = False

    notes: list[str] = field(default_factory=list)
    # The notes that are also warnings.
    doubts: list[ReadingWarning] = field(default_factory=list)
    # These are kept after an error, so that a preview can offer the columns or the part that would fix it.
    found_format: str = ""
    head: pd.DataFrame = field(default_factory=pd.DataFrame)
    endpoints: tuple[str, ...] = ()
    weight_columns: tuple[str, ...] = ()
    parts: list[str] = field(default_factory=list)
    # Between the cells of a text table.
    separator: str = ""

    def __post_init__(self) -> None:
        if self.columns is not None and (not isinstance(self.columns, list | tuple) or len(self.columns) != 2):
            raise ValueError(f"columns must name two columns, such as ('from', 'to'), not {self.columns!r}.")
        for name, example in (("margins", "Abundance"), ("missing", "NA")):
            if not isinstance(given := getattr(self, name), list | tuple | None):
                raise ValueError(f"{name} must be a list of names, such as [{example!r}], not {given!r}.")
        if not isinstance(self.split, str | None):
            raise ValueError(f"split must be the text between two names, such as ';', or '', not {self.split!r}.")
        if isinstance(self.weights, bool):
            raise ValueError("weights must be the title of the column that holds the counts, such as 'weight'.")
        if self.keep_zeros and self.weights is not None:
            raise ValueError("weights reads a 0 as no edge, so keep_zeros cannot keep it. Leave one of them unset.")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str, remedy: str = "", **options: Any) -> None:
        """Note a guess that could be wrong, or something that is left out. `remedy` says what the `options` do."""
        doubt = ReadingWarning(text, Interpretation(remedy, options) if remedy else None)
        if str(doubt) not in self.notes:
            self.notes.append(str(doubt))
            self.doubts.append(doubt)


def pick(wanted: Any, titles: Sequence[str], what: str = "column") -> str:
    """The title meant by an exact title, by one in another letter case, or by a position from 0."""
    if isinstance(wanted, Integral):
        if 0 <= int(wanted) < len(titles):
            return titles[int(wanted)]
    elif str(wanted) in titles:
        return str(wanted)
    elif alike := [title for title in titles if title.casefold() == str(wanted).strip().casefold()]:
        return alike[0]
    choices = f"Choose from {listed(titles)}." if titles else "There is none to choose from."
    raise ValueError(f"There is no {what} {quoted(wanted)}. {choices}")
