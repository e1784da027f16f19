"""The length of a snapshot, where the times are dates or durations."""

import re
from contextlib import suppress
from typing import Any

import pandas as pd

PERIODS = {"day": "D", "week": "W", "month": "M", "quarter": "Q", "year": "Y"}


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
