"""Giving one node at a time its best path through the groups, by Viterbi's algorithm.

A change at one snapshot costs two jumps, so single changes get stuck. The path is chosen on the counts of the other
nodes, and is kept only if the exact description length falls.
"""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass, in_chunks
from sbm_engine.dynamic.timeline import (
    TOLERANCE,
    Timeline,
    cell_at,
    cell_cost,
    ends_cost,
    ends_width,
    overall_cost,
    regime_cost,
    settle,
    shift,
)
from sbm_engine.jit import Floats, Ints, Struct, inline, lazy_kernel, routine
from sbm_engine.models.terms import LN2

# No jump is tried from a group that is this many nats behind.
_HOPELESS = 15.0


class Paths(Struct):
    timeline: Timeline
    order: Ints
    limit: float  # on the change
    costs: Floats  # by snapshot and group: of the best path that ends there
    origins: Ints  # likewise: its group at the snapshot before
    old: Ints  # by snapshot
    new: Ints
    node_sides: Ints
    group_sides: Ints  # -1 for a group that is closed
    # One item's links by key: twice the other end's group, plus 1 if they come in. Loops take the group `room`.
    keys: Ints
    n_keys: int
    met: Ints  # by key: whether it is listed
    loads: Floats  # by key

    def __init__(self, state: Timeline, order: np.ndarray) -> None:
        size, times, keys = state.n_times * state.room, state.n_times, 2 * state.room + 1
        self.timeline, self.order, self.costs, self.origins = state, order, np.zeros(size), np.zeros(size, int)
        self.old, self.new = np.zeros(times, int), np.zeros(times, int)
        self.keys, self.met, self.loads = np.zeros(keys, int), np.zeros(keys, int), np.zeros(keys * state.width)
        self.node_sides, self.group_sides = state.snapshots.sides, state.group_sides()
        self.limit = TOLERANCE


@inline
def _log(state: Timeline, count: int) -> float:
    return state.log_factorials[count] - state.log_factorials[count - 1]


@routine
def _gather(paths: Paths, item: int) -> None:
    """Sum the loads of an item that is taken out."""
    state, width = paths.timeline, paths.timeline.width
    paths.n_keys = 0
    for link in range(state.starts[item], state.starts[item + 1]):
        other = state.labels[state.links[link] >> 1]
        key = 2 * (state.room if other < 0 else other) + (state.links[link] & 1)
        if not paths.met[key]:
            paths.met[key], paths.keys[paths.n_keys] = 1, key
            paths.n_keys += 1
            for part in range(width):
                paths.loads[key * width + part] = 0.0
        for part in range(width):
            paths.loads[key * width + part] += state.loads[link * width + part]
    for index in range(paths.n_keys):
        paths.met[paths.keys[index]] = 0


@routine
def _stay_cost(paths: Paths, item: int, group: int) -> float:
    """The change that the gathered item would make, without the flows, if no two of its keys fell in one cell."""
    state = paths.timeline
    room, time, width = state.room, item // state.n_nodes, ends_width(state)
    at, regime = time * room + group, state.regimes[time]
    cost = _log(state, state.sizes[at] + 1) * (int(time < state.n_times - 1) - int(time == 0))
    for part in range(0, width, 2):
        degree, activity = state.ends[at * width + part], state.ends[at * width + part + 1]
        own = item * width + part
        cost += ends_cost(state, degree + state.item_ends[own], activity + state.item_ends[own + 1])
        ends = state.ends[((state.n_times + regime) * room + group) * width + part]
        cost += ends_cost(state, ends + state.item_ends[own], ends + state.item_ends[own])
        cost -= ends_cost(state, degree, activity) + ends_cost(state, ends, ends)
    if state.presence[regime * room + group] == 0:
        count = state.regime_groups[regime]
        cost += regime_cost(state, regime, count + 1) - regime_cost(state, regime, count)
    for index in range(paths.n_keys):
        key = paths.keys[index]
        other = group if key == 2 * room else key >> 1
        cell = cell_at(state, regime, group, other, key & 1)
        cost += cell_cost(state, cell, paths.loads, key * state.width) - cell_cost(state, cell, paths.loads, -1)
        cost -= LN2 * paths.loads[key * state.width] * (other == group and not state.directed)
    return cost


@routine
def _best_path(paths: Paths, node: int) -> None:
    state, costs, room = paths.timeline, paths.costs, paths.timeline.room
    now = overall_cost(state, state.jumps, state.routes)
    used_route = overall_cost(state, state.jumps + 1, max(state.routes, 1)) - now
    new_route = overall_cost(state, state.jumps + 1, state.routes + 1) - now
    best = 0
    for time in range(state.n_times):
        at, before = time * room, (time - 1) * room
        for group in range(room):
            costs[at + group] = math.inf if time else 0.0
        for old in range(room if time else 0):
            jumping = costs[before + old] < costs[before + best] + _HOPELESS
            for new in range(0 if jumping else old, room if jumping else old + 1):
                flow = state.flows[(before + old) * room + new]
                cost = costs[before + old] - _log(state, flow + 1) + (new != old) * (used_route if flow else new_route)
                if cost < costs[at + new]:
                    costs[at + new], paths.origins[at + new] = cost, old
        best, item = 0, time * state.n_nodes + node
        _gather(paths, item)
        for group in range(room):
            allowed = paths.group_sides[group] == paths.node_sides[node]
            costs[at + group] += _stay_cost(paths, item, group) if allowed else math.inf
            best = group if costs[at + group] < costs[at + best] else best
    for time in range(state.n_times - 1, -1, -1):
        paths.new[time], best = best, paths.origins[time * room + best]


@routine
def _shift_path(state: Timeline, node: int, path: Ints, sign: int) -> float:
    change = 0.0
    for time in range(state.n_times):
        change += shift(state, time * state.n_nodes + node, path[time], sign)
    return change


@lazy_kernel
def _reroute(paths: Paths, start: int, stop: int) -> None:
    state = paths.timeline
    for index in range(start, stop):
        node = paths.order[index]
        for time in range(state.n_times):
            paths.old[time] = state.labels[time * state.n_nodes + node]
        change = -overall_cost(state, state.jumps, state.routes)
        change += _shift_path(state, node, paths.old, -1)
        _best_path(paths, node)
        change += _shift_path(state, node, paths.new, 1)
        change += settle(state) + overall_cost(state, state.jumps, state.routes)
        if change < paths.limit:
            state.entropy += change
        else:
            _shift_path(state, node, paths.new, -1)
            _shift_path(state, node, paths.old, 1)
            settle(state)


def reroute(state: Timeline, generator: np.random.Generator) -> Pass:
    """One sweep of the nodes."""
    yield from _sweep(Paths(state, generator.permutation(state.n_nodes)))


def evict(state: Timeline, groups: np.ndarray) -> Pass:
    """Give the nodes of these groups their best paths through the others, at any cost. Each side must have another."""
    paths = Paths(state, np.flatnonzero(np.isin(state.history, groups).any(axis=0)))
    paths.group_sides[groups], paths.limit = -1, math.inf
    yield from _sweep(paths)


def _sweep(paths: Paths) -> Pass:
    state = paths.timeline
    operations = 3 * state.room * (len(state.links) + 10 * len(state.labels))
    yield from in_chunks(_reroute, paths, len(paths.order) * (state.n_nodes > 1), operations)
