"""What cells mean: numbers as people write them, node names as typed, and attribute values."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.dtypes import TEXT
from sbmviz.formats.values.parallel import side_by_side

MISSING = frozenset(["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".", "?", "\\n"])
TICKS = ("x", "X", "✓", "✔")
FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?:\d\d")
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_NUMBER = re.compile(r"[+-]?((\d++\.?\d*+|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
# Ledgers write a negative amount as (0.50) or 0.50-. A bare (3) is more often a note, or a name.
_ACCOUNTED = re.compile(r"\((\d[\d,.]{0,30}[.,]\d++)\)|(\d[\d,.]{0,30}[.,]\d++)-")
_GROUPED = re.compile(r"[+-]?\d{1,3}([ ,.'])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")


def to_number(cell: Any) -> float:
    """The number in a cell, with a decimal comma or thousands marks too, or NaN."""
    text = unicodedata.normalize("NFKC", str(cell)).strip().replace("−", "-")
    if accounted := _ACCOUNTED.fullmatch(text):
        text = "-" + (accounted[1] or accounted[2])
    if not _NUMBER.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if grouped and (grouped[1] != "," or grouped[2] or grouped[3]):
            text = text.replace(grouped[1], "")
        text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) else _TRUTH.get(text.lower(), math.nan)


def is_number(cell: str) -> bool:
    return cell.lower() not in _TRUTH and not math.isnan(to_number(cell))


def is_word(cell: str) -> bool:
    """Whether a cell holds text that is neither a number nor a mark for a missing one."""
    return cell.lower() not in MISSING and math.isnan(to_number(cell))


def is_label(cell: str) -> bool:
    """Whether a cell holds a word that cannot be an entry of a matrix, as a tick can."""
    return is_word(cell) and cell not in TICKS


def empty_share(cells: list[str]) -> float:
    """How many of the cells are zero or missing."""
    return sum(cell.lower() in MISSING or to_number(cell) == 0 for cell in cells) / max(1, len(cells))


def mostly_numbers(cells: Iterable[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    return bool(filled) and sum(map(is_word, filled)) <= len(filled) / 5


def loose(name: str) -> str:
    """A name without what R and retyping do to a header: "X12" for 12, "Ann.Lee" for "ann lee"."""
    return re.sub(r"\W|_", ".", re.sub(r"^X(?=\d)", "", name)).casefold()


def is_text(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.StringDtype)


def matches(column: pd.Series, pattern: str) -> np.ndarray:
    """Which cells the pattern covers whole. pandas 2's own test misreads `|`, and has no answer for a missing cell."""
    found = pc.match_substring_regex(pa.array(column.astype(TEXT)), f"^(?:{pattern})$")
    return found.fill_null(False).to_numpy(zero_copy_only=False)


def as_text(column: pd.Series) -> list[str]:
    return ["" if absent else str(cell) for cell, absent in zip(column.tolist(), column.isna().tolist(), strict=True)]


def blank(column: pd.Series) -> np.ndarray:
    if is_text(column):
        return pc.equal(pa.array(column), "").fill_null(True).to_numpy(zero_copy_only=False)
    absent = column.isna().to_numpy()
    if pd.api.types.is_numeric_dtype(column.dtype):
        return absent
    return absent | (column == "").to_numpy(dtype=bool, na_value=False)


def to_numbers(column: pd.Series) -> np.ndarray:
    """A column as floats, with NaN wherever there is no number."""
    if pd.api.types.is_numeric_dtype(column.dtype) and column.dtype.kind != "c":
        return column.to_numpy(dtype=float, na_value=np.nan)
    column = column.astype(TEXT)
    try:
        chunks = pa.chunked_array(pa.array(column)).chunks
        parts = side_by_side(lambda cells: cells.cast(pa.float64()).to_numpy(zero_copy_only=False), chunks, len(column))
        return np.concatenate(parts or [np.empty(0)])
    except pa.ArrowInvalid:
        pass
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    simple = pd.Series(distinct).str.replace(",", ".", regex=False)
    plain = matches(simple, r"-?[0-9]+(\.[0-9]+)?")
    values = np.empty(len(distinct))
    values[plain] = simple[plain].astype(float)
    values[~plain] = [to_number(cell) for cell in distinct[~plain]]
    return values[codes]


def are_ascending(values: np.ndarray) -> bool:
    """Whether numbers rise from row to row, as times and ids do."""
    return bool((values[1:] >= values[:-1]).all()) and len(np.unique(values[:100_000])) > 2


def are_stamps(values: np.ndarray) -> bool:
    """Whether most numbers are as large as the seconds since 1970."""
    return bool((values > 1e8).mean() > 0.5)


def typed_attribute(column: pd.Series) -> pd.Series:
    """A column of text as numbers if nothing is lost by that, with blanks as missing values."""
    if not is_text(column):
        return column
    column = column.where(column != "")
    filled = column[column.notna() & ~column.isin(["NA", "NaN", "nan"])]
    if len(filled) and matches(filled, r"0|-?[1-9][0-9]{0,17}").all():
        return filled.astype("int64" if len(filled) == len(column) else "Int64").reindex(column.index)
    if len(filled) and matches(filled, r"-?(0|[1-9][0-9]{0,14})(\.[0-9]+([eE][+-]?[0-9]+)?)?").all():
        return filled.astype(float).reindex(column.index)
    return column
