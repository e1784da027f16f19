"""From an edge column of times to snapshots in order."""

import re
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sbmviz import checks
from sbmviz.formats.reading import quoted
from sbmviz.inference.columns import column, is_numeric
from sbmviz.network import Network, counted
from sbmviz.options.several import MOST_SNAPSHOTS

_PERIODS = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}
_TIME_TITLE = re.compile(r"(?i)^t$|time|date|year|month|week|day|wave|period|snapshot")
_ISO_DATE = r"\d{4}-\d\d-\d\d([T ].*)?"
_ZONE = r":\d\d(\.\d+)? ?(Z|[+-]\d\d:?\d\d)$"


class Cut(NamedTuple):
    """Each edge's snapshot, the snapshots' times, and what was decided on the way."""

    codes: np.ndarray
    times: pd.Index
    notes: list[str]


def cut_times(network: Network, title: str, width: float | str | None, bins: int | None) -> Cut:
    given, name = column(network, "time", title, of_edges=True), quoted(title)
    if missing := int((given.isna() | given.isin([np.inf, -np.inf] if is_numeric(given) else [])).sum()):
        raise ValueError(f"{name} has no time for {counted(missing, 'edge')}. Fill those in, or drop their rows.")
    if width is not None and bins is not None:
        raise ValueError("Give either width or bins, as each settles the other.")
    notes: list[str] = []
    values, binned = _ordered(given, name, notes), width is not None or bins is not None
    if binned and values.dtype.kind not in "iufmM":
        raise ValueError(f"{name} holds names such as {quoted(values.iloc[0])}, which cannot be cut into lengths.")
    codes, times = pd.factorize(_floored(values, name, width, bins) if binned else values, sort=True)
    if len(times) > MOST_SNAPSHOTS:
        remedy = "Choose a longer snapshot length" if binned else "Give a snapshot length (width) or a number (bins)"
        span = f"from {time_names(times)[0]} to {time_names(times)[-1]}"
        raise ValueError(f"{name} gives {len(times):,} snapshots, {span}, and the most is {MOST_SNAPSHOTS}. {remedy}.")
    return Cut(codes, pd.Index(times.tolist()), notes)


def likely_time(network: Network) -> str | None:
    """The edge column to offer first."""
    table = network.edge_attributes
    return next((title for title in table if table[title].dtype.kind == "M" or _TIME_TITLE.search(title)), None)


def time_names(times: pd.Index) -> list[str]:
    """As short as will tell them apart."""
    if isinstance(times, pd.DatetimeIndex):
        for layout in ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S"):
            if (names := times.strftime(layout)).is_unique and (layout != "%Y-%m-%d" or times.is_normalized):
                return names.tolist()
    return [f"{time:.15g}" if isinstance(time, float) else str(time) for time in times]


def _ordered(values: pd.Series, name: str, notes: list[str]) -> pd.Series:
    """Numbers, dates, durations or ordered categories."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        if values.dtype.ordered:
            return values
        values = values.astype(object)
    if isinstance(values.dtype, pd.PeriodDtype):
        return values.dt.start_time
    values = values.infer_objects()
    if values.dtype.kind in "mM":
        return values
    if is_numeric(values):
        return values.astype(np.int64 if values.dtype.kind in "iub" else float)
    codes, found = pd.factorize(values.map(str).str.strip())
    return _parsed(pd.Series(found, dtype=object), codes, name, notes).iloc[codes].reset_index(drop=True)


def _parsed(texts: pd.Series, codes: np.ndarray, name: str, notes: list[str]) -> pd.Series:
    """For the distinct texts, in the order in which they first occur."""
    if np.isfinite(numbers := pd.to_numeric(texts, errors="coerce")).all():
        return numbers
    if texts.str.fullmatch(_ISO_DATE).all():
        zoned = np.array([re.search(_ZONE, text) is not None for text in texts])
        if zoned.any() and not zoned.all():
            raise ValueError(f"Only some times in {name} have a time zone, so they cannot be put in order.")
        dates = pd.to_datetime(texts, format="ISO8601", utc=bool(zoned.any()), errors="coerce")
        if dates.hasnans:
            raise ValueError(f"{name} holds {quoted(texts[dates.isna()].iloc[0])}, which is no date.")
        notes += [f"The times in {name} have time zones, and are given in UTC."] * bool(zoned.any())
        return dates
    order = None
    parts = texts.str.extract(r"^(\D*)(\d+)(\D*)$")
    if texts.str.fullmatch(r"\d{4}[-/ ]?[QW]?\d+|\d\d:\d\d(:\d\d)?").all() and texts.str.len().nunique() == 1:
        order = sorted(texts)
    elif parts[1].notna().all() and parts[0].nunique() == parts[2].nunique() == 1:
        order = texts[parts[1].map(int).sort_values(kind="stable").index].tolist()
    elif len(texts) <= MOST_SNAPSHOTS and (np.diff(codes) >= 0).all():
        order = texts.tolist()
        notes.append(f"The snapshots follow the order of the rows, from {quoted(order[0])} to {quoted(order[-1])}.")
    if order is None:
        raise ValueError(
            f"The order of the times in {name}, such as {quoted(texts.iloc[0])}, is unclear. Write them as numbers or "
            "as dates like 2024-03-31, or put the rows in order of time."
        )
    return texts.astype(pd.CategoricalDtype(order, ordered=True))


def _floored(values: pd.Series, name: str, width: Any, bins: int | None) -> pd.Series:
    """The start of each value's snapshot. Lengths are counted from 0, or from the first midnight."""
    low, kind = values.min(), values.dtype.kind
    if bins is not None:
        span = values.max() - low
        return low + span / bins * np.minimum(np.floor((values - low) / span * bins), bins - 1) if span else values
    if kind in "iuf":
        if isinstance(width, str):
            raise ValueError(f"{name} holds numbers, so width must be a number in their unit, not {width!r}.")
        width = checks.number("width", width, 0, exclusive=True)
        if kind != "f" and width.is_integer() and width < 2**62:
            return values // int(width) * int(width)
        # Or 0.3 would fall just short of three times 0.1.
        return np.floor((values / width).round(9)) * width
    if kind == "M" and isinstance(width, str) and width in _PERIODS:
        return values.dt.tz_localize(None).dt.to_period(_PERIODS[width]).dt.start_time
    origin, length = low.normalize() if kind == "M" else pd.Timedelta(0), _duration(width, name)
    return origin + (values - origin) // length * length


def _duration(width: Any, name: str) -> pd.Timedelta:
    # A bare number would be taken for nanoseconds, and "m" may be meant for months.
    if not isinstance(width, int | float) and not re.fullmatch(r"[\d. ]*[mM]?", str(width)):
        with suppress(ValueError, OverflowError):
            length = pd.Timedelta(re.sub(r"(?<![a-zA-Z])[dw]$", lambda unit: unit[0].upper(), str(width)))
            if length > pd.Timedelta(0):
                return length
    raise ValueError(
        f'{name} holds times, so width must be a length such as "15min", "2h" or "7D", or for dates one of '
        f"{', '.join(_PERIODS)}; not {width!r}."
    )
