"""Checks of numeric options, with messages that name the option."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np

from sbmviz.formats.limits import COUNTED_EDGES


def whole(name: str, value: Any, low: int, high: float = math.inf) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ValueError(f"{name} must be a whole number {_span(low, high)}, not {value!r}.")
    return int(value)


def number(name: str, value: Any, low: float, high: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high or math.isinf(value):
        raise ValueError(f"{name} must be a number {_span(low, high)}, not {value!r}.")
    return float(value)


def random_stream(seed: Any) -> np.random.Generator:
    return np.random.default_rng(None if seed is None else whole("seed", seed, 0))


def check_edge_count(expected: float) -> None:
    if expected > COUNTED_EDGES:
        raise ValueError(
            f"This asks for about {expected:,.0f} edges, and the limit is {COUNTED_EDGES:,}. "
            "Ask for fewer nodes or lower degrees."
        )


def _span(low: float, high: float) -> str:
    return f"from {low:,} up" if math.isinf(high) else f"from {low:,} to {high:,}"
