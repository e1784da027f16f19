"""The counts of a history, and the exact change of its description length as items are taken out and put back."""

import math

import numpy as np

from sbm_engine.dynamic.model import by_regime, by_time, flows_of, group_penalty
from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.dynamic.ties import Ties
from sbm_engine.jit import Floats, Ints, Struct, inline, lazy_kernel, routine
from sbm_engine.models.fast_math import log_table, table_log
from sbm_engine.models.special import log_factorial
from sbm_engine.models.terms import LN2, LN_SQRT_2PI
from sbm_engine.partitions import cell_ends, count_groups

TOLERANCE = 1e-6
_SPARE_GROUPS = 8
_EMPTY_NORMAL = 1.5 * math.log(3) - math.lgamma(1.5)


class Timeline(Struct, plain=("snapshots", "history", "edges")):
    n_nodes: int
    n_times: int
    directed: bool
    group_penalty: float
    starts: Ints  # each item's links; `edges` has the edge of each
    links: Ints  # twice the item at the other end, plus 1 if the edge comes in. A loop is listed once
    width: int  # of a load or a cell: the fresh draws, and with weights their three sums
    loads: Floats  # by link
    item_ends: Floats  # by item: its degree and activity going out, and coming in
    log_factorials: Floats
    logs: Floats
    room: int  # for groups
    labels: Ints  # by item, or -1 while it is taken out; `history` is the same memory as a table
    totals: Ints  # items by group
    sizes: Ints  # by snapshot and group
    ends: Floats  # likewise: the sums of `item_ends`. Then by regime and group, with the degrees for activities
    flows: Ints  # by step, old group and new group
    regimes: Ints  # by snapshot
    regime_edges: Floats
    regime_groups: Ints  # how many groups occur in each regime
    presence: Ints  # items by regime and group
    cells: Floats  # by regime and pair of groups; the lower group is first if undirected
    # Ends and cells are priced once for a whole change. These have a place for each of the ends, and then each cell.
    first_cell: int  # its place
    prices: Floats  # before the change, or NaN if it has not been touched
    touched: Ints
    n_touched: int
    n_groups: int
    jumps: int
    routes: int
    entropy: float  # the change since `assign`
    items: Ints  # a proposal
    targets: Ints

    def __init__(self, snapshots: Snapshots) -> None:
        self.snapshots, self.directed, self.n_times = snapshots, snapshots.directed, snapshots.n_times
        self.n_nodes, self.group_penalty = snapshots.n_nodes, group_penalty(snapshots.n_nodes)
        first, second = snapshots.items.T
        apart = np.flatnonzero(first != second)
        order = np.argsort(owners := np.concatenate([first, second[apart]]), kind="stable")
        self.links = np.concatenate([2 * second, 2 * first[apart] + self.directed])[order]
        self.edges = np.concatenate([np.arange(len(first)), apart])[order]
        self.starts = np.append(0, np.bincount(owners, minlength=self.n_times * self.n_nodes).cumsum())
        self.log_factorials, self.logs = log_factorial(np.arange(self.n_nodes + 2)), log_table()

    def assign(self, history: np.ndarray, regimes: np.ndarray, ties: Ties, loads: np.ndarray) -> None:
        """`loads` has a row for each edge."""
        self.room = room = count_groups(history) + _SPARE_GROUPS
        self.labels, self.regimes, self.entropy = history.ravel().copy(), regimes, 0.0
        self.history = self.labels.reshape(history.shape)
        sizes, flows, count = by_time(history, room), flows_of(history, room), count_groups(regimes)
        self.sizes, self.flows, self.totals = sizes.ravel(), flows.ravel(), sizes.sum(axis=0)
        presence, apart = by_regime(sizes, regimes), ~np.eye(room, dtype=bool)
        self.presence, self.regime_groups = presence.ravel(), np.count_nonzero(presence, axis=1)
        self.n_groups = int(np.count_nonzero(self.totals))
        self.jumps, self.routes = int(flows[:, apart].sum()), int(np.count_nonzero(flows[:, apart]))
        ends = [_on_grid(each) for pair in zip(ties.degrees, ties.activities, strict=True) for each in pair]
        self.item_ends = np.stack(ends, axis=-1).ravel()
        sums = np.stack([by_time(history, room, each) for each in ends], axis=-1)
        self.ends = np.concatenate([sums, by_regime(sums[..., ::2], regimes).repeat(2, axis=-1)]).ravel()
        loads, self.width = _on_grid(loads), loads.shape[1]
        self.loads, self.regime_edges = loads[self.edges].ravel(), np.bincount(regimes, ties.draws[:, 0])
        rows, columns = cell_ends(self.snapshots.items, self.labels, self.directed)
        cells = (regimes[self.snapshots.times] * room + rows) * room + columns
        self.cells = np.column_stack([np.bincount(cells, each, count * room**2) for each in loads.T]).ravel()
        self.first_cell = sizes.size + presence.size
        self.prices = np.full(self.first_cell + count * room**2, np.nan)
        self.touched = np.zeros(len(self.prices), np.int32)

    def group_sides(self) -> np.ndarray:
        """-1 for a group that is not in use."""
        sides = np.full(self.room, -1)
        sides[self.history] = self.snapshots.sides
        return sides

    def offer(self, items: np.ndarray, targets: np.ndarray | int) -> None:
        """Give distinct items these labels, if that shortens the description."""
        moving = self.labels[items] != targets
        self.items, self.targets = items[moving], np.broadcast_to(targets, len(items))[moving]
        relabel(self, 0.0)


