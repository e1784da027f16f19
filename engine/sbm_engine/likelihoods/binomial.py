"""Binomial counts out of the largest one, with the chance of each cell integrated out over a uniform prior."""

from typing import Any

import numpy as np

from sbm_engine.jit import Floats, inline
from sbm_engine.models import special
from sbm_engine.models.extras import Covariate, Term
from sbm_engine.models.terms import Terms, log_factorial


@inline
def cell_cost(terms: Terms, logs: Floats, m: int, x: float, y: float, trials: float) -> float:
    return -log_factorial(terms, int(x)) - log_factorial(terms, m * int(trials) - int(x))


def _by_sums(m: Any, x: Any, y: Any, trials: float) -> Any:
    return -special.log_factorial(x) - special.log_factorial(m * trials - x)


def binomial(edges: np.ndarray, counts: np.ndarray) -> Term:
    trials = counts.max()
    by_count = special.log_factorial(np.arange(len(edges) + 1) * trials + 1)
    covariate = Covariate(edges, by_count, "binomial", _by_sums, counts, parameter=trials)
    return Term((covariate,), -special.log_choose(trials, counts).sum())
