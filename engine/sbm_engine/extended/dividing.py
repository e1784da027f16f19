"""The extras in the two-group workspace. As there, an item's edges to each outer group are summed once."""

import math

from sbm_engine.extended.cells import (
    Sums,
    add_at,
    corner_changes,
    key_of,
    link_sums,
    negated,
    parts_of,
    plus,
    read,
    sheet_cost,
    write,
)
from sbm_engine.extended.loading import stow, unload
from sbm_engine.extended.planted import planted_cost
from sbm_engine.jit import inline, late_kernel, routine
from sbm_engine.moves.division import POOL, Division, edges_toward
from sbm_engine.state.counts import lookup
from sbm_engine.state.level import Level
from sbm_engine.state.sheets import Cargo, SheetDivision


@inline
def _among_sides(sheet: int, side: int, other: int, direction: int, shift: int) -> int:
    """The cell from `side` to `other`, or with direction 1 the one back."""
    turned = direction if shift else side > other
    return 9 * sheet + (3 * other + side if turned else 3 * side + other)


@inline
def _change(part: SheetDivision, cell: int, change: Sums) -> None:
    add_at(part.sums, 3 * cell, change)
    part.costs[cell] = math.nan


@inline
def _cost(part: SheetDivision, level: Level, cell: int, sheet: int) -> float:
    if math.isnan(part.costs[cell]):
        part.costs[cell] = sheet_cost(level, sheet, read(part.sums, 3 * cell))
    return part.costs[cell]


@inline
def _delta(part: SheetDivision, level: Level, cell: int, sheet: int, change: Sums) -> float:
    return sheet_cost(level, sheet, plus(read(part.sums, 3 * cell), change)) - _cost(part, level, cell, sheet)


@routine
def _clear(part: SheetDivision, first: int, count: int) -> None:
    for cell in range(first, first + count):
        write(part.sums, 3 * cell, (0, 0, 0))
        part.costs[cell] = 0.0


@inline
def _pool_item(division: Division, level: Level, cargo: Cargo, number: int, first: int, second: int) -> None:
    part, sheets, shift, node = division.sheets, level.graph.sheets, level.shift, division.items[number]
    inner, outer = part.starts[2 * number], part.starts[2 * number + 1]
    unload(cargo)
    for port in range(sheets.port_starts[node], sheets.port_starts[node + 1]):
        sheet = sheets.port_sheets[port]
        part.used[part.n_used] = sheet
        part.n_used, part.in_use[sheet] = part.n_used + 1 - part.in_use[sheet], 1
        for at in range(18 * port, 18 * port + 18):
            part.toward[at] = 0
        pooled = read(sheets.loops, 3 * port)
        for at in range(sheets.link_starts[port], sheets.link_starts[port + 1]):
            link, sums = sheets.links[at], link_sums(sheets, at)
            group = level.labels[link >> shift]
            if group != first and group != second:
                stow(cargo, key_of(sheets, group << shift | (link & shift), sheet), sums)
                continue
            part.inner_links[inner], inner = at, inner + 1
            add_at(part.toward, 18 * port + 6 * POOL + 3 * (link & shift), sums)
            if node < link >> shift:
                pooled = plus(pooled, sums)
        _change(part, _among_sides(sheet, POOL, POOL, 0, shift), pooled)
    for entry in range(1, cargo.size + 1):
        key, sums = cargo.keys[entry], read(cargo.sums, 3 * entry)
        if part.column_cells[key] == 0:
            part.column_cells[key], part.columns[part.n_columns] = 9 * sheets.count + 3 * part.n_columns, key
            part.cell_sheets[part.column_cells[key]] = parts_of(sheets, key)[1]
            part.n_columns += 1
        part.outer_cells[outer] = part.column_cells[key]
        write(part.outer_sums, 3 * outer, sums)
        _change(part, part.outer_cells[outer] + POOL, sums)
        outer += 1
    part.starts[2 * number + 2], part.starts[2 * number + 3] = inner, outer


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
    part.n_used = part.n_columns = 0
    for number in range(division.size):
        _pool_item(division, level, cargo, number, first, second)


@inline
def _inner_edges(level: Level, group: int) -> int:
    return lookup(level.cells, group, group << level.shift) >> 1 - level.shift


