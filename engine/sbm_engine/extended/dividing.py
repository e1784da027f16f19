"""Covariates, pins and the assortative model in the two-group workspace. Edges to outer groups are summed once."""

import math

from sbm_engine.extended.cells import (
    CostParams,
    Sums,
    add_at,
    corner_changes,
    key_of,
    link_sums,
    negated,
    on_grid,
    params_of,
    plus,
    read,
    unrounded_cost,
    write,
)
from sbm_engine.extended.loading import add_sums, clear_extras
from sbm_engine.extended.planted import planted_cost
from sbm_engine.jit import inline, lazy_kernel, routine
from sbm_engine.moves.division import POOL, Division, edges_toward, transfer
from sbm_engine.state.counts import lookup
from sbm_engine.state.delta import Pair
from sbm_engine.state.edge_covariates import BundleExtras, CovariateDivision
from sbm_engine.state.level import Level

# An item moves less than once in 50 sweeps if that would cost this many nats.
_SURE = 4.0


@inline
def _among_sides(covariate: int, side: int, other: int, direction: int, shift: int) -> int:
    """The cell from `side` to `other`, or with direction 1 the one back."""
    turned = direction if shift else side > other
    return 9 * covariate + (3 * other + side if turned else 3 * side + other)


@inline
def _change(part: CovariateDivision, cell: int, covariate: int, change: Sums) -> None:
    """The cost is recomputed only when it is next needed, as many items may move before that."""
    add_at(part.sums, 3 * cell, change)
    part.stale[part.n_stale] = cell
    part.n_stale += part.stale_covariates[cell] == 0
    part.stale_covariates[cell] = covariate + 1


@routine
def _refresh(part: CovariateDivision, level: Level) -> None:
    for index in range(part.n_stale):
        cell = part.stale[index]
        params = params_of(level.graph.covariates, part.stale_covariates[cell] - 1)
        part.costs[cell], part.stale_covariates[cell] = unrounded_cost(level, params, read(part.sums, 3 * cell)), 0
    part.n_stale = 0


@inline
def _delta(part: CovariateDivision, level: Level, cell: int, params: CostParams, change: Sums) -> float:
    return unrounded_cost(level, params, plus(read(part.sums, 3 * cell), change)) - part.costs[cell]


@routine
def _clear(part: CovariateDivision, first: int, count: int) -> None:
    for cell in range(first, first + count):
        write(part.sums, 3 * cell, (0, 0, 0))
        part.costs[cell] = 0.0


@inline
def _pool_port(part: CovariateDivision, level: Level, extras: BundleExtras, node: int, port: int, pair: Pair) -> None:
    covariates, shift, first = level.graph.covariates, level.shift, level.graph.covariates.link_starts[port]
    covariate, pooled, inner = covariates.of_ports[port], read(covariates.loops, 3 * port), first
    part.used[part.n_used] = covariate
    part.n_used, part.in_use[covariate] = part.n_used + 1 - part.in_use[covariate], 1
    for at in range(18 * port, 18 * port + 18):
        part.toward[at] = 0
    clear_extras(extras)
    for at in range(first, covariates.link_starts[port + 1]):
        link, sums = covariates.links[at], link_sums(covariates, at)
        group = level.labels[link >> shift]
        if group != pair[0] and group != pair[1]:
            add_sums(extras, key_of(covariates, group << shift | (link & shift), covariate), sums)
            continue
        part.links[inner], inner = at, inner + 1
        add_at(part.toward, 18 * port + 6 * POOL + 3 * (link & shift), sums)
        if node < link >> shift:
            pooled = plus(pooled, sums)
    _change(part, _among_sides(covariate, POOL, POOL, 0, shift), covariate, pooled)
    part.ends[2 * port], part.ends[2 * port + 1] = inner, inner + extras.size
    for entry in range(1, extras.size + 1):
        key, sums, at = extras.keys[entry], read(extras.sums, 3 * entry), inner + entry - 1
        if part.column_cells[key] == 0:
            part.column_cells[key], part.columns[part.n_columns] = 9 * covariates.count + 3 * part.n_columns, key
            part.n_columns += 1
        part.links[at] = part.column_cells[key]
        write(part.outer_sums, 3 * at, sums)
        _change(part, part.links[at] + POOL, covariate, sums)


