"""The extras in the two-group workspace. As there, an item's edges to each outer group are summed once."""

import math

from sbm_engine.extended.cells import (
    Sums,
    Tariff,
    add_at,
    corner_changes,
    key_of,
    link_sums,
    negated,
    on_grid,
    plus,
    read,
    tariff_of,
    unrounded_cost,
    write,
)
from sbm_engine.extended.loading import stow, unload
from sbm_engine.extended.planted import planted_cost
from sbm_engine.jit import inline, late_kernel, routine
from sbm_engine.moves.division import POOL, Division, edges_toward, transfer
from sbm_engine.state.counts import lookup
from sbm_engine.state.edge_covariates import Cargo, SheetDivision
from sbm_engine.state.level import Level

# An item moves less than once in 50 sweeps if that would cost this many nats.
_SURE = 4.0


@inline
def _among_sides(sheet: int, side: int, other: int, direction: int, shift: int) -> int:
    """The cell from `side` to `other`, or with direction 1 the one back."""
    turned = direction if shift else side > other
    return 9 * sheet + (3 * other + side if turned else 3 * side + other)


@inline
def _change(part: SheetDivision, cell: int, sheet: int, change: Sums) -> None:
    """The cost is left until it is next needed, as many items may move before that."""
    add_at(part.sums, 3 * cell, change)
    part.stale[part.n_stale] = cell
    part.n_stale += part.stale_sheets[cell] == 0
    part.stale_sheets[cell] = sheet + 1


@routine
def _refresh(part: SheetDivision, level: Level) -> None:
    for index in range(part.n_stale):
        cell = part.stale[index]
        tariff = tariff_of(level.graph.sheets, part.stale_sheets[cell] - 1)
        part.costs[cell], part.stale_sheets[cell] = unrounded_cost(level, tariff, read(part.sums, 3 * cell)), 0
    part.n_stale = 0


@inline
def _delta(part: SheetDivision, level: Level, cell: int, tariff: Tariff, change: Sums) -> float:
    return unrounded_cost(level, tariff, plus(read(part.sums, 3 * cell), change)) - part.costs[cell]


@routine
def _clear(part: SheetDivision, first: int, count: int) -> None:
    for cell in range(first, first + count):
        write(part.sums, 3 * cell, (0, 0, 0))
        part.costs[cell] = 0.0


@inline
def _pool_port(part: SheetDivision, level: Level, cargo: Cargo, node: int, port: int, pair: tuple[int, int]) -> None:
    sheets, shift, first = level.graph.sheets, level.shift, level.graph.sheets.link_starts[port]
    sheet, pooled, inner = sheets.port_sheets[port], read(sheets.loops, 3 * port), first
    part.used[part.n_used] = sheet
    part.n_used, part.in_use[sheet] = part.n_used + 1 - part.in_use[sheet], 1
    for at in range(18 * port, 18 * port + 18):
        part.toward[at] = 0
    unload(cargo)
    for at in range(first, sheets.link_starts[port + 1]):
        link, sums = sheets.links[at], link_sums(sheets, at)
        group = level.labels[link >> shift]
        if group != pair[0] and group != pair[1]:
            stow(cargo, key_of(sheets, group << shift | (link & shift), sheet), sums)
            continue
        part.links[inner], inner = at, inner + 1
        add_at(part.toward, 18 * port + 6 * POOL + 3 * (link & shift), sums)
        if node < link >> shift:
            pooled = plus(pooled, sums)
    _change(part, _among_sides(sheet, POOL, POOL, 0, shift), sheet, pooled)
    part.ends[2 * port], part.ends[2 * port + 1] = inner, inner + cargo.size
    for entry in range(1, cargo.size + 1):
        key, sums, at = cargo.keys[entry], read(cargo.sums, 3 * entry), inner + entry - 1
        if part.column_cells[key] == 0:
            part.column_cells[key], part.columns[part.n_columns] = 9 * sheets.count + 3 * part.n_columns, key
            part.n_columns += 1
        part.links[at] = part.column_cells[key]
        write(part.outer_sums, 3 * at, sums)
        _change(part, part.links[at] + POOL, sheet, sums)


@late_kernel
def pool_extras(division: Division, level: Level, cargo: Cargo, first: int, second: int) -> None:
    """Called once the items are in the pool."""
    part = division.sheets
    division.other_groups = level.n_groups - 1 - (first != second)
    division.other_inner = level.extension.inner - _inner_edges(level, first)
    if first != second:
        division.other_inner -= _inner_edges(level, second)
    if not level.extension.has_sheets:
        return
    for index in range(part.n_used):
        part.in_use[part.used[index]] = 0
        _clear(part, 9 * part.used[index], 9)
    for index in range(part.n_columns):
        part.column_cells[part.columns[index]] = 0
    _clear(part, 9 * level.graph.sheets.count, 3 * part.n_columns)
    for index in range(part.n_stale):
        part.stale_sheets[part.stale[index]] = 0
    part.n_used = part.n_columns = part.n_stale = 0
    for number in range(division.size):
        node, part.last_deltas[number] = division.items[number], -math.inf
        for port in range(level.graph.sheets.port_starts[node], level.graph.sheets.port_starts[node + 1]):
            _pool_port(part, level, cargo, node, port, (first, second))


@inline
def _inner_edges(level: Level, group: int) -> int:
    return lookup(level.cells, group, group << level.shift) >> 1 - level.shift


