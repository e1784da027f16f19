"""Names such as "day 2 08:00", for snapshots whose times are plainly seconds. Other numbers are left alone."""

import re
from typing import Any

import pandas as pd

from sbmviz.dynamic.times.columns import EPOCH_TITLE
from sbmviz.dynamic.times.dates import DateReader
from sbmviz.dynamic.times.snapshots import time_names

_HOUR, _DAY = 3600, 86_400
# Beyond some three years, a count of seconds is more likely to have begun in 1970.
_LONGEST = 1e8
_SECONDS_TITLE = re.compile(r"(?i)(?<![a-z])sec(ond)?s?$|(?<![a-z])(secs?|seconds)(?![a-z])|[ _(\[]s[)\]]?$")
# The reader calls a column that has no title by its number.
_UNITLESS_TITLE = re.compile(r"(?i)ts?|(\w+[ _])?time([ _]?stamp)?|start|onset|column \d+")


def clock_names(times: pd.Index, title: str, width: Any) -> list[str] | None:
    """None unless the column's title, or the width that it was cut by, gives the unit away."""
    if times.dtype.kind == "m":
        return _on_the_clock(times.total_seconds()) if times.max() < pd.Timedelta(days=1) else None
    if times.dtype.kind not in "iuf":
        return None
    seconds = _SECONDS_TITLE.search(title) or (_UNITLESS_TITLE.fullmatch(title) and _is_hours(width))
    if (seconds or EPOCH_TITLE.search(title)) and (dates := DateReader(title, None, []).epoch(pd.Series(times))):
        return time_names(pd.DatetimeIndex(dates.values))
    return _on_the_clock(times) if seconds and _HOUR <= times.max() < _LONGEST else None


def _is_hours(width: Any) -> bool:
    """Whether it is round as a number of seconds, and not as a plain number."""
    return isinstance(width, int | float) and (width in (900, 1800) or (width % _HOUR == 0 and width % 1000 != 0))


def _on_the_clock(seconds: pd.Index) -> list[str] | None:
    """As short as will tell them apart."""
    if seconds.min() < 0:
        return None
    moments = pd.to_datetime(seconds, unit="s")
    days = [f"day {int(each // _DAY) + 1} " * bool(seconds.max() >= _DAY) for each in seconds]
    for layout in ("" if days[0] and moments.is_normalized else "%H:%M", "%H:%M:%S"):
        names = [f"{day}{moment.strftime(layout)}".strip() for day, moment in zip(days, moments, strict=True)]
        if len(set(names)) == len(names):
            return names
    return None