@lazy_kernel
def pool_extras(division: Division, level: Level, extras: BundleExtras, first: int, second: int) -> None:
    """Called once the items are in the pool."""
    part = division.covariates
    division.other_groups = level.n_groups - 1 - (first != second)
    division.other_inner = level.extension.inner - _inner_edges(level, first)
    if first != second:
        division.other_inner -= _inner_edges(level, second)
    if not level.extension.has_covariates:
        return
    for index in range(part.n_used):
        part.in_use[part.used[index]] = 0
        _clear(part, 9 * part.used[index], 9)
    for index in range(part.n_columns):
        part.column_cells[part.columns[index]] = 0
    _clear(part, 9 * level.graph.covariates.count, 3 * part.n_columns)
    for index in range(part.n_stale):
        part.stale_covariates[part.stale[index]] = 0
    part.n_used = part.n_columns = part.n_stale = 0
    for number in range(division.size):
        node, part.last_deltas[number] = division.items[number], -math.inf
        for port in range(level.graph.covariates.port_starts[node], level.graph.covariates.port_starts[node + 1]):
            _pool_port(part, level, extras, node, port, (first, second))


@inline
def _inner_edges(level: Level, group: int) -> int:
    return lookup(level.cells, group, group << level.shift) >> 1 - level.shift


@lazy_kernel
def transfer_extras(division: Division, level: Level, number: int, target: int) -> None:
    """Called just before an item changes sides."""
    if not level.extension.has_covariates:
        return
    part, covariates, shift = division.covariates, level.graph.covariates, level.shift
    node, source, part.last_deltas[number] = division.items[number], division.sides[number], -math.inf
    for port in range(covariates.port_starts[node], covariates.port_starts[node + 1]):
        covariate = covariates.of_ports[port]
        if covariates.loops[3 * port]:
            _change(part, 9 * covariate + 4 * source, covariate, negated(read(covariates.loops, 3 * port)))
            _change(part, 9 * covariate + 4 * target, covariate, read(covariates.loops, 3 * port))
        for side in range(3):
            for direction in range(1 + shift):
                sums = read(part.toward, 18 * port + 6 * side + 3 * direction)
                if sums[0]:
                    _change(part, _among_sides(covariate, source, side, direction, shift), covariate, negated(sums))
                    _change(part, _among_sides(covariate, target, side, direction, shift), covariate, sums)
        for index in range(covariates.link_starts[port], part.ends[2 * port]):
            link, sums = part.links[index], link_sums(covariates, part.links[index])
            at = 18 * covariates.far_ports[link] + 3 * (covariates.links[link] & shift ^ shift)
            add_at(part.toward, at + 6 * source, negated(sums))
            add_at(part.toward, at + 6 * target, sums)
        for index in range(part.ends[2 * port], part.ends[2 * port + 1]):
            sums = read(part.outer_sums, 3 * index)
            _change(part, part.links[index] + source, covariate, negated(sums))
            _change(part, part.links[index] + target, covariate, sums)