def _on_grid(values: np.ndarray) -> np.ndarray:
    """Sums of these are exact, and so do not drift as items come and go."""
    return np.round(values * 2**26) / 2**26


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
    return math.lgamma(cells + state.regime_edges[regime]) - math.lgamma(cells) + state.group_penalty * count


@inline
def ends_width(state: Timeline) -> int:
    return 4 if state.directed else 2


@inline
def ends_cost(state: Timeline, degree: float, activity: float) -> float:
    """The cost of sharing a group's edge ends among its nodes, in one direction. Snapshot and regime each pay half."""
    return degree / 2 * table_log(state.logs, activity) if activity > 0 else 0.0


@inline
def _log_gamma(state: Timeline, x: float) -> float:
    """By Stirling's series, after a shift to where that is good to 1e-10."""
    shifted = 0.0
    if x < 6:
        shifted, x = table_log(state.logs, x * (x + 1) * (x + 2) * (x + 3) * (x + 4)), x + 5
    step = 1 / x
    square = step * step
    series = step * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))
    return (x - 0.5) * table_log(state.logs, x) - x + LN_SQRT_2PI + series - shifted


@inline
def cell_at(state: Timeline, regime: int, group: int, other: int, incoming: int) -> int:
    turned = incoming if state.directed else int(other < group)
    row, column = (other, group) if turned else (group, other)
    return (regime * state.room + row) * state.room + column


@routine
def cell_cost(state: Timeline, cell: int, added: Floats, at: int) -> float:
    """With the load that starts at `at` added, unless that is -1. Terms that are linear in the load are left out."""
    cells, start = state.cells, cell * state.width
    cost = -_log_gamma(state, 1 + cells[start] + (added[at] if at >= 0 else 0.0))
    if state.width == 1:
        return cost
    m, x, y = cells[start + 1], cells[start + 2], cells[start + 3]
    if at >= 0:
        m, x, y = m + added[at + 1], x + added[at + 2], y + added[at + 3]
    cost += table_log(state.logs, m + 1) / 2 - _log_gamma(state, (m + 3) / 2) - _EMPTY_NORMAL
    return cost + (m + 3) / 2 * table_log(state.logs, 3 + y - x * x / (m + 1))


@routine
def _price(state: Timeline, place: int) -> float:
    if place >= state.first_cell:
        return cell_cost(state, place - state.first_cell, state.cells, -1)
    cost = 0.0
    for at in range(place * ends_width(state), (place + 1) * ends_width(state), 2):
        cost += ends_cost(state, state.ends[at], state.ends[at + 1])
    return cost


@inline
def _touch(state: Timeline, place: int) -> None:
    if math.isnan(state.prices[place]):
        state.prices[place], state.touched[state.n_touched] = _price(state, place), place
        state.n_touched += 1


@routine
def settle(state: Timeline) -> float:
    """The change in the ends and cells since the last call."""
    change = 0.0
    for index in range(state.n_touched):
        place = state.touched[index]
        change += _price(state, place) - state.prices[place]
        state.prices[place] = math.nan
    state.n_touched = 0
    return change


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
    """Put an item in a group, or with a sign of -1 take it out. The change lacks `overall_cost` and `settle`."""
    room, labels, time = state.room, state.labels, item // state.n_nodes
    at, regime, width = time * room + group, state.regimes[time], ends_width(state)
    labels[item] = group
    change = _count(state, state.sizes, at, sign) * (int(time < state.n_times - 1) - int(time == 0))
    in_regime = (state.n_times + regime) * room + group
    _touch(state, at)
    _touch(state, in_regime)
    for part in range(width):
        state.ends[at * width + part] += sign * state.item_ends[item * width + part]
        state.ends[in_regime * width + part] += sign * state.item_ends[item * width + part // 2 * 2]
    for link in range(state.starts[item], state.starts[item + 1]):
        other = labels[state.links[link] >> 1]
        if other >= 0:
            cell = cell_at(state, regime, group, other, state.links[link] & 1)
            _touch(state, state.first_cell + cell)
            for part in range(state.width):
                state.cells[cell * state.width + part] += sign * state.loads[link * state.width + part]
            change -= sign * LN2 * state.loads[link * state.width] * (other == group and not state.directed)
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
    return change + settle(state) + overall_cost(state, state.jumps, state.routes)


@lazy_kernel
def relabel(state: Timeline, limit: float) -> None:
    """Make the proposal if its change is below the limit."""
    change = _exchange(state)
    if change < limit - TOLERANCE:
        state.entropy += change
    else:
        _exchange(state)
