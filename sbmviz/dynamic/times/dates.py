"""Dates as people and programs write them, in text or in numbers. Every function takes distinct values."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sbmviz.text.words import quoted

# In English, whatever the locale.
MONTHS = [
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
]
WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]

_ZONE_HOURS = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_ISO = re.compile(r"\d{4}-\d\d-\d\d([T ][\d:.]+)?")
_CLOCK = re.compile(
    r"""^(?P<before>|.*?\d[t_]|.*?\d{4}:|.*?\ )
    (?P<clock>\d\d?(?::\d\d){1,2}(?:[.,]\d+)?(?:\ ?[ap]\.?m\b\.?)?  # 13:45:10.5 or 1:45 pm
        | \d\d?\ ?[ap]\.?m\b\.?  # 1 pm
        | (?<=\dt)(?:\d\d){1,3}(?:\.\d+)?(?![\d:]) | (?<=\d{4}-\d\d-\d\d\ )(?:\d\d){1,3}(?![\d:]))  # t134510
    \ ?(?P<zone>(?:gmt|utc)?\ ?[+-]\d\d?(?::?\d\d)?\b | (?!oct|sept|sat)(?:z|utc?|[a-z]{2,4}t|msk)\b)?
    (?:\ [a-z]{3,4}$|\ ?\(.*\))?(?P<after>.*)$""",
    re.VERBOSE,
)
# These are for the text that `_plain_day` gives.
_DAY_LAYOUTS = ("%Y %m %d", "%d m%m %Y", "m%m %d %Y", "%Y m%m %d")
_SHORT_YEAR_LAYOUTS = ("%d m%m %y", "m%m %d %y")
_MONTH_LAYOUTS = ("%Y %m", "%m %Y", "m%m %Y", "%Y m%m", "m%m y%y")
_NUMBERS_ALONE = r"\d\d? \d\d? (\d\d|\d{4})"

_YEAR, _MONTH, _DAY = r"(?:1[5-9]|20)\d\d", r"(?:0[1-9]|1[0-2])", r"[0-3]\d"
_A_YEAR = pd.Timedelta(days=366)
_SERIAL_DAYS = (20_000, 60_000)  # 1954 to 2064
_EPOCH_SECONDS = (1e8, 4.2e9)  # 1973 to 2103
_EPOCH_UNITS = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}


class Times(NamedTuple):
    """Numbers, dates, durations or ordered categories.

    Dates that came with several offsets from UTC are as the local clocks showed them, with `offsets` beside them.
    `months` says that the dates name whole months or quarters, and stand for the first day.
    """

    values: pd.Series
    offsets: pd.Series | None = None
    months: bool = False


class UnclearDates(ValueError):
    """Dates whose day and month could be either way round. `question` leaves out how to answer it."""

    def __init__(self, question: str) -> None:
        super().__init__(question)
        self.question = question

    def __str__(self) -> str:
        return (
            f"{self.question} Pass day_first=True if the day comes first, or day_first=False if the month does "
            "(--day-first or --no-day-first on the command line)."
        )


def calendar_position(word: str, names: list[str]) -> int | None:
    """Which month or weekday a word such as "sept" names, counted from 0."""
    return next((at for at, name in enumerate(names) if len(word) >= 3 and name.startswith(word)), None)


class DateReader:
    """For one column. Each method gives None if the values are no dates, and adds what it decided to `notes`."""

    def __init__(self, name: str, day_first: bool | None, notes: list[str]) -> None:
        self._name, self._day_first, self._notes = name, day_first, notes

    def packed(self, numbers: pd.Series) -> Times | None:
        """From 20240113, with or without a time of day."""
        day, clock = f"({_YEAR}{_MONTH}{_DAY})", r"([0-2]\d(?:[0-5]\d){1,2})"
        return self._respelt(numbers, day, r"\1") or self._respelt(numbers, day + clock, r"\1t\2")

    def packed_year_last(self, numbers: pd.Series) -> Times | None:
        """From 13012024, or from 1.2024 for January."""
        if (numbers % 1 == 0).all():
            return self._respelt(numbers, r"((?!00)[0-3]\d)((?!00)[0-3]\d)((?:19|20)\d\d)", r"\1/\2/\3")
        if not (numbers.between(1, 13) & (numbers % 1).between(0.19, 0.21) & (numbers.round(4) == numbers)).all():
            return None
        return None if (numbers.round(3) == numbers).all() else self.text(numbers.map("{:.4f}".format))

    def _respelt(self, numbers: pd.Series, pattern: str, spelling: str) -> Times | None:
        if not (numbers.between(10**6, 10**14) & (numbers % 1 == 0)).all():
            return None
        texts = numbers.astype(np.int64).map("{:08}".format)
        # A few mistyped dates must be refused, and not turn the column back into numbers.
        if texts.str.fullmatch(pattern).mean() < 0.8:
            return None
        return self.text(texts.str.replace(f"^{pattern}$", spelling, regex=True))

    def packed_months(self, numbers: pd.Series) -> Times | None:
        """From 202401."""
        if not numbers.between(150_001, 209_912).all() or not (numbers % 100).isin(range(1, 13)).all():
            return None
        return self.text(numbers.astype(np.int64).map(lambda number: f"{number // 100}-{number % 100}"))

    def serial(self, numbers: pd.Series) -> Times | None:
        """From a spreadsheet's count of days."""
        if not numbers.between(*_SERIAL_DAYS).all():
            return None
        seconds = (numbers.astype(float) * 86_400).round().astype(np.int64)
        return self._counted(pd.Timestamp("1899-12-30") + pd.to_timedelta(seconds, "s"), "a spreadsheet's dates")

    def epoch(self, numbers: pd.Series) -> Times | None:
        for unit, per_second in _EPOCH_UNITS.items():
            if (numbers / per_second).between(*_EPOCH_SECONDS).all():
                nanoseconds = (numbers // 1).astype(np.int64) * (10**9 // per_second)
                # A float of this size holds no digit beyond the microseconds.
                nanoseconds += (numbers % 1 * 10**6 / per_second).round().astype(np.int64) * 1000
                return self._counted(pd.to_datetime(nanoseconds), f"{unit} since 1970 in UTC")
        return None

    def _counted(self, dates: pd.Series, meaning: str) -> Times:
        span = f"{dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}"
        self._notes.append(f"The numbers in {self._name} were read as {meaning}, from {span}.")
        return Times(dates)

    def text(self, texts: pd.Series) -> Times | None:
        """Each may have its own spelling. The day and the time are read apart, as far fewer of them are distinct."""
        # Long logs are mostly in this spelling, which pandas reads many times faster.
        if all(map(_ISO.fullmatch, texts)):
            local = pd.to_datetime(texts, format="ISO8601", errors="coerce")
            if not local.hasnans:
                return Times(local)
        parts = split_clock(texts)
        codes, days = pd.factorize(parts["day"])
        plain = pd.Series([_plain_day(day) for day in days], dtype=object)
        spelt = texts.groupby(codes).first()
        dates = _by_layouts(plain, _DAY_LAYOUTS).combine_first(self._short_years(plain, spelt))
        if dates.isna().all() and not plain.str.fullmatch(rf"\d{{4}} \d\d? \d\d?|{_NUMBERS_ALONE}").all():
            months = _by_layouts(plain, _MONTH_LAYOUTS)
            if months.hasnans or parts["clock"].notna().any() or _may_be_days(plain, months):
                return None
            return Times(months.iloc[codes].set_axis(texts.index), months=True)
        dates = dates.combine_first(_by_layouts(plain, _MONTH_LAYOUTS))
        local = dates.iloc[codes].set_axis(texts.index) + times_of_day(parts["clock"].fillna("00:00"))
        if local.hasnans:
            # A stray number among dates is one that a spreadsheet or a database has stripped of its format.
            numbers = pd.to_numeric(texts[local.isna()], errors="coerce")
            if not (counted := self.serial(numbers) or self.epoch(numbers)):
                raise ValueError(
                    f"{self._name} holds {quoted(texts[local.isna()].iloc[0])}, which is no date. "
                    "Write it like 2024-03-31 or 2024-03-31 13:45, or drop its rows."
                )
            local = local.combine_first(counted.values)
        return Times(local, _offsets(parts["zone"]))

    def _short_years(self, plain: pd.Series, spelt: pd.Series) -> pd.Series:
        """The spellings that may leave out the century, and with it the clue to their order."""
        dates = _by_layouts(plain, _SHORT_YEAR_LAYOUTS)
        if (numeric := plain.str.fullmatch(_NUMBERS_ALONE)).any():
            dates = dates.combine_first(self._day_and_month(plain[numeric], spelt[numeric]))
        short = dates[~plain.str.contains(r"\d{4}")]
        if _span(short) > 50 * _A_YEAR:
            raise ValueError(f"The centuries in {self._name} are unclear. Write its years with four digits.")
        return dates

    def _day_and_month(self, plain: pd.Series, spelt: pd.Series) -> pd.Series:
        by_day, by_month = (_by_layouts(plain, (f"{order} %Y", f"{order} %y")) for order in ("%d %m", "%m %d"))
        only_day, only_month = spelt[by_day.notna() & by_month.isna()], spelt[by_month.notna() & by_day.isna()]
        if self._day_first is not None:
            if len(others := only_month if self._day_first else only_day):
                first = "day" if self._day_first else "month"
                raise ValueError(
                    f"{self._name} holds {quoted(others.iloc[0])}, which cannot have the {first} first. "
                    "Mend that date, or change day_first."
                )
            return by_day if self._day_first else by_month
        by_year = _by_layouts(plain, ("%y %m %d",))
        if not by_year.hasnans and by_day.hasnans and by_month.hasnans:
            return by_year
        if len(only_day) and len(only_month):
            raise ValueError(
                f"{self._name} holds {quoted(only_day.iloc[0])} with the day first, and {quoted(only_month.iloc[0])} "
                "with the month first. Write all its dates in one order."
            )
        dates = by_month if len(only_month) else by_day
        if not by_year.hasnans and _span(by_year) < _span(dates) / 10:
            raise UnclearDates(
                f"Dates in {self._name}, such as {quoted(spelt.iloc[0])}, may begin with the year. "
                "If they do, write it with four digits."
            )
        if len(only_day) or len(only_month):
            first, example = ("day", only_day.iloc[0]) if len(only_day) else ("month", only_month.iloc[0])
            self._notes.append(f"The dates in {self._name} have the {first} first, as {quoted(example)} shows.")
        elif len(differing := spelt[by_day.notna() & (by_day != by_month)]):
            one, other = (_in_words(each[differing.index[0]]) for each in (by_day, by_month))
            raise UnclearDates(f"{quoted(differing.iloc[0])} in {self._name} could be {one} or {other}.")
        return dates


def split_clock(texts: pd.Series) -> pd.DataFrame:
    """Each text's `day`, `clock` and `zone`, in lower case. The last two may be missing."""
    lower = texts.str.lower()
    parts = lower.str.extract(_CLOCK).astype(object)
    days = [
        text if pd.isna(before) else f"{before.removesuffix('t') if before[-2:-1].isdigit() else before} {after}"
        for text, before, after in zip(lower, parts["before"], parts["after"], strict=True)
    ]
    return parts[["clock", "zone"]].assign(day=pd.Series(days, texts.index, dtype=object).str.strip())


def times_of_day(clocks: pd.Series) -> pd.Series:
    """The time since midnight, or NaT where no clock shows it."""
    codes, distinct = pd.factorize(clocks)
    stamps = [f"2000-01-01 {clock.replace(',', '.')}" for clock in distinct]
    times = pd.to_datetime(stamps, format="mixed", errors="coerce") - pd.Timestamp("2000-01-01")
    # Nanoseconds reach back only to 1677.
    return pd.Series((times if times.nanoseconds.any() else times.as_unit("us"))[codes], clocks.index)


def _plain_day(text: str) -> str:
    """Its numbers, with a month's name as "m1" and a quarter as its first month. Other words stay."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", text)
    text = re.sub(r"^([1-4])q ?(\d+)$", r"q\1 \2", text)
    # Spreadsheets show a month as Jan-24, while Jan 24 is a day.
    short_year = re.fullmatch(r"[a-z]+\.?(-| ?')\d\d|q[1-4]\W+\d\d", text)
    words = []
    for word in re.findall(r"q[1-4](?!\d)|\d+|[^\W\d_年月日]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)):
        if (month := calendar_position(word, MONTHS)) is not None:
            words.append(f"m{month + 1}")
        elif re.fullmatch(r"q\d", word):
            words.append(f"m{3 * int(word[1]) - 2}")
        elif word not in ("of", "at") and calendar_position(word, WEEKDAYS) is None:
            words.append(word if not word.isdigit() or not short_year else f"y{word}")
    return " ".join(words)


def _by_layouts(plain: pd.Series, layouts: tuple[str, ...]) -> pd.Series:
    """By the first layout that fits each. Years of two digits run from 1950 to 2049."""
    dates = pd.Series(pd.NaT, plain.index, dtype="datetime64[us]")
    for layout in layouts:
        found = pd.to_datetime(plain, format=layout, errors="coerce").dt.as_unit("us")
        if "%y" in layout:
            found = found.mask(found.dt.year >= 2050, found - pd.DateOffset(years=100))
        dates = dates.combine_first(found)
    return dates


def _may_be_days(plain: pd.Series, months: pd.Series) -> bool:
    """Whether Jan-13 and Feb-02 would, as months, lie oddly scattered over many years."""
    scattered = _span(months) > 4 * _A_YEAR and months.sort_values().diff().max() > _A_YEAR * 0.6
    return scattered and bool(plain.str.fullmatch(r"m\d+ y([0-2]\d|3[01])").all())


def _offsets(zones: pd.Series) -> pd.Series | None:
    """None if all the times are on one clock. An offset is NaT where the zone is missing or unknown."""
    codes, distinct = pd.factorize(zones, use_na_sentinel=False)
    if len(distinct) == 1:
        return None
    offsets = pd.to_timedelta([_minutes_east(zone) for zone in distinct], "min").as_unit("s")
    return pd.Series(offsets[codes], zones.index)


def _minutes_east(zone: Any) -> float:
    if found := re.search(r"([+-])(\d\d??):?(\d\d)?$", str(zone)):
        return int(f"{found[1]}1") * (60 * int(found[2]) + int(found[3] or 0))
    return 60 * _ZONE_HOURS.get(zone, np.nan)


def _span(dates: pd.Series) -> pd.Timedelta:
    return dates.max() - dates.min()


def _in_words(date: pd.Timestamp) -> str:
    return f"{date.day} {MONTHS[date.month - 1].title()} {date.year}"