@late_kernel
def transfer_extras(division: Division, level: Level, number: int, target: int) -> None:
    """Called just before an item changes sides."""
    if not level.extension.has_sheets:
        return
    part, sheets, shift = division.sheets, level.graph.sheets, level.shift
    node, source = division.items[number], division.sides[number]
    for port in range(sheets.port_starts[node], sheets.port_starts[node + 1]):
        sheet = sheets.port_sheets[port]
        if sheets.loops[3 * port]:
            _change(part, 9 * sheet + 4 * source, negated(read(sheets.loops, 3 * port)))
            _change(part, 9 * sheet + 4 * target, read(sheets.loops, 3 * port))
        for side in range(3):
            for direction in range(1 + shift):
                sums = read(part.toward, 18 * port + 6 * side + 3 * direction)
                if sums[0]:
                    _change(part, _among_sides(sheet, source, side, direction, shift), negated(sums))
                    _change(part, _among_sides(sheet, target, side, direction, shift), sums)
    for index in range(part.starts[2 * number], part.starts[2 * number + 2]):
        link = part.inner_links[index]
        at, sums = 18 * sheets.far_ports[link] + 3 * (sheets.links[link] & shift ^ shift), link_sums(sheets, link)
        add_at(part.toward, at + 6 * source, negated(sums))
        add_at(part.toward, at + 6 * target, sums)
    for index in range(part.starts[2 * number + 1], part.starts[2 * number + 3]):
        sums = read(part.outer_sums, 3 * index)
        _change(part, part.outer_cells[index] + source, negated(sums))
        _change(part, part.outer_cells[index] + target, sums)


@inline
def _port_delta(part: SheetDivision, level: Level, port: int, source: int, target: int) -> float:
    """The change in one sheet's cells among the sides."""
    sheet, shift, toward, third = level.graph.sheets.port_sheets[port], level.shift, part.toward, 3 - source - target
    own = read(toward, 18 * port + 6 * source), read(toward, 18 * port + 6 * source + 3)
    other = read(toward, 18 * port + 6 * target), read(toward, 18 * port + 6 * target + 3)
    left, joined, forth, back = corner_changes(own, other, read(level.graph.sheets.loops, 3 * port), shift)
    delta = _delta(part, level, 9 * sheet + 4 * source, sheet, left) if left[0] else 0.0
    if joined[0]:
        delta += _delta(part, level, 9 * sheet + 4 * target, sheet, joined)
    if other[0][0] or (own[1][0] if shift else own[0][0]):
        delta += _delta(part, level, _among_sides(sheet, source, target, 0, shift), sheet, forth)
    if shift and (other[1][0] or own[0][0]):
        delta += _delta(part, level, _among_sides(sheet, source, target, 1, shift), sheet, back)
    for direction in range(1 + shift):
        sums = read(toward, 18 * port + 6 * third + 3 * direction)
        if sums[0]:
            delta += _delta(part, level, _among_sides(sheet, source, third, direction, shift), sheet, negated(sums))
            delta += _delta(part, level, _among_sides(sheet, target, third, direction, shift), sheet, sums)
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
def extra_transfer_delta(division: Division, level: Level, number: int, target: int) -> float:
    part, sheets, source, shift = division.sheets, level.graph.sheets, division.sides[number], level.shift
    delta = 0.0
    if level.extension.has_sheets:
        for index in range(part.starts[2 * number + 1], part.starts[2 * number + 3]):
            cell, sums = part.outer_cells[index], read(part.outer_sums, 3 * index)
            delta += _delta(part, level, cell + source, part.cell_sheets[cell], negated(sums))
            delta += _delta(part, level, cell + target, part.cell_sheets[cell], sums)
        node = division.items[number]
        for port in range(sheets.port_starts[node], sheets.port_starts[node + 1]):
            delta += _port_delta(part, level, port, source, target)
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
        for index in range(part.n_used):
            for cell in range(9 * part.used[index], 9 * part.used[index] + 9):
                total += _cost(part, level, cell, part.used[index])
        for index in range(part.n_columns):
            first = part.column_cells[part.columns[index]]
            for cell in range(first, first + 3):
                total += _cost(part, level, cell, part.cell_sheets[first])
    return total + _planted(division, level, 0) if level.extension.planted else total
