"""Giving one node at a time its best path through the groups, by Viterbi's algorithm.

A change at one snapshot costs two jumps, so single changes get stuck. The path is chosen on the counts of the other
nodes, and is kept only if the exact description length falls.
"""

import math
from collections.abc import Iterator

import numpy as np

from sbm_engine.dynamic.timeline import TOLERANCE, Timeline, ends_cost, overall_cost, regime_cost, shift
from sbm_engine.jit import Floats, Ints, Struct, inline, late_kernel, routine
from sbm_engine.pieces import in_pieces

# No jump is tried from a group that is so many nats behind.
_HOPELESS = 15.0


class Paths(Struct):
    timeline: Timeline
    order: Ints
    costs: Floats  # by snapshot and group: of the best path that ends there
    origins: Ints  # likewise: its group at the snapshot before
    old: Ints  # by snapshot
    new: Ints


@inline
def _log(state: Timeline, count: int) -> float:
    return state.log_factorials[count] - state.log_factorials[count - 1]


@routine
def _stay_cost(state: Timeline, item: int, group: int) -> float:
    """What `shift` would return without the flows, if no two of the item's edges fell in one cell."""
    room, time = state.room, item // state.n_nodes
    at, regime = time * room + group, state.regimes[time]
    size, outs, ins = state.sizes[at], state.out_ends[at], state.in_ends[at]
    cost = ends_cost(state, size + 1, outs + state.outs[item], ins + state.ins[item])
    cost -= ends_cost(state, size, outs, ins)
    cost += _log(state, size + 1) * (int(time < state.n_times - 1) - int(time == 0))
    if state.presence[regime * room + group] == 0:
        count = state.regime_groups[regime]
        cost += regime_cost(state, regime, count + 1) - regime_cost(state, regime, count)
    for link in range(state.starts[item], state.starts[item + 1]):
        other = state.labels[state.links[link] >> 1]
        other = group if other < 0 else other
        row, column = (other, group) if state.links[link] & 1 else (group, other)
        cost -= _log(state, state.cells[(regime * room + row) * room + column] + 1)
        cost -= math.log(2.0) * (row == column and not state.directed)
    return cost


@routine
def _best_path(paths: Paths, node: int) -> None:
    state, costs, room = paths.timeline, paths.costs, paths.timeline.room
    now = overall_cost(state, state.jumps, state.routes)
    beaten = overall_cost(state, state.jumps + 1, max(state.routes, 1)) - now
    unbeaten = overall_cost(state, state.jumps + 1, state.routes + 1) - now
    best = 0
    for time in range(state.n_times):
        at, before = time * room, (time - 1) * room
        for group in range(room):
            costs[at + group] = math.inf if time else 0.0
        for old in range(room if time else 0):
            jumping = costs[before + old] < costs[before + best] + _HOPELESS
            for new in range(0 if jumping else old, room if jumping else old + 1):
                flow = state.flows[(before + old) * room + new]
                cost = costs[before + old] - _log(state, flow + 1) + (new != old) * (beaten if flow else unbeaten)
                if cost < costs[at + new]:
                    costs[at + new], paths.origins[at + new] = cost, old
        best = 0
        for group in range(room):
            used = state.totals[group] > 0
            costs[at + group] += _stay_cost(state, time * state.n_nodes + node, group) if used else math.inf
            best = group if costs[at + group] < costs[at + best] else best
    for time in range(state.n_times - 1, -1, -1):
        paths.new[time], best = best, paths.origins[time * room + best]


@routine
def _shift_path(state: Timeline, node: int, path: Ints, sign: int) -> float:
    change = 0.0
    for time in range(state.n_times):
        change += shift(state, time * state.n_nodes + node, path[time], sign)
    return change


@late_kernel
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
        change += overall_cost(state, state.jumps, state.routes)
        if change < TOLERANCE:
            state.entropy += change
        else:
            _shift_path(state, node, paths.new, -1)
            _shift_path(state, node, paths.old, 1)


def reroute(state: Timeline, generator: np.random.Generator) -> Iterator[None]:
    """One sweep of the nodes."""
    size, times = state.n_times * state.room, state.n_times
    paths = Paths(timeline=state, order=generator.permutation(state.n_nodes), costs=np.zeros(size))
    paths.origins, paths.old, paths.new = np.zeros(size, int), np.zeros(times, int), np.zeros(times, int)
    operations = 3 * state.room * (len(state.links) + 10 * len(state.labels))
    yield from in_pieces(_reroute, paths, state.n_nodes * (state.n_nodes > 1), operations)
