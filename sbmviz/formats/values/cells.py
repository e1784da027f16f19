"""What cells mean: numbers as people write them, words, and marks for what is missing."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.values.threads import map_in_threads
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import quoted

_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?")
MISSING = frozenset(["", "na", "n/a", "<na>", "nan", "null", "none", "-", "–", "—", ".", "?", "\\n", *_ERRORS])
TICKS = ("x", "X", "✓", "✔")
FLAGS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
# Gephi's types of edge, and whether each is directed.
ONE_WAY = {"directed": True, "undirected": False, "mutual": False}
DATE = re.compile(
    r"\d{4}([-/.])\d\d?\1\d|\d\d?([-/.])\d\d?\2\d\d|\d\d?:\d\d|(\w{3,9},? )?(\d\d?[- ]\w{3,9}|\w{3,9} \d\d?,)[- ]\d\d"
)
_CURRENCY = "[$€£¥₹]"
# A number whose one mark could separate thousands or decimals, as in 1,200.
_EITHER_WAY = r"\D*[1-9]\d{0,2}[.,]\d{3}\D*"
_TRUTH = {"true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_NUMBER = re.compile(r"[+-]?((\d++\.?\d*+|\.\d+)(e[+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_UNIT = re.compile(rf"(?<![\w.,]){_CURRENCY} ?(?=[-\d.])|(?<=\d) ?({_CURRENCY}|%)(?=\)?$)")
# Ledgers write a negative amount as (0.50) or 0.50-. A bare (3) is more often a note, or a name.
_ACCOUNTED = re.compile(r"\((\d[\d,.]{0,30}[.,]\d++)\)|(\d[\d,.]{0,30}[.,]\d++)-")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ ,.'’])(\d\d\1)*\d{3}(\1\d{3})*(?!\1)([.,]\d+)?")
_TOP = 200


def to_number(cell: Any, mark: str = ".") -> float:
    """The number in a cell, or NaN. The decimal `mark` matters only where the cell could be read either way."""
    if mark == "." and _NUMBER.fullmatch(str(cell)):
        return float(cell)
    written = unicodedata.normalize("NFKC", str(cell)).strip().replace("−", "-")
    text = _UNIT.sub("", written)
    if accounted := _ACCOUNTED.fullmatch(text):
        text = "-" + (accounted[1] or accounted[2])
    if (grouped := _GROUPED.fullmatch(text)) and (grouped[1] != mark or not re.fullmatch(_EITHER_WAY, text)):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".") + ("e-2" if written.endswith("%") else "")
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
    """What share of the cells are zero or missing."""
    return sum(cell.lower() in MISSING or to_number(cell) == 0 for cell in cells) / max(1, len(cells))


def mostly_numbers(cells: Iterable[str]) -> bool:
    filled = [cell for cell in cells if cell.lower() not in MISSING]
    return bool(filled) and sum(map(is_word, filled)) <= len(filled) / 5


def folded(name: str) -> str:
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


def to_numbers(column: pd.Series, mark: str = "") -> np.ndarray:
    """A column as floats, with NaN wherever there is no number. The decimal `mark` is by default the one it shows."""
    if pd.api.types.is_numeric_dtype(column.dtype) and column.dtype.kind != "c":
        return column.to_numpy(dtype=float, na_value=np.nan)
    column = column.astype(TEXT)
    if mark != "," and (values := cast(column, pa.float64())) is not None:
        return values
    if (mark := mark or _shown_mark(column) or ".") == ",":
        swapped = column.str.replace(".", "?", regex=False).str.replace(",", ".", regex=False)
        if (values := cast(swapped, pa.float64())) is not None:
            return values
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    plain = matches(pd.Series(distinct), rf"-?[0-9]+([{mark}][0-9]+)?")
    values = np.empty(len(distinct))
    values[plain] = pd.Series(distinct[plain]).str.replace(",", ".", regex=False).astype(float)
    values[~plain] = [to_number(cell, mark) for cell in distinct[~plain]]
    return values[codes]


def cast(column: pd.Series, kind: pa.DataType) -> np.ndarray | None:
    """Text as numbers, if all of it is written as programs write them."""
    cells = pa.chunked_array(pa.array(column))
    try:
        # Arrow goes through all cells before it reports the first that fails.
        cells[:_TOP].cast(kind)
        parts = map_in_threads(lambda chunk: chunk.cast(kind).to_numpy(zero_copy_only=False), cells.chunks, len(cells))
    except pa.ArrowInvalid:
        return None
    return np.concatenate(parts or [np.empty(0)])


def _shown_mark(column: pd.Series) -> str:
    """The decimal mark of the numbers that have only one reading, such as 0,5. Empty if they show none, or both."""
    for cells in (column.iloc[: 10 * _TOP], column):
        marked = cells[matches(cells, r"\D*\d[\d\pZ'’]*[.,]\d[\d.,]*\D*")]
        telling = filter(is_number, marked[~matches(marked, _EITHER_WAY)].iloc[:_TOP])
        # A mark that comes twice separates thousands.
        lasts = [(cell, max(".,", key=cell.rfind)) for cell in telling]
        if shown := {last if cell.count(last) == 1 else ".,".replace(last, "") for cell, last in lasts}:
            return shown.pop() if len(shown) == 1 else ""
    return ""


def decimal_mark(column: pd.Series, reading: Reading, where: str) -> str:
    """The mark for all cells of a column or a matrix. If it matters and nothing shows it, the user is asked."""
    separator = reading.separator
    if (mark := reading.decimal or _shown_mark(column)) and (mark == "." or separator or reading.decimal):
        return mark
    cell = next(filter(is_number, column[matches(column, _EITHER_WAY)]), "")
    # Outside a text table, a point is how the source's own numbers were written out, whatever was typed beside them.
    if not cell or ("." in cell and not separator):
        return "." if cell else mark or "."
    if mark := mark or _shown_mark(pd.Series(reading.head.to_numpy().ravel(), dtype=TEXT)):
        return mark
    # Prices have no third decimal. Amounts under a thousand have no mark, while three decimals would be shown for all.
    if re.search(_CURRENCY, cell) or (separator == "," and "," in cell and matches(column, r"-?\d{1,3}").any()):
        return "," if "." in cell else "."
    if "." in cell and separator != ";" and not (separator == "\t" and matches(column, r"\d{3}").any()):
        return "."
    choices = [
        Interpretation(f"{cell} is {to_number(cell, mark):.15g}", {"decimal": mark}, f"with a decimal {name}")
        for mark, name in ((".", "point"), (",", "comma"))
    ]
    raise UnclearFileError(f"Does the mark in {quoted(cell)} {where} part thousands or decimals?", choices)


def are_ascending(values: np.ndarray) -> bool:
    """Whether numbers rise from row to row, as times and ids do."""
    return bool((values[1:] >= values[:-1]).all()) and len(np.unique(values[:100_000])) > 2


def are_timestamps(column: pd.Series) -> bool:
    """Whether most numbers are as large as the seconds since 1970."""
    return bool((to_numbers(column.iloc[:_TOP]) > 1e8).sum() > min(len(column), _TOP) / 2)
