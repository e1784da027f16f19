"""A matrix of correlations, whose cells are not independent, described by the direction of each node's loadings.

The directions of a group scatter normally, by a known amount, about a centre that is integrated out. Each coordinate
is a covariate of self-loops, on which x is the coordinate times the node's precision and y is that precision.
"""

import hashlib
from typing import Any

import numpy as np

from sbm_engine.jit import Floats, inline
from sbm_engine.likelihoods.factors import Factors, as_matrix, load_on_nothing, significant_factors
from sbm_engine.models.extras import Covariate, Term
from sbm_engine.models.fast_math import table_log
from sbm_engine.models.terms import Terms

# Factors with less than this share of the second one's variance are left out.
_NEGLIGIBLE = 0.05
# The variances of the factors are raised to this power, so that a small group's factor counts beside a large one's.
_VARIANCE_POWER = 0.7
# The scatter of a coordinate within a group: this share of its scatter over all groups, plus a floor, plus a share of
# the node's sampling variance. Two groups then merge unless their directions differ clearly, whatever N and T are.
_SCATTER, _LEAST_SCATTER, _NOISE_SHARE = 0.3, 0.02, 0.25
# From this many on, the series that load on nothing count as a whole factor.
_MANY_IDLE = 10
# Each search and chain of a run asks for the same term.
_latest: dict[bytes, Term] = {}


@inline
def cell_cost(terms: Terms, logs: Floats, m: int, x: float, y: float, prior: float) -> float:
    return 0.5 * (table_log(logs, 1 + y / prior) - x * x / (y + prior))


def _by_sums(m: Any, x: Any, y: Any, prior: float) -> Any:
    return (np.log1p(y / prior) - x * x / (y + prior)) / 2


def correlation(edges: np.ndarray, values: np.ndarray) -> Term:
    global _latest
    key = b"".join(hashlib.sha256(np.ascontiguousarray(each).data).digest() for each in (edges, values))
    term = _latest.get(key) or _term(*as_matrix(edges, values))
    _latest = {key: term}
    return term


def _term(nodes: np.ndarray, matrix: np.ndarray) -> Term:
    # The last bits of an eigenvector depend on the number of threads, and a saved chain must go on exactly.
    points, precisions = (each.round(5) for each in directions(significant_factors(matrix)))
    loops, free = np.column_stack([nodes, nodes]), np.zeros(len(nodes) + 1)
    covariates = tuple(
        Covariate(loops, free, "correlation", _by_sums, precisions * column, precisions, 1 / np.mean(column**2))
        for column in points.T
        if column.any()
    )
    return Term(covariates, precisions @ (points**2).sum(axis=1) / 2, points=points)


def directions(factors: Factors) -> tuple[np.ndarray, np.ndarray]:
    """A unit vector for each series, and its precision. The last axis is for those that load on nothing."""
    size, count = factors.loadings.shape
    if not count:
        return np.ones((size, 1)), np.full(size, 1 / (_SCATTER + _LEAST_SCATTER))
    variances, idle = (factors.loadings**2).sum(axis=0) + 1e-30, load_on_nothing(factors)
    # The first factor may be common to all series, and would then outweigh those that tell them apart.
    second = variances[min(1, count - 1)]
    kept = variances > _NEGLIGIBLE * second
    weights = np.minimum(variances[kept] / second, 1) ** _VARIANCE_POWER
    points = factors.loadings[:, kept] * np.sqrt(weights * second / variances[kept])
    squares = (points**2).sum(axis=1) + 1e-12
    weights = np.append(weights, min(idle.sum() / _MANY_IDLE, 1))
    scatter = _SCATTER * (weights @ weights) / weights.sum() ** 2 + _LEAST_SCATTER
    noise = np.where(idle, 0, _NOISE_SHARE * factors.noise / squares)
    points = np.where(idle[:, None], 0, points / np.sqrt(squares)[:, None])
    return np.column_stack([points, idle]), 1 / (scatter + noise)
