"""The description length of snapshots with their history, counted from scratch. docs/time.md states the model.

Each snapshot belongs to a regime, whose snapshots share one table of edges between groups. A route is a step of time
with an old group and a new one, and a jump is a node that takes a route.

A group may have a share q of a snapshot's activity, and p of its regime's edge ends. Each of its ends then scales a
cell's chance by √(q/p), so that a group that is quiet or away needs no other regime and no stand-in. By the
Cauchy-Schwarz inequality, the chances still sum to at most 1.
"""

import math

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.dynamic.ties import Ties
from sbm_engine.models.special import cell_total, log_choose, log_factorial
from sbm_engine.partitions import cell_keys, count_groups

_TINY = 1e-100


def by_time(history: np.ndarray, room: int, values: np.ndarray | None = None) -> np.ndarray:
    """Nodes, or the sum of a value of each item, by snapshot and group."""
    keys = (history + room * np.arange(len(history))[:, None]).ravel()
    return np.bincount(keys, None if values is None else values.ravel(), room * len(history)).reshape(-1, room)


def by_regime(table: np.ndarray, regimes: np.ndarray) -> np.ndarray:
    """The sums of a table that has a row for each snapshot."""
    sums = np.zeros((count_groups(regimes), *table.shape[1:]), table.dtype)
    np.add.at(sums, regimes, table)
    return sums


def flows_of(history: np.ndarray, room: int) -> np.ndarray:
    """Nodes by step, old group and new group."""
    return by_time(history[:-1] * room + history[1:], room * room).reshape(-1, room, room)


def regime_prior(lengths: np.ndarray) -> float:
    """The usual prior on partitions, for regimes of these lengths, whose names do not matter."""
    total, count = lengths.sum(), len(lengths)
    orders = log_factorial(total) - log_factorial(lengths).sum() - log_factorial(count)
    return float(math.log(total) + log_choose(total - 1, count - 1) + orders)


def group_penalty(n_nodes: int) -> float:
    """The cost of a group in each regime. Without it, two groups that have merged could stay separate at no cost."""
    return 2 * math.log(n_nodes)


def table_cost(snapshots: Snapshots, n_groups: np.ndarray, n_edges: np.ndarray) -> np.ndarray:
    """The cost of a regime's table, except for the factorials of its cells."""
    cells = np.maximum(cell_total(n_groups, snapshots.directed), 1)
    return gammaln(cells + n_edges) - gammaln(cells) + group_penalty(snapshots.n_nodes) * n_groups


def shares_cost(ends: np.ndarray) -> np.ndarray:
    """The part of √(q/p) that is a regime's. The last axis has the ends of its groups."""
    ends = np.maximum(ends, 0)
    totals = ends.sum(axis=-1)
    return (xlogy(ends, ends).sum(axis=-1) - xlogy(totals, totals)) / 2


def history_cost(history: np.ndarray) -> float:
    """The first labels; then which routes are taken, by how many nodes, and by which."""
    (n_times, n_nodes), count = history.shape, count_groups(history)
    sizes, flows = by_time(history, count), flows_of(history, count)
    total = math.log(history.size) + gammaln(n_nodes + count) - gammaln(count) - log_factorial(sizes[0]).sum()
    if count == 1 or n_times == 1:
        return float(total)
    moved = flows[:, ~np.eye(count, dtype=bool)]
    jumps, routes = int(moved.sum()), np.count_nonzero(moved)
    total += math.log((routes + 1) * (routes + 2)) + log_factorial(sizes[:-1]).sum() - log_factorial(flows).sum()
    if jumps:
        total += math.log(routes * n_nodes) + log_choose(moved.size, routes) + log_choose(jumps - 1, routes - 1)
    return float(total)


class Recount:
    """For groups and regimes that are numbered from 0 without gaps. `cells` numbers each edge's regime and groups."""

    def __init__(self, snapshots: Snapshots, history: np.ndarray, regimes: np.ndarray) -> None:
        self.snapshots, self.history, self.regimes, self.count = snapshots, history, regimes, count_groups(history)
        keys = cell_keys(snapshots.items, history.ravel(), snapshots.directed)
        self.cells = regimes[snapshots.times] * self.count**2 + keys
        self._inner = (keys % (self.count + 1) == 0) & (not snapshots.directed)
        self._groups = np.count_nonzero(by_regime(by_time(history, self.count), regimes), axis=1)
        self._prior = history_cost(history) + regime_prior(np.bincount(regimes))

    def description_length(self, ties: Ties) -> float:
        """In nats, without any weights."""
        total = self._prior + ties.cost - math.log(2) * (ties.fresh @ self._inner)
        for degrees, activities in zip(ties.degrees, ties.activities, strict=True):
            ends, sums = self._by_group(degrees), self._by_group(activities)
            total += xlogy(ends, sums * sums.sum(axis=1, keepdims=True)).sum() / 2
            total += shares_cost(by_regime(ends, self.regimes)).sum()
        total += table_cost(self.snapshots, self._groups, np.bincount(self.regimes, ties.draws[:, 0])).sum()
        cells = np.bincount(self.cells, ties.fresh)
        return float(total - log_factorial(cells[cells > 0]).sum())

    def log_rates(self, ties: Ties) -> tuple[np.ndarray, np.ndarray]:
        """The rates of `Ties` that the model expects, given these draws."""
        snapshots, totals, cells = self.snapshots, ties.log_totals(self.snapshots), np.bincount(self.cells, ties.fresh)
        tables = digamma(np.bincount(self.regimes, ties.draws[:, 0]) + cell_total(self._groups, snapshots.directed))
        cells[cells > 0] = digamma(cells[cells > 0] + 1)
        rates = (totals[:, 0] - tables[self.regimes])[snapshots.times] + cells[self.cells]
        shares = list(map(self._log_shares, ties.degrees, ties.activities))
        rates += shares[0][snapshots.items[:, 0]] + shares[-1][snapshots.items[:, 1]]
        ways = 1 + (self._inner & np.not_equal(*snapshots.edges.T))
        return rates + np.log(ways), totals[:, 1:]

    def _by_group(self, values: np.ndarray) -> np.ndarray:
        return by_time(self.history, self.count, values)

    def _log_shares(self, degrees: np.ndarray, activities: np.ndarray) -> np.ndarray:
        """By item, in one direction: its share of its group's activity, times √(q/p)."""
        sums, ends = self._by_group(activities) + _TINY, by_regime(self._by_group(degrees), self.regimes) + _TINY
        q, p = (each / each.sum(axis=1, keepdims=True) for each in (sums, ends[self.regimes]))
        scales = np.take_along_axis(np.log(q / p) / 2 - np.log(sums), self.history, axis=1)
        return (np.log(activities + _TINY) + scales).ravel()
