"""Normal values, with the mean and variance of each cell integrated out. Logarithms and ranks use the same formula.

Values are standardised first, so the prior always has mean 0, variance 1, κ = 1 and ν = 3.
"""

from typing import Any

import numpy as np
from scipy.special import gammaln, ndtri

from sbm_engine.jit import Floats, inline
from sbm_engine.models.extras import Covariate, Term
from sbm_engine.models.fast_math import table_log
from sbm_engine.models.terms import LN_SQRT_2PI, Terms


@inline
def cell_cost(terms: Terms, logs: Floats, m: int, x: float, y: float, parameter: float) -> float:
    return (m + 3) * 0.5 * table_log(logs, 3 + y - x * x / (m + 1))


def _by_sums(m: Any, x: Any, y: Any, parameter: float) -> Any:
    return (m + 3) / 2 * np.log(3 + y - x * x / (m + 1))


def _by_count(m: np.ndarray) -> np.ndarray:
    return gammaln(1.5) - gammaln((m + 3) / 2) + np.log1p(m) / 2 + m / 2 * np.log(np.pi) - 1.5 * np.log(3)


def normal_cost(m: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The whole cost of cells with these sums. The counts m need not be whole numbers."""
    return _by_count(m) + _by_sums(m, x, y, 0.0)


def _term(edges: np.ndarray, x: np.ndarray, y: np.ndarray, constant: float) -> Term:
    return Term((Covariate(edges, _by_count(np.arange(len(edges) + 1)), "normal", _by_sums, x, y),), constant)


def normal(edges: np.ndarray, values: np.ndarray) -> Term:
    # Dividing by the range first keeps the squares of tiny values from vanishing.
    span = np.ptp(values)
    x = (values - values.mean()) / span
    x /= (spread := x.std())
    return _term(edges, x, x * x, len(x) * (np.log(span) + np.log(spread)))


def log_normal(edges: np.ndarray, values: np.ndarray) -> Term:
    logs = np.log(values)
    term = normal(edges, logs) if np.ptp(logs) else Term()
    return term._replace(constant=term.constant + logs.sum())


def rank_normal(edges: np.ndarray, values: np.ndarray) -> Term:
    """Each distinct value owns a slice of the standard normal as large as its share, and takes that slice's moments.

    A run of ties thus keeps some variance, and no cell can collapse onto it.
    """
    _, slices, counts = np.unique(values, return_inverse=True, return_counts=True)
    shares, bounds = counts / len(values), ndtri(np.cumsum(counts[:-1]) / len(values))
    density = np.exp(-bounds * bounds / 2 - LN_SQRT_2PI)
    x, y = (-np.diff(np.pad(moment, 1)) / shares for moment in (density, bounds * density))
    y += 1
    return _term(edges, x[slices], y[slices], -(counts * (np.log(shares) + y / 2 + LN_SQRT_2PI)).sum())
