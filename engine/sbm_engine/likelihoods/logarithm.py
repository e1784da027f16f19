"""A logarithm that is copied into its caller. A call to the C library would cost as much again in saved registers."""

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
