"""The counts of a history, and the exact change of its description length as items are taken out and put back."""

import math

import numpy as np

from sbm_engine.dynamic.model import Snapshots, by_time, flows_of, rent
from sbm_engine.jit import Floats, Ints, Struct, inline, late_kernel, routine
from sbm_engine.models.special import log_factorial
from sbm_engine.partitions import count_groups

TOLERANCE = 1e-7
_SPARE_GROUPS = 8


class Timeline(Struct, plain=("snapshots", "history")):
    n_nodes: int
    n_times: int
    directed: bool
    rent: float
    starts: Ints  # each item's links
    links: Ints  # twice the item at the other end, plus 1 if the edge comes in. A loop is listed once
    outs: Ints  # by item
    ins: Ints
    log_factorials: Floats
    room: int  # for groups
    labels: Ints  # by item, or -1 while it is taken out; `history` is the same memory as a table
    totals: Ints  # items by group
    sizes: Ints  # by snapshot and group
    out_ends: Ints
    in_ends: Ints
    flows: Ints  # by step, old group and new group
    regimes: Ints  # by snapshot
    regime_edges: Ints
    regime_groups: Ints  # how many groups occur in each regime
    presence: Ints  # items by regime and group
    cells: Ints  # by regime and pair of groups; symmetric if undirected
    n_groups: int
    jumps: int
    routes: int
    entropy: float  # the change since `assign`
    items: Ints  # a proposal
    targets: Ints

    def __init__(self, snapshots: Snapshots) -> None:
        self.snapshots, self.directed = snapshots, snapshots.directed
        self.n_nodes, self.n_times, self.rent = snapshots.n_nodes, snapshots.n_times, rent(snapshots.n_nodes)
        first, second = snapshots.items.T
        apart = first != second
        owners = np.concatenate([first, second[apart]])
        links = np.concatenate([2 * second, 2 * first[apart] + self.directed])
        self.links = links[np.argsort(owners, kind="stable")]
        self.starts = np.append(0, np.bincount(owners, minlength=self.n_times * self.n_nodes).cumsum())
        self.outs, self.ins = snapshots.degrees()
        self.log_factorials = log_factorial(np.arange(2 * len(first) + self.n_nodes + 2))

    def assign(self, history: np.ndarray, regimes: np.ndarray) -> None:
        self.room = room = count_groups(history) + _SPARE_GROUPS
        self.labels, self.regimes, self.entropy = history.ravel().copy(), regimes, 0.0
        self.history = self.labels.reshape(history.shape)
        sizes, flows, count = by_time(history, room), flows_of(history, room), count_groups(regimes)
        self.sizes, self.flows, self.totals = sizes.ravel(), flows.ravel(), sizes.sum(axis=0)
        self.out_ends, self.in_ends = (by_time(history, room, degrees).ravel() for degrees in (self.outs, self.ins))
        presence, of_edges = np.zeros((count, room), int), regimes[self.snapshots.times]
        np.add.at(presence, regimes, sizes)
        self.presence, self.regime_groups = presence.ravel(), np.count_nonzero(presence, axis=1)
        self.regime_edges = np.bincount(of_edges, minlength=count)
        rows, columns = self.labels[self.snapshots.items].T
        cells = np.bincount((of_edges * room + rows) * room + columns, minlength=count * room**2)
        cells, apart = cells.reshape(-1, room, room), ~np.eye(room, dtype=bool)
        self.cells = (cells if self.directed else cells + cells.transpose(0, 2, 1) * apart).ravel()
        self.n_groups = int(np.count_nonzero(self.totals))
        self.jumps, self.routes = int(flows[:, apart].sum()), int(np.count_nonzero(flows[:, apart]))

    def offer(self, items: np.ndarray, targets: np.ndarray | int) -> bool:
        """Give distinct items these labels, if that shortens the description."""
        moving, before = self.labels[items] != targets, self.entropy
        self.items, self.targets = items[moving], np.broadcast_to(targets, len(items))[moving]
        relabel(self, 0.0)
        return self.entropy < before


@inline
def _log_choose(n: float, k: float) -> float:
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


