"""Inlined versions of log and exp. A call to the C library would cost as much again in saving registers."""

from functools import cache

import numpy as np

from sbm_engine.jit import Floats, inline
from sbm_engine.models.terms import LN2

_BITS = 10


@cache
def log_table() -> np.ndarray:
    """1/c and ln c, for the middle c of each of 1,024 steps from 1 to 2."""
    middles = 1 + (np.arange(1 << _BITS) + 0.5) / (1 << _BITS)
    return np.column_stack([1 / middles, np.log(middles)]).ravel()


@inline
def table_log(table: Floats, value: float) -> float:
    """ln of a positive number, to 2e-14: its exponent, a table for its leading bits, and a series for the rest."""
    bits = np.float64(value).view(np.int64)
    at = bits >> 51 - _BITS & (2 << _BITS) - 2
    rest = np.int64(bits & 2**52 - 1 | 1023 << 52).view(np.float64) * table[at] - 1
    return float((bits >> 52) - 1023) * LN2 + table[at + 1] + rest + rest * rest * (rest * (1 / 3) - 0.5)


@inline
def log_floor(value: float) -> float:
    """A lower bound on ln(value), which is off by less than ln 2."""
    return float((np.float64(value).view(np.int64) >> 52) - 1023) * LN2


@inline
def rough_exp(value: float) -> float:
    """Within 0.4% of exp(value), for |value| < 700. It is used only where the error leaves the chain exact."""
    bits = np.int64(value * (2.0**52 / LN2) + 1023 * 2.0**52)
    fraction = float(bits & 2**52 - 1) * 2.0**-52
    power = np.int64(bits >> 52 << 52).view(np.float64)
    return float(power * (1 + fraction * (0.6565 + 0.3435 * fraction)))
