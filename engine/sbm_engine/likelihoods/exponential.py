"""Exponential values, with the rate of each cell integrated out. They are measured in units of their mean."""

from typing import Any

import numpy as np

from sbm_engine.jit import Floats, inline
from sbm_engine.models.extras import Covariate, Term
from sbm_engine.models.fast_math import table_log
from sbm_engine.models.special import log_factorial
from sbm_engine.models.terms import Terms


@inline
def cell_cost(terms: Terms, logs: Floats, m: int, x: float, y: float, parameter: float) -> float:
    return (m + 1) * table_log(logs, 1 + x)


def _by_sums(m: Any, x: Any, y: Any, parameter: float) -> Any:
    return (m + 1) * np.log1p(x)


def exponential(edges: np.ndarray, values: np.ndarray) -> Term:
    by_count, mean = -log_factorial(np.arange(len(edges) + 1)), values.mean()
    return Term((Covariate(edges, by_count, "exponential", _by_sums, values / mean),), len(edges) * np.log(mean))
