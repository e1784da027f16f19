"""What an edge column of times holds: numbers, dates, durations or names."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from sbmviz.dynamic.times.dates import DateReader, Times, split_clock, times_of_day
from sbmviz.dynamic.times.names import sort_keys
from sbmviz.inference.columns import is_numeric
from sbmviz.network import Network
from sbmviz.text.words import quoted

_TIME_TITLE = re.compile(r"(?i)^t$|time|date|year|month|week|day|wave|period|snapshot")
_DATE_TITLE = re.compile(r"(?i)date|datum|fecha")
EPOCH_TITLE = re.compile(r"(?i)^ts?$|time|date|stamp|epoch|unix|utc|when|created|sent|start|end|_at$")
_YEAR_AND_MONTH = r"[12]\d{3}\.(0?[1-9]|1[0-2])"
PERIODS = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}


def likely_time(network: Network) -> str | None:
    """The edge column to offer first."""
    table = network.edge_attributes
    return next((title for title in table if table[title].dtype.kind == "M" or _TIME_TITLE.search(title)), None)


class TimeColumn:
    """How it is to be cut tells numbers from dates: a `width` that is a number is in the column's own unit."""

    def __init__(self, title: str, width: Any, bins: int | None, day_first: bool | None) -> None:
        self.notes: list[str] = []
        self._title, self._name, self._dates = title, quoted(title), DateReader(quoted(title), day_first, self.notes)
        self.binned = width is not None or bins is not None
        self._in_own_unit = isinstance(width, int | float | np.number) and not isinstance(width, np.timedelta64)
        self._by_duration = width is not None and not self._in_own_unit
        self._by_days = is_whole_days(width)

    def read(self, given: pd.Series) -> Times:
        if isinstance(given.dtype, pd.CategoricalDtype):
            if given.dtype.ordered:
                return Times(given)
            given = given.astype(object)
        if isinstance(given.dtype, pd.PeriodDtype):
            return Times(given.dt.start_time)
        if isinstance(given.dtype, pd.ArrowDtype):
            given = pa.array(given).to_pandas(date_as_object=False)
        given = given.infer_objects()
        if given.dtype.kind in "mM" or given.empty:
            return Times(given)
        if is_numeric(given):
            codes, numbers = pd.factorize(given.astype(np.int64 if given.dtype.kind in "iub" else float))
            found = self._of_numbers(pd.Series(numbers))
        else:
            # Equal moments in different zones must stay apart, so objects go by their text.
            codes, spellings = pd.factorize(given.map(str) if given.dtype == object else given)
            merged, texts = pd.factorize(np.array([" ".join(text.split()) for text in spellings.tolist()], object))
            codes = merged[codes]
            found = self._of_texts(pd.Series(texts, dtype=object), grouped=bool((np.diff(codes) >= 0).all()))
        offsets = None if found.offsets is None else found.offsets.iloc[codes].reset_index(drop=True)
        return Times(found.values.iloc[codes].reset_index(drop=True), offsets)

    def _of_numbers(self, numbers: pd.Series) -> Times:
        dates = self._dates.packed(numbers)
        if not self._in_own_unit:
            self._refuse_months_as_decimals(numbers)
            dates = dates or self._dates.packed_year_last(numbers)
            if not dates and self.binned:
                dates = self._dates.packed_months(numbers)
            # Whole numbers of this size that are to be cut into hours are seconds since some start, and not days.
            may_be_days = self._by_days or (self._by_duration and (numbers % 1 != 0).any())
            if not dates and (may_be_days or _DATE_TITLE.search(self._title)):
                dates = self._dates.serial(numbers)
            if not dates and (self._by_duration or EPOCH_TITLE.search(self._title)):
                dates = self._dates.epoch(numbers)
        return Times(dates.values if dates else numbers)

    def _refuse_months_as_decimals(self, numbers: pd.Series) -> None:
        """As a number, November in 2023.11 comes before September in 2023.9, and October looks like January."""
        if numbers.dtype.kind != "f" or not numbers.between(1000, 3000).all():
            return
        texts = numbers.map(str)
        late, early = texts[texts.str.fullmatch(r"\d+\.1[12]")], texts[texts.str.fullmatch(r"\d+\.[2-9]")]
        if len(late) and len(early) and texts.str.fullmatch(_YEAR_AND_MONTH).all():
            raise ValueError(
                f"{self._name} holds {early.iloc[0]} and {late.iloc[0]}, which may be years with months, and would "
                "then be out of order as numbers. Write them like 2023-09, or if they are decimals, set width."
            )

    def _of_texts(self, texts: pd.Series, grouped: bool) -> Times:
        months = all(re.fullmatch(_YEAR_AND_MONTH, text) for text in texts) and texts.str.len().nunique() > 1
        if not months and (numbers := _as_numbers(texts)) is not None:
            self._refuse_merging(texts, numbers)
            return self._of_numbers(numbers)
        if dates := self._dates.text(texts) or self._of_clocks(texts):
            named = not self.binned and (dates.months or dates.values.dtype.kind == "m")
            return Times(_as_names(texts, dates.values.tolist())) if named else dates
        return Times(_as_names(texts, sort_keys(texts, grouped, self._name, self.notes)))

    def _refuse_merging(self, texts: pd.Series, numbers: pd.Series) -> None:
        """Zeros around a whole number change nothing, but 2.1 and 2.10 may be the first and the tenth."""
        fractions = texts[numbers % 1 != 0].str.lstrip("+0").drop_duplicates()
        same = numbers[fractions.index]
        if (repeated := same[same.duplicated()]).size:
            one, other = texts[same.index[same == repeated.iloc[0]][:2]]
            raise ValueError(
                f"{self._name} holds {quoted(one)} and {quoted(other)}, which are one number but may be two times. "
                "Write them alike if they are one time, and otherwise with equally many digits, like 2.01 and 2.10."
            )

    def _of_clocks(self, texts: pd.Series) -> Times | None:
        """Times of day without a date."""
        parts = split_clock(texts)
        if parts["day"].ne("").any() or parts["clock"].hasnans or (times := times_of_day(parts["clock"])).hasnans:
            return None
        return Times(times)


def _as_numbers(texts: pd.Series) -> pd.Series | None:
    try:
        numbers = pd.to_numeric(texts)
    except ValueError:
        return None
    return numbers if numbers.dtype.kind in "iuf" and np.isfinite(numbers).all() else None


def _as_names(texts: pd.Series, keys: list[Any]) -> pd.Series:
    """Texts with one key are one time, which goes by its first spelling."""
    names: dict[Any, str] = {}
    for key, text in zip(keys, texts, strict=True):
        names.setdefault(key, text)
    return pd.Series(pd.Categorical([names[key] for key in keys], [names[key] for key in sorted(names)], ordered=True))


def duration(width: Any) -> pd.Timedelta | None:
    """None unless it is a fixed length of time, such as "2h"."""
    # A bare number would be taken for nanoseconds, and "m" may be meant for months.
    if not isinstance(width, int | float) and not re.fullmatch(r"[\d. ]*[mM]?", str(width)):
        with suppress(ValueError, OverflowError):
            length = pd.Timedelta(re.sub(r"(?<![a-zA-Z])[dw]$", lambda unit: unit[0].upper(), str(width)))
            if length > pd.Timedelta(0):
                return length
    return None


def is_whole_days(width: Any) -> bool:
    length = duration(width)
    return str(width) in PERIODS or (length is not None and not length % pd.Timedelta(days=1))
