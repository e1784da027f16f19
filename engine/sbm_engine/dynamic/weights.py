"""Weights in time, by their normal scores. The weights of one pair count for less the more they are correlated."""

from typing import NamedTuple

import numpy as np

from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.likelihoods.normal import normal_cost, rank_normal
from sbm_engine.models.terms import LN_SQRT_2PI


class Weights(NamedTuple):
    """A row for each edge. All are 0 where a weight is missing, or where those of its period are all equal."""

    scores: np.ndarray  # 1, and the first two moments of the normal score
    worth: np.ndarray  # from 0 to 1
    constant: float

    @classmethod
    def of(cls, snapshots: Snapshots, values: np.ndarray) -> "Weights":
        """Each period is ranked separately, so that a drift in time is not mistaken for structure."""
        values = np.append(values, np.full(snapshots.n_hidden, np.nan))
        scores, constant, periods = np.zeros((len(values), 3)), 0.0, snapshots.periods[snapshots.times]
        known = np.flatnonzero(~np.isnan(values))
        known = known[np.argsort(periods[known], kind="stable")]
        for rows in np.split(known, np.flatnonzero(np.diff(periods[known])) + 1):
            if len(rows) and values[rows].min() < values[rows].max():
                term = rank_normal(snapshots.edges[rows], values[rows])
                scores[rows, 0], scores[rows, 1], scores[rows, 2] = 1, term.covariates[0].x, term.covariates[0].y
                constant += term.constant
        return cls(scores, scores[:, 0], constant).discounted(snapshots, np.zeros(len(values), int))

    def discounted(self, snapshots: Snapshots, cells: np.ndarray) -> "Weights":
        """Each of a pair's n weights is worth 1/(1 + (n-1)r), if they have a correlation r within these cells."""
        known, x, pairs = self.scores[:, 0], self.scores[:, 1], snapshots.pairs
        rest = known * (x - (np.bincount(cells, x) / np.maximum(np.bincount(cells, known), 1))[cells])
        counts, sums, squares = (np.bincount(pairs, each) for each in (known, rest, rest * rest))
        # Pairs that come up about equally often share one correlation.
        alike, others = np.frexp(counts)[1], np.maximum(counts - 1, 0)
        products, variances = np.bincount(alike, sums * sums - squares), np.bincount(alike, others * squares)
        correlations = ((products + 1e-9) / (variances + 1e-9)).clip(0, 1)
        return self._replace(worth=known / (1 + others * correlations[alike])[pairs])

    @property
    def loads(self) -> np.ndarray:
        """What each edge adds to the three sums of its cell."""
        return self.scores * self.worth[:, None]

    def cost(self, cells: np.ndarray) -> float:
        """The part of a weight that is discounted is described by the standard normal, whatever its cell."""
        counts, x, y = (np.bincount(cells, each) for each in self.loads.T)
        discounted = (self.scores[:, 0] - self.worth) @ (self.scores[:, 2] / 2 + LN_SQRT_2PI)
        return float(self.constant + discounted + normal_cost(counts, x, y).sum())
