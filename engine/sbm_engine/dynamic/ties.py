"""Which edges were drawn afresh from the groups, and which only repeat an earlier tie.

That is not seen, so each edge has an expected number of draws of each kind, as in variational EM. Any rates give an
upper bound on the description length, and the model's own rates give the tightest.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, xlogy

from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.models.special import log_factorial

_LOG_RATES = (-60.0, 12.0)
# An activity of 0 could never grow again.
_LEAST_ACTIVITY = 1e-3


class Ties(NamedTuple):
    log_rates: np.ndarray  # of fresh draws, by edge
    log_pool_rates: np.ndarray  # of repeats, by snapshot and pool
    fresh: np.ndarray  # expected draws, by edge
    draws: np.ndarray  # by snapshot: the fresh ones, and then those from each pool
    degrees: np.ndarray  # in fresh draws, by direction, snapshot and node
    activities: np.ndarray  # likewise. An end in a group falls on a node in proportion to these
    cost: float  # all the terms that depend on no history

    @classmethod
    def at_rates(cls, snapshots: Snapshots, log_rates: np.ndarray, log_pool_rates: np.ndarray) -> "Ties":
        """Draws are Poisson, given that an edge that is seen has one or, in simple snapshots, at least one."""
        rows, shares, pools = snapshots.repeats
        log_rates = log_rates.clip(*_LOG_RATES)
        log_pool_rates = log_pool_rates.clip(_LOG_RATES[0], _LOG_RATES[1] + np.log1p(pools))
        times, rates = snapshots.times[rows], np.exp(log_rates)
        repeating, totals = np.exp(log_pool_rates)[times] * shares, rates.copy()
        totals[rows] += repeating.sum(axis=1)
        chances = np.where(snapshots.seen, -np.expm1(-totals) if snapshots.simple else totals, 1)
        fresh = rates / chances
        repeated = np.column_stack([np.bincount(times, each, len(pools)) for each in repeating.T / chances[rows]])
        draws = np.column_stack([snapshots.per_snapshot(fresh), repeated])
        cost = fresh @ log_rates + (repeated * log_pool_rates).sum() - np.log(chances).sum()
        cost += snapshots.fixed_cost + _totals_cost(snapshots, draws) - totals @ (snapshots.simple | ~snapshots.seen)
        if not snapshots.directed:
            cost += math.log(2) * fresh[np.equal(*snapshots.edges.T)].sum()
        degrees = snapshots.degrees(fresh)
        activities = _activities(snapshots, degrees, draws[:, 0])
        cost -= xlogy(degrees, activities).sum()
        return cls(log_rates, log_pool_rates, fresh, draws, degrees, activities, cost)

    @classmethod
    def undecided(cls, snapshots: Snapshots) -> "Ties":
        """An edge that could be a repeat is about as likely to be fresh."""
        pools = snapshots.repeats.pools
        return cls.at_rates(snapshots, np.full(len(snapshots.edges), -6.0), np.log1p(pools) - 7)

    @classmethod
    def all_fresh(cls, snapshots: Snapshots) -> "Ties":
        pools = snapshots.repeats.pools
        return cls.at_rates(snapshots, np.zeros(len(snapshots.edges)), np.full(pools.shape, _LOG_RATES[0]))

    def log_totals(self, snapshots: Snapshots) -> np.ndarray:
        """The expected log of the rate of each of `draws`."""
        return digamma(self.draws + 1) - math.log1p(1 / _usual(snapshots))


def _usual(snapshots: Snapshots) -> float:
    return (len(snapshots.edges) - snapshots.n_hidden) / snapshots.n_times


def _totals_cost(snapshots: Snapshots, draws: np.ndarray) -> float:
    """Each number of draws is geometric about the usual number of edges, and their order does not matter."""
    usual, possible = _usual(snapshots), snapshots.n_times + np.count_nonzero(snapshots.repeats.pools)
    return possible * math.log1p(usual) + draws.sum() * math.log1p(1 / usual) - log_factorial(draws).sum()


def _activities(snapshots: Snapshots, degrees: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """A node's degrees in a period, spread over its snapshots, except where it has a burst of edges."""
    periods = snapshots.periods
    starts = np.flatnonzero(np.diff(periods, prepend=-1))
    shares = totals / np.maximum(np.bincount(periods, totals), 1e-300)[periods]
    spread = np.add.reduceat(degrees, starts, axis=1)[:, periods] * shares[:, None]
    return np.maximum(np.maximum(spread, degrees - 1), _LEAST_ACTIVITY * (degrees > 0))
