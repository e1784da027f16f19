"""Checking single values, with errors that name the cause."""

import difflib
import inspect
import math
import secrets
import warnings
from collections.abc import Collection
from contextlib import suppress
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.random import SeedSequence


def warn_caller(warning: Warning) -> None:
    """Point at the line that called sbmviz, however deep the cause lies."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("sbmviz."):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def span(low: float, high: float = math.inf, *, exclusive: bool = False) -> str:
    """A range in words."""
    if exclusive:
        return f"above {low:g}, and finite" if high == math.inf else f"between {low:g} and {high:g}"
    return f"from {low:,.15g} " + ("up" if high == math.inf else f"to {high:,.15g}")


def as_typed(text: str) -> float | str:
    """The number that someone typed, or else the text, for a check to refuse."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text


def integer(name: str, value: Any, low: int, high: float = 2**31 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be a whole number {span(low, high)}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float, high: float = math.inf, *, exclusive: bool = False) -> float:
    """A real number in a range that includes its ends unless `exclusive`."""
    if isinstance(value, Real) and not isinstance(value, bool):
        real = float(value)
        if low < real < high or (not exclusive and real in (low, high)):
            return real
    raise ValueError(f"{name} must be a number {span(low, high, exclusive=exclusive)}, not {value!r}.")


def finite(name: str, value: Any) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return float(value)
    raise ValueError(f"{name} must be a finite number, not {value!r}.")


def flag(name: str, value: Any, allowed: str = "True or False") -> bool:
    if hasattr(value, "__len__") or value not in (True, False):
        raise ValueError(f"{name} must be {allowed}, not {value!r}.")
    return bool(value)


def one_of(name: str, value: Any, choices: Collection[str], error: type[Exception] = ValueError) -> str:
    if isinstance(value, str) and value in choices:
        return value
    close = difflib.get_close_matches(str(value).lower(), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    raise error(f"Unknown {name} {value!r}.{hint} Choose from: {', '.join(choices)}.")


def chosen_seed(seed: Any) -> Any:
    """For None, a fresh one that can be recorded. It is small enough for any reader of JSON."""
    return secrets.randbits(53) if seed is None else seed


def seed_sequence(seed: Any) -> "SeedSequence":
    """None gives a fresh one."""
    from numpy.random import SeedSequence

    if isinstance(seed, SeedSequence):
        return seed
    return SeedSequence(None if seed is None else integer("seed", seed, 0, math.inf))
