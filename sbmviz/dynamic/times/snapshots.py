"""From an edge column of times to snapshots in order."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sbmviz.dynamic.task import MOST_SNAPSHOTS
from sbmviz.dynamic.times.columns import PERIODS, TimeColumn, duration, is_whole_days
from sbmviz.inference.columns import column, is_numeric
from sbmviz.network import Network
from sbmviz.options import checks
from sbmviz.text.words import counted, quoted


class Cut(NamedTuple):
    """Each edge's snapshot, the snapshots' times, and what was decided on the way."""

    codes: np.ndarray
    times: pd.Index
    notes: list[str]


def cut_times(
    network: Network, title: str, width: float | str | None, bins: int | None, day_first: bool | None = None
) -> Cut:
    given, name = column(network, "time", title, of_edges=True), quoted(title)
    if missing := int((given.isna() | given.isin([np.inf, -np.inf] if is_numeric(given) else [])).sum()):
        raise ValueError(f"{name} has no time for {counted(missing, 'edge')}. Fill those in, or drop their rows.")
    if width is not None and bins is not None:
        raise ValueError("Give either width or bins, as each settles the other.")
    reader = TimeColumn(title, width, bins, day_first)
    (values, offsets, _), binned = reader.read(given), reader.binned
    if binned and values.dtype.kind not in "iufmM":
        raise ValueError(f"{name} holds names such as {quoted(values.iloc[0])}, which cannot be cut into lengths.")
    if values.dtype.kind == "M" and is_whole_days(width):
        # A day runs from midnight to midnight on the local clock, even if that makes it 23 hours long.
        values, offsets = values.dt.tz_localize(None), None
    elif offsets is not None:
        values, offsets = _on_one_clock(values, offsets, name)
    codes, times = pd.factorize(_floored(values, name, width, bins) if binned else values, sort=True)
    if offsets is not None:
        times = _on_local_clocks(times, offsets.groupby(codes).first(), name, reader.notes)
    if len(times) > MOST_SNAPSHOTS:
        remedy = (
            "Raise width" if binned else "Set width to cut the times into longer ones. Or give their number, as bins="
        )
        span = f"from {time_names(times)[0]} to {time_names(times)[-1]}"
        raise ValueError(f"{name} gives {len(times):,} snapshots, {span}, and the most is {MOST_SNAPSHOTS}. {remedy}.")
    return Cut(codes, pd.Index(times.tolist()), reader.notes)


def time_names(times: pd.Index) -> list[str]:
    """As short as will tell them apart."""
    if isinstance(times, pd.DatetimeIndex):
        for layout in ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S"):
            if (names := times.strftime(layout)).is_unique and (layout != "%Y-%m-%d" or times.is_normalized):
                return names.tolist()
    return [f"{time:.15g}" if isinstance(time, float) else str(time) for time in times]


def _on_one_clock(local: pd.Series, offsets: pd.Series, name: str) -> tuple[pd.Series, pd.Series]:
    """The times on the clock of the earliest, and how far each one's own clock is ahead of that."""
    if offsets.hasnans:
        raise ValueError(
            f"Only some times in {name} have a known time zone, so they cannot be put in order. "
            "Give each an offset such as +01:00, or cut them into whole days."
        )
    ahead = offsets - offsets[(local - offsets).idxmin()]
    return local - ahead, ahead


def _on_local_clocks(times: pd.Index, ahead: pd.Series, name: str, notes: list[str]) -> pd.Index:
    """Each snapshot's time on the clock of its first row, unless those would be out of order."""
    local = times + pd.TimedeltaIndex(ahead)
    if local.is_monotonic_increasing and local.is_unique:
        return local
    notes.append(f"The times in {name} have several time zones, and are all given in that of the earliest.")
    return times


def _floored(values: pd.Series, name: str, width: Any, bins: int | None) -> pd.Series:
    """The start of each value's snapshot. Lengths are counted from 0, or from the first midnight."""
    low, kind = values.min(), values.dtype.kind
    if bins is not None:
        span = values.max() - low
        return low + span / bins * np.minimum(np.floor((values - low) / span * bins), bins - 1) if span else values
    if kind in "iuf":
        if isinstance(width, str):
            raise ValueError(f"{name} holds numbers, so set width to a number in their unit, not {width!r}.")
        width = checks.number("width", width, 0, exclusive=True)
        if kind != "f" and width.is_integer() and width < 2**62:
            return values // int(width) * int(width)
        # Or 0.3 would fall just short of three times 0.1.
        return np.floor((values / width).round(9)) * width
    if kind == "M" and str(width) in PERIODS:
        return values.dt.to_period(PERIODS[width]).dt.start_time
    if (length := duration(width)) is None:
        raise ValueError(
            f'{name} holds times, so set width to a length such as "15min", "2h" or "7D", or for dates one of '
            f"{', '.join(PERIODS)}; not {width!r}."
        )
    origin = low.normalize() if kind == "M" else pd.Timedelta(0)
    return origin + (values - origin) // length * length
