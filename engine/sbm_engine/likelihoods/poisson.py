"""Poisson counts, with the mean of each cell integrated out over an exponential prior whose mean is that of all."""

from typing import Any

import numpy as np

from sbm_engine.jit import Floats, inline
from sbm_engine.models import special
from sbm_engine.models.extras import Covariate, Term
from sbm_engine.models.fast_math import table_log
from sbm_engine.models.terms import Terms, log_factorial


@inline
def cell_cost(terms: Terms, logs: Floats, m: int, x: float, y: float, rate: float) -> float:
    return (x + 1) * table_log(logs, m + rate) - log_factorial(terms, int(x))


def _by_sums(m: Any, x: Any, y: Any, rate: float) -> Any:
    return (x + 1) * np.log(m + rate) - special.log_factorial(x)


def poisson(edges: np.ndarray, counts: np.ndarray) -> Term:
    rate = 1 / counts.mean()
    covariate = Covariate(edges, np.full(len(edges) + 1, -np.log(rate)), "poisson", _by_sums, counts, parameter=rate)
    return Term((covariate,), special.log_factorial(counts).sum())
