"""From a column of numbers to its term, and from a covariate's code to its formula."""

from collections.abc import Callable
from pkgutil import resolve_name

import numpy as np

from sbm_engine.jit import Floats, inline
from sbm_engine.likelihoods.catalog import COUNTS, DISTRIBUTIONS, FORMULAS
from sbm_engine.models.extras import Term
from sbm_engine.models.terms import Terms


def covariate(edges: np.ndarray, values: np.ndarray, distribution: str) -> Term:
    """Edges whose value is NaN are left out. Values that are all equal carry no information, and cost nothing."""
    known = ~np.isnan(values)
    if not known.all():
        edges, values = edges[known], values[known]
    if not len(values) or values.min() == values.max():
        return Term()
    if DISTRIBUTIONS[distribution].takes == COUNTS and values.min() > 0:
        values = values - 1  # counts among which there is no 0 are taken to start from 1
    term = resolve_name(f"sbm_engine.likelihoods.{DISTRIBUTIONS[distribution].function}")(edges, values)
    if term.points is not None:
        return term
    # Covariates without a y have positive values, which are often skewed.
    return term._replace(signals=tuple(np.log1p(each.x) if each.y is None else each.x for each in term.covariates))


def _dispatcher(code: int) -> Callable[[int, Terms, Floats, int, float, float, float], float]:
    """A helper that applies the formula with a given code, from `code` up. Any other code costs nothing."""
    if code == len(FORMULAS):
        return inline(lambda wanted, terms, logs, m, x, y, parameter: 0.0)
    cost, later = resolve_name(f"sbm_engine.likelihoods.{FORMULAS[code]}:cell_cost"), _dispatcher(code + 1)
    return inline(
        lambda wanted, terms, logs, m, x, y, parameter: (
            cost(terms, logs, m, x, y, parameter) if wanted == code else later(wanted, terms, logs, m, x, y, parameter)
        )
    )


cost_by_sums = _dispatcher(0)