@inline
def _port_delta(part: CovariateDivision, level: Level, port: int, source: int, target: int) -> float:
    """The change in one covariate's cells: those with outer groups, and then those among the sides."""
    covariate, shift, toward = level.graph.covariates.of_ports[port], level.shift, part.toward
    params, third, delta = params_of(level.graph.covariates, covariate), 3 - source - target, 0.0
    for index in range(part.ends[2 * port], part.ends[2 * port + 1]):
        cell, sums = part.links[index], read(part.outer_sums, 3 * index)
        leaving = _delta(part, level, cell + source, params, negated(sums))
        delta += leaving + _delta(part, level, cell + target, params, sums)
    own = read(toward, 18 * port + 6 * source), read(toward, 18 * port + 6 * source + 3)
    other = read(toward, 18 * port + 6 * target), read(toward, 18 * port + 6 * target + 3)
    left, joined, forth, back = corner_changes(own, other, read(level.graph.covariates.loops, 3 * port), shift)
    # Pricing a cell that does not change costs less than a test that the processor cannot predict.
    delta += _delta(part, level, 9 * covariate + 4 * source, params, left)
    delta += _delta(part, level, 9 * covariate + 4 * target, params, joined)
    delta += _delta(part, level, _among_sides(covariate, source, target, 0, shift), params, forth)
    if shift:
        delta += _delta(part, level, _among_sides(covariate, source, target, 1, shift), params, back)
    for direction in range(1 + shift):
        sums = read(toward, 18 * port + 6 * third + 3 * direction)
        if sums[0]:
            cell = _among_sides(covariate, source, third, direction, shift)
            delta += _delta(part, level, cell, params, negated(sums))
            delta += _delta(part, level, _among_sides(covariate, target, third, direction, shift), params, sums)
    return delta


@routine
def _planted(division: Division, level: Level, gained: int) -> float:
    """The assortative model's term if `gained` more edges lay within the sides."""
    inner = n_sides = 0
    for side in range(3):
        inner += division.inner[5 * side] >> 1 - level.shift
        n_sides += division.side_sizes[side] > 0
    return planted_cost(level, division.other_groups + n_sides, division.other_inner + inner + gained)


@lazy_kernel
def extra_transfer_delta(division: Division, level: Level, number: int, target: int, of_edges: float) -> float:
    """`of_edges` is the rest of ΔS. While staging, an item that is sure to stay keeps the price that it had last."""
    part, covariates, source, shift = division.covariates, level.graph.covariates, division.sides[number], level.shift
    delta = 0.0
    if division.staging and of_edges + part.last_deltas[number] > _SURE:
        delta = part.last_deltas[number]
    elif level.extension.has_covariates:
        if part.n_stale:
            _refresh(part, level)
        node = division.items[number]
        for port in range(covariates.port_starts[node], covariates.port_starts[node + 1]):
            delta += _port_delta(part, level, port, source, target)
        part.last_deltas[number] = delta
    if level.extension.planted:
        own, other = edges_toward(division, number, source, shift), edges_toward(division, number, target, shift)
        gained = other[0] - own[0] + shift * (other[1] - own[1])
        delta += _planted(division, level, gained) - _planted(division, level, 0)
    return delta


@lazy_kernel
def extra_division_entropy(division: Division, level: Level) -> float:
    part = division.covariates
    total = 0.0
    if level.extension.has_covariates:
        _refresh(part, level)
        for index in range(part.n_used):
            for cell in range(9 * part.used[index], 9 * part.used[index] + 9):
                total += on_grid(part.costs[cell])
        for cell in range(9 * level.graph.covariates.count, 9 * level.graph.covariates.count + 3 * part.n_columns):
            total += on_grid(part.costs[cell])
    return total + _planted(division, level, 0) if level.extension.planted else total


@lazy_kernel
def gather_pins(division: Division, level: Level) -> None:
    """Repair a first guess: each class of pins goes to one side, two classes to different ones, and no side is empty.

    The workspace holds at most two classes, and the Gibbs sweeps leave their nodes alone. This reads only the guess
    and the pins, so the staged split still depends on the merged group alone.
    """
    pins, leading, side, free = level.graph.pins, -1, 0, -1
    for number in range(division.size):
        pin = pins[division.items[number]]
        if pin < 0:
            free = number
            continue
        if leading < 0:
            leading, side = pin, division.sides[number]
        if division.sides[number] != side ^ (pin != leading):
            transfer(division, level, number, side ^ (pin != leading))
    if division.side_sizes[1 - side] == 0 and free >= 0:
        transfer(division, level, free, 1 - side)
