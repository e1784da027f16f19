"""Checking options, with errors that name the cause."""

import difflib
import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np


def whole(name: str, value: Any, low: int, high: int = 2**31 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float, high: float = math.inf, *, exclusive: bool = False) -> float:
    """A real number in a range that includes its ends unless `exclusive`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        real = float(value)
        if low < real < high or (not exclusive and real in (low, high)):
            return real
    if exclusive:
        wanted = f"a finite number above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
    else:
        wanted = f"a number from {low:g} " + ("up" if high == math.inf else f"to {high:g}")
    raise ValueError(f"{name} must be {wanted}, not {value!r}.")


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    close = difflib.get_close_matches(str(value).lower(), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise ValueError(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(choices)}.")


def seed_sequence(seed: Any) -> np.random.SeedSequence:
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, Integral) or seed < 0):
        raise ValueError(f"seed must be a whole number from 0 up, or None for a fresh one, not {seed!r}.")
    return np.random.SeedSequence(None if seed is None else int(seed))
