"""Special functions in numpy, and the tables from which the kernels read the same values.

The sizes of the tables are compiled into the kernels.
"""

from functools import cache
from typing import Any

import numpy as np
from scipy.special import gammaln, spence

TABLE_SIZE = 1 << 18
EXACT_Q = 2048
# Szekeres' two functions of u are tabulated against √u, which spreads out their bend near 0.
GRID_POINTS = 16_384
GRID_END = 6.0


def log_factorial(n: Any) -> Any:
    return gammaln(np.asarray(n, float) + 1)


def log_choose(n: Any, k: Any) -> Any:
    return log_factorial(n) - log_factorial(k) - log_factorial(np.asarray(n, float) - k)


def log_multisets(kinds: Any, count: Any) -> Any:
    """ln of the number of ways to choose `count` things of `kinds` kinds."""
    return log_choose(np.maximum(np.asarray(kinds, float), 1) + count - 1, count)


def ranks(values: np.ndarray) -> np.ndarray:
    """Mid-ranks, scaled to lie between 0 and 1. Equal values have the same rank."""
    _, numbers, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[numbers] / len(values)


def cell_total(n_groups: Any, directed: bool) -> Any:
    groups = np.asarray(n_groups, float)
    return groups * groups if directed else groups * (groups + 1) / 2


@cache
def exact_log_q() -> np.ndarray:
    """ln q(m, n), the partitions of m into at most n parts, for n ≤ m < EXACT_Q at `_row_start(n) + m`."""
    table = np.zeros(_row_start(EXACT_Q - 1) + EXACT_Q)
    row = np.zeros(2 * EXACT_Q)
    row[0] = 1
    for parts in range(1, EXACT_Q):
        # q(m, n) = q(m, n-1) + q(m-n, n) is a running sum with stride n.
        strided = row[: -(-EXACT_Q // parts) * parts].reshape(-1, parts)
        np.cumsum(strided, axis=0, out=strided)
        table[_row_start(parts) + parts : _row_start(parts) + EXACT_Q] = np.log(row[parts:EXACT_Q])
    return table


def _row_start(parts: Any) -> Any:
    return parts * (2 * EXACT_Q - 1 - parts) // 2


@cache
def szekeres_grid() -> np.ndarray:
    """Rows (f, g) such that ln q(m, n) ≈ f(u) - ln m + √m g(u), with u = n/√m."""
    u = np.maximum(np.linspace(0, GRID_END, GRID_POINTS), 0.02) ** 2
    v = u.copy()
    for _ in range(60):
        v = u * np.sqrt(spence(np.exp(-v)))
    f = np.log(v / (2**1.5 * np.pi * u)) - np.log(-np.expm1(-v) - np.exp(-v) * u * u / 2) / 2
    g = 2 * v / u - u * np.log(-np.expm1(-v))
    return np.column_stack([f, g])


def log_q(total: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """Exact below EXACT_Q, and Szekeres' asymptotic form from there."""
    total = np.asarray(total, np.int64)
    parts = np.minimum(parts, total)
    values = np.empty(total.shape)
    small = total < EXACT_Q
    values[small] = exact_log_q()[(_row_start(parts) + total)[small]]
    m, n = total[~small].astype(float), parts[~small].astype(float)
    at = np.sqrt(n / np.sqrt(m))
    f, g = (np.interp(at, np.linspace(0, GRID_END, GRID_POINTS), column) for column in szekeres_grid().T)
    values[~small] = np.where(n**4 < m, log_choose(m - 1, n - 1) - log_factorial(n), f - np.log(m) + np.sqrt(m) * g)
    return values