@routine
def overall_cost(state: Timeline, jumps: int, routes: int) -> float:
    """The terms that depend on the numbers of groups, jumps and routes."""
    count = state.n_groups
    cost, possible = math.lgamma(state.n_nodes + count) - math.lgamma(count), (state.n_times - 1) * count * (count - 1)
    if possible:
        cost += math.log((routes + 1.0) * (routes + 2.0))
    if jumps:
        cost += math.log(routes * state.n_nodes) + _log_choose(possible, min(routes, possible))
        cost += _log_choose(jumps - 1, routes - 1)
    return cost


@routine
def regime_cost(state: Timeline, regime: int, count: int) -> float:
    cells = max(count * count if state.directed else count * (count + 1) // 2, 1)
    return math.lgamma(cells + state.regime_edges[regime]) - math.lgamma(cells) + state.rent * count


@inline
def ends_cost(state: Timeline, size: int, outs: int, ins: int) -> float:
    """Of sharing a group's edge ends among its nodes."""
    table = state.log_factorials
    return table[size + outs - 1] + table[size + ins - 1] - 2 * table[size - 1] if size else 0.0


@inline
def _count(state: Timeline, counts: Ints, at: int, sign: int) -> float:
    """Add to a count, and return the change of ln count!."""
    counts[at] += sign
    return state.log_factorials[counts[at]] - state.log_factorials[counts[at] - sign]


@inline
def _flow(state: Timeline, step: int, old: int, new: int, sign: int) -> float:
    if old < 0 or new < 0:
        return 0.0
    at = (step * state.room + old) * state.room + new
    change = -_count(state, state.flows, at, sign)
    if old != new:
        state.jumps += sign
        state.routes += sign * (state.flows[at] == (sign > 0))
    return change


@routine
def shift(state: Timeline, item: int, group: int, sign: int) -> float:
    """Put an item in a group, or with a sign of -1 take it out. Returns the change, apart from `overall_cost`."""
    room, labels, time = state.room, state.labels, item // state.n_nodes
    at, regime = time * room + group, state.regimes[time]
    labels[item] = group
    change = -ends_cost(state, state.sizes[at], state.out_ends[at], state.in_ends[at])
    change += _count(state, state.sizes, at, sign) * (int(time < state.n_times - 1) - int(time == 0))
    state.out_ends[at] += sign * state.outs[item]
    state.in_ends[at] += sign * state.ins[item]
    change += ends_cost(state, state.sizes[at], state.out_ends[at], state.in_ends[at])
    for link in range(state.starts[item], state.starts[item + 1]):
        other = labels[state.links[link] >> 1]
        if other >= 0:
            row, column = (other, group) if state.links[link] & 1 else (group, other)
            change -= _count(state, state.cells, (regime * room + row) * room + column, sign)
            if not state.directed and row == column:
                change -= sign * math.log(2.0)
            elif not state.directed:
                state.cells[(regime * room + column) * room + row] += sign
    if time > 0:
        change += _flow(state, time - 1, labels[item - state.n_nodes], group, sign)
    if time < state.n_times - 1:
        change += _flow(state, time, group, labels[item + state.n_nodes], sign)
    state.totals[group] += sign
    state.n_groups += sign * (state.totals[group] == (sign > 0))
    state.presence[regime * room + group] += sign
    if state.presence[regime * room + group] == (sign > 0):
        count = state.regime_groups[regime]
        change += regime_cost(state, regime, count + sign) - regime_cost(state, regime, count)
        state.regime_groups[regime] += sign
    if sign < 0:
        labels[item] = -1
    return change


@routine
def _exchange(state: Timeline) -> float:
    """The items take their targets, and leave their old labels there."""
    change = -overall_cost(state, state.jumps, state.routes)
    for index in range(len(state.items)):
        item, target = state.items[index], state.targets[index]
        state.targets[index] = source = state.labels[item]
        change += shift(state, item, source, -1) + shift(state, item, target, 1)
    return change + overall_cost(state, state.jumps, state.routes)


@late_kernel
def relabel(state: Timeline, limit: float) -> None:
    """Make the proposal if its change is below the limit."""
    change = _exchange(state)
    if change < limit - TOLERANCE:
        state.entropy += change
    else:
        _exchange(state)
