"""The description length of snapshots with their history, counted from scratch. docs/time.md states the model.

Each snapshot belongs to a regime, whose snapshots share one table of edges between groups. A route is a step of time
with an old group and a new one, and a jump is a node that takes a route.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from sbm_engine.models.recount import BlockCounts
from sbm_engine.models.special import cell_total, log_choose, log_factorial, log_multisets
from sbm_engine.partitions import cell_keys, count_groups


class Snapshots(NamedTuple):
    """`times` has each edge's snapshot."""

    edges: np.ndarray
    times: np.ndarray
    n_nodes: int
    n_times: int
    directed: bool

    @property
    def items(self) -> np.ndarray:
        """The items at each edge's ends."""
        return self.edges + self.n_nodes * self.times[:, None]

    def degrees(self) -> list[np.ndarray]:
        """By item: out and in, or all ends and none."""
        sides = self.items.T if self.directed else (self.items.ravel(), self.times[:0])
        return [np.bincount(ends, minlength=self.n_times * self.n_nodes) for ends in sides]


def by_time(history: np.ndarray, room: int, weights: np.ndarray | None = None) -> np.ndarray:
    """Nodes, or the sum of a value of each item, by snapshot and group."""
    keys = (history + room * np.arange(len(history))[:, None]).ravel()
    return np.bincount(keys, weights, room * len(history)).reshape(-1, room).astype(np.int64)


def flows_of(history: np.ndarray, room: int) -> np.ndarray:
    """Nodes by step, old group and new group."""
    return by_time(history[:-1] * room + history[1:], room * room).reshape(-1, room, room)


def regime_prior(lengths: np.ndarray) -> float:
    """The usual prior on partitions, for regimes of so many snapshots, whose names do not matter."""
    total, count = lengths.sum(), len(lengths)
    orders = log_factorial(total) - log_factorial(lengths).sum() - log_factorial(count)
    return float(math.log(total) + log_choose(total - 1, count - 1) + orders)


def rent(n_nodes: int) -> float:
    """What a group pays in each regime. Without it, two that have merged could live on side by side at no cost."""
    return 2 * math.log(n_nodes)


def table_cost(snapshots: Snapshots, n_groups: np.ndarray, n_edges: np.ndarray) -> np.ndarray:
    """Of a regime's table, but for the factorials of its cells."""
    cells = np.maximum(cell_total(n_groups, snapshots.directed), 1)
    return gammaln(cells + n_edges) - gammaln(cells) + rent(snapshots.n_nodes) * n_groups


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


def description_length(snapshots: Snapshots, history: np.ndarray, regimes: np.ndarray) -> float:
    """In nats, for groups and regimes that are numbered from 0 without gaps."""
    count, items, directed = count_groups(history), snapshots.items, snapshots.directed
    sizes, of_edges = by_time(history, count), regimes[snapshots.times]
    total = history_cost(history) + regime_prior(np.bincount(regimes)) + log_multisets(len(history), len(items))
    total += BlockCounts(items, directed, np.arange(history.size)).log_arrangements()
    total -= log_factorial(np.bincount(snapshots.times)).sum()
    for degrees in snapshots.degrees():
        ends = by_time(history, count, degrees)[sizes > 0]
        total += (gammaln(sizes[sizes > 0] + ends) - gammaln(sizes[sizes > 0])).sum() - log_factorial(degrees).sum()
    present = np.array([np.count_nonzero(sizes[regimes == each].sum(axis=0)) for each in range(count_groups(regimes))])
    total += table_cost(snapshots, present, np.bincount(of_edges, minlength=len(present))).sum()
    keys = of_edges.astype(np.int64) * count**2 + cell_keys(items, history.ravel(), directed)
    total -= log_factorial(np.unique(keys, return_counts=True)[1]).sum()
    inner = np.equal(*history.ravel()[items].T).sum()
    return float(total - (not directed) * math.log(2) * inner)
