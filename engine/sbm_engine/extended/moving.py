"""The extras' share of a bundle's move: its ΔS, and the update once it is made."""

import math

from sbm_engine.extended.cells import change_cell, change_in_cost, corner_changes, key_of, negated, parts_of, read
from sbm_engine.extended.planted import inner_gain, planted_cost
from sbm_engine.extended.rules import allowed, cells_gained, note_move
from sbm_engine.jit import inline, late_kernel, routine
from sbm_engine.state.bundle import Bundle
from sbm_engine.state.edge_covariates import Cargo
from sbm_engine.state.level import Level


@inline
def _entries_to(cargo: Cargo, level: Level, group: int, sheet: int) -> tuple[int, int]:
    """The cargo's entries for its edges to a group, and from it."""
    sheets = level.graph.sheets
    if sheet >= sheets.n_linking:
        return 0, 0
    back = cargo.entries[key_of(sheets, group << 1 | 1, sheet)] if level.shift else 0
    return cargo.entries[key_of(sheets, group << level.shift, sheet)], back


@routine
def _corner_delta(level: Level, cargo: Cargo, source: int, target: int, sheet: int, entry: int) -> float:
    """One sheet's cells among the source and the target. Up to five entries lead here, and the last one counts."""
    sheets, sums, shift = level.graph.sheets, cargo.sums, level.shift
    own, other = _entries_to(cargo, level, source, sheet), _entries_to(cargo, level, target, sheet)
    if entry < max(own[0], own[1], other[0], other[1], cargo.entries[sheet]):
        return 0.0
    left, joined, forth, back = corner_changes(
        (read(sums, 3 * own[0]), read(sums, 3 * own[1])),
        (read(sums, 3 * other[0]), read(sums, 3 * other[1])),
        read(sums, 3 * cargo.entries[sheet]),
        shift,
    )
    delta = change_in_cost(level, source, sheet, sheet, left) if left[0] else 0.0
    if joined[0]:
        delta += change_in_cost(level, target, sheet, sheet, joined)
    if other[0] or own[shift]:
        delta += change_in_cost(level, source, key_of(sheets, target << shift, sheet), sheet, forth)
    if shift and (other[1] or own[0]):
        delta += change_in_cost(level, source, key_of(sheets, target << 1 | 1, sheet), sheet, back)
    return delta


@inline
def _sheets_delta(level: Level, cargo: Cargo, source: int, target: int) -> float:
    """The first call also prices the departure, for any further targets."""
    delta, priced = 0.0, cargo.priced
    for entry in range(1, cargo.size + 1):
        key, sums = cargo.keys[entry], read(cargo.sums, 3 * entry)
        link, sheet = parts_of(level.graph.sheets, key)
        if link < 0 or link >> level.shift == source:
            delta += _corner_delta(level, cargo, source, target, sheet, entry)
            continue
        departure = cargo.departures[entry] if priced else change_in_cost(level, source, key, sheet, negated(sums))
        if link >> level.shift == target:
            delta += _corner_delta(level, cargo, source, target, sheet, entry)
        else:
            delta += departure + change_in_cost(level, target, key, sheet, sums)
        cargo.departures[entry] = departure
    cargo.priced = True
    return delta


@late_kernel
def extra_delta(level: Level, bundle: Bundle, target: int) -> float:
    extension, source, sizes = level.extension, bundle.source, level.members.sizes
    opens, closes = sizes[target] == 0, sizes[source] == bundle.n_items
    if not allowed(extension.census, source, target, bundle.cargo.n_pinned, opens, closes):
        return math.inf
    delta = _sheets_delta(level, bundle.cargo, source, target)
    if extension.planted:
        inner = extension.inner + inner_gain(level, bundle, target)
        after = planted_cost(level, level.n_groups + opens - closes, inner)
        delta += after - planted_cost(level, level.n_groups, extension.inner)
    return delta


@late_kernel
def follow_move(level: Level, bundle: Bundle, target: int) -> None:
    """Called just before an item moves. It checks no rule, as a merge passes through states that break them."""
    extension, source, cargo, sizes = level.extension, bundle.source, bundle.cargo, level.members.sizes
    change = int(sizes[target] == 0) - int(sizes[source] == 1)
    if change and extension.edge_prior:
        extension.n_cells += cells_gained(level, extension.census.types[source], change)
    note_move(extension.census, source, target, cargo.n_pinned, change)
    extension.inner += inner_gain(level, bundle, target)
    for entry in range(1, cargo.size + 1):
        sums = read(cargo.sums, 3 * entry)
        change_cell(level, source, cargo.keys[entry], negated(sums))
        change_cell(level, target, cargo.keys[entry], sums)