@late_kernel
def transfer_extras(division: Division, level: Level, number: int, target: int) -> None:
    """Called just before an item changes sides."""
    if not level.extension.has_sheets:
        return
    part, sheets, shift = division.sheets, level.graph.sheets, level.shift
    node, source, part.last_deltas[number] = division.items[number], division.sides[number], -math.inf
    for port in range(sheets.port_starts[node], sheets.port_starts[node + 1]):
        sheet = sheets.port_sheets[port]
        if sheets.loops[3 * port]:
            _change(part, 9 * sheet + 4 * source, sheet, negated(read(sheets.loops, 3 * port)))
            _change(part, 9 * sheet + 4 * target, sheet, read(sheets.loops, 3 * port))
        for side in range(3):
            for direction in range(1 + shift):
                sums = read(part.toward, 18 * port + 6 * side + 3 * direction)
                if sums[0]:
                    _change(part, _among_sides(sheet, source, side, direction, shift), sheet, negated(sums))
                    _change(part, _among_sides(sheet, target, side, direction, shift), sheet, sums)
        for index in range(sheets.link_starts[port], part.ends[2 * port]):
            link = part.links[index]
            at, sums = 18 * sheets.far_ports[link] + 3 * (sheets.links[link] & shift ^ shift), link_sums(sheets, link)
            add_at(part.toward, at + 6 * source, negated(sums))
            add_at(part.toward, at + 6 * target, sums)
        for index in range(part.ends[2 * port], part.ends[2 * port + 1]):
            sums = read(part.outer_sums, 3 * index)
            _change(part, part.links[index] + source, sheet, negated(sums))
            _change(part, part.links[index] + target, sheet, sums)


@inline
def _port_delta(part: SheetDivision, level: Level, port: int, source: int, target: int) -> float:
    """The change in one sheet's cells: those with outer groups, and then those among the sides."""
    sheet, shift, toward, third = level.graph.sheets.port_sheets[port], level.shift, part.toward, 3 - source - target
    tariff, delta = tariff_of(level.graph.sheets, sheet), 0.0
    for index in range(part.ends[2 * port], part.ends[2 * port + 1]):
        cell, sums = part.links[index], read(part.outer_sums, 3 * index)
        leaving = _delta(part, level, cell + source, tariff, negated(sums))
        delta += leaving + _delta(part, level, cell + target, tariff, sums)
    own = read(toward, 18 * port + 6 * source), read(toward, 18 * port + 6 * source + 3)
    other = read(toward, 18 * port + 6 * target), read(toward, 18 * port + 6 * target + 3)
    left, joined, forth, back = corner_changes(own, other, read(level.graph.sheets.loops, 3 * port), shift)
    # Pricing a cell that does not change costs less than a test that the processor cannot predict.
    delta += _delta(part, level, 9 * sheet + 4 * source, tariff, left)
    delta += _delta(part, level, 9 * sheet + 4 * target, tariff, joined)
    delta += _delta(part, level, _among_sides(sheet, source, target, 0, shift), tariff, forth)
    if shift:
        delta += _delta(part, level, _among_sides(sheet, source, target, 1, shift), tariff, back)
    for direction in range(1 + shift):
        sums = read(toward, 18 * port + 6 * third + 3 * direction)
        if sums[0]:
            delta += _delta(part, level, _among_sides(sheet, source, third, direction, shift), tariff, negated(sums))
            delta += _delta(part, level, _among_sides(sheet, target, third, direction, shift), tariff, sums)
    return delta


@routine
def _planted(division: Division, level: Level, gained: int) -> float:
    """The assortative model's term if `gained` more edges lay within the sides."""
    inner = n_sides = 0
    for side in range(3):
        inner += division.inner[5 * side] >> 1 - level.shift
        n_sides += division.side_sizes[side] > 0
    return planted_cost(level, division.other_groups + n_sides, division.other_inner + inner + gained)


@late_kernel
def extra_transfer_delta(division: Division, level: Level, number: int, target: int, of_edges: float) -> float:
    """`of_edges` is the rest of ΔS. While staging, an item that is sure to stay keeps the price that it had last."""
    part, sheets, source, shift = division.sheets, level.graph.sheets, division.sides[number], level.shift
    delta = 0.0
    if division.staging and of_edges + part.last_deltas[number] > _SURE:
        delta = part.last_deltas[number]
    elif level.extension.has_sheets:
        if part.n_stale:
            _refresh(part, level)
        node = division.items[number]
        for port in range(sheets.port_starts[node], sheets.port_starts[node + 1]):
            delta += _port_delta(part, level, port, source, target)
        part.last_deltas[number] = delta
    if level.extension.planted:
        own, other = edges_toward(division, number, source, shift), edges_toward(division, number, target, shift)
        gained = other[0] - own[0] + shift * (other[1] - own[1])
        delta += _planted(division, level, gained) - _planted(division, level, 0)
    return delta


@late_kernel
def extra_division_entropy(division: Division, level: Level) -> float:
    part = division.sheets
    total = 0.0
    if level.extension.has_sheets:
        _refresh(part, level)
        for index in range(part.n_used):
            for cell in range(9 * part.used[index], 9 * part.used[index] + 9):
                total += on_grid(part.costs[cell])
        for cell in range(9 * level.graph.sheets.count, 9 * level.graph.sheets.count + 3 * part.n_columns):
            total += on_grid(part.costs[cell])
    return total + _planted(division, level, 0) if level.extension.planted else total


@late_kernel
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
