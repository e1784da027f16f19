"""Geometric counts, with the chance of each cell integrated out over Beta(1, mean count)."""

from typing import Any

import numpy as np
from scipy.special import gammaln

from sbm_engine.jit import Floats, routine
from sbm_engine.models.extras import Covariate, Term
from sbm_engine.models.fast_math import table_log
from sbm_engine.models.special import log_factorial
from sbm_engine.models.terms import Terms

# From here on, three terms of Stirling's series are right to 1e-10.
_LARGE = 10.0


@routine
def _stirling_rest(z: float) -> float:
    inverse = 1 / z
    return inverse * (1 / 12 - inverse * inverse * (1 / 360 - inverse * inverse / 1260))


@routine
def cell_cost(terms: Terms, logs: Floats, m: int, x: float, y: float, mean: float) -> float:
    """ln Γ(high) - ln Γ(low). `math.lgamma` would take several times as long."""
    low, high, product = x + mean, x + mean + m + 1, 1.0
    while low < min(_LARGE, high - 0.5):
        low, product = low + 1, product * low
    cost = table_log(logs, product) if product != 1 else 0.0
    if low > high - 0.5:
        return cost
    cost += (high - 0.5) * table_log(logs, high) - (low - 0.5) * table_log(logs, low) - (high - low)
    return cost + _stirling_rest(high) - _stirling_rest(low)


def _by_sums(m: Any, x: Any, y: Any, mean: float) -> Any:
    return gammaln(x + mean + m + 1) - gammaln(x + mean)


def geometric(edges: np.ndarray, counts: np.ndarray) -> Term:
    by_count = -log_factorial(np.arange(len(edges) + 1)) - np.log(counts.mean())
    return Term((Covariate(edges, by_count, "geometric", _by_sums, counts, parameter=counts.mean()),))
