"""What covariates, rules and the assortative model add to a bundle's move: its ΔS, and the update once it is made."""

import math

from sbm_engine.extended.cells import change_cell, change_in_cost, corner_changes, key_of, negated, parts_of, read
from sbm_engine.extended.planted import inner_gain, planted_cost
from sbm_engine.extended.rules import allowed, cells_gained, note_move
from sbm_engine.jit import inline, lazy_kernel, routine
from sbm_engine.state.bundle import Bundle
from sbm_engine.state.edge_covariates import BundleExtras
from sbm_engine.state.level import Level


@inline
def _entries_to(extras: BundleExtras, level: Level, group: int, covariate: int) -> tuple[int, int]:
    """The bundle's entries for its edges to a group, and from it."""
    covariates = level.graph.covariates
    if covariate >= covariates.n_linking:
        return 0, 0
    back = extras.entries[key_of(covariates, group << 1 | 1, covariate)] if level.shift else 0
    return extras.entries[key_of(covariates, group << level.shift, covariate)], back


@routine
def _corner_delta(level: Level, extras: BundleExtras, source: int, target: int, covariate: int, entry: int) -> float:
    """One covariate's cells among the source and the target. Up to five entries lead here, and the last one counts."""
    covariates, sums, shift = level.graph.covariates, extras.sums, level.shift
    own, other = _entries_to(extras, level, source, covariate), _entries_to(extras, level, target, covariate)
    if entry < max(own[0], own[1], other[0], other[1], extras.entries[covariate]):
        return 0.0
    left, joined, forth, back = corner_changes(
        (read(sums, 3 * own[0]), read(sums, 3 * own[1])),
        (read(sums, 3 * other[0]), read(sums, 3 * other[1])),
        read(sums, 3 * extras.entries[covariate]),
        shift,
    )
    delta = change_in_cost(level, source, covariate, covariate, left) if left[0] else 0.0
    if joined[0]:
        delta += change_in_cost(level, target, covariate, covariate, joined)
    if other[0] or own[shift]:
        delta += change_in_cost(level, source, key_of(covariates, target << shift, covariate), covariate, forth)
    if shift and (other[1] or own[0]):
        delta += change_in_cost(level, source, key_of(covariates, target << 1 | 1, covariate), covariate, back)
    return delta


@inline
def _covariates_delta(level: Level, extras: BundleExtras, source: int, target: int) -> float:
    """The first call also prices the departure, for any further targets."""
    delta, priced = 0.0, extras.priced
    for entry in range(1, extras.size + 1):
        key, sums = extras.keys[entry], read(extras.sums, 3 * entry)
        link, covariate = parts_of(level.graph.covariates, key)
        if link < 0 or link >> level.shift == source:
            delta += _corner_delta(level, extras, source, target, covariate, entry)
            continue
        departure = extras.departures[entry] if priced else change_in_cost(level, source, key, covariate, negated(sums))
        if link >> level.shift == target:
            delta += _corner_delta(level, extras, source, target, covariate, entry)
        else:
            delta += departure + change_in_cost(level, target, key, covariate, sums)
        extras.departures[entry] = departure
    extras.priced = True
    return delta


@lazy_kernel
def extra_delta(level: Level, bundle: Bundle, target: int) -> float:
    extension, source, sizes = level.extension, bundle.source, level.members.sizes
    opens, closes = sizes[target] == 0, sizes[source] == bundle.n_items
    if not allowed(extension.constraints, source, target, bundle.extras.n_pinned, opens, closes):
        return math.inf
    delta = _covariates_delta(level, bundle.extras, source, target)
    if extension.planted:
        inner = extension.inner + inner_gain(level, bundle, target)
        after = planted_cost(level, level.n_groups + opens - closes, inner)
        delta += after - planted_cost(level, level.n_groups, extension.inner)
    return delta


@lazy_kernel
def follow_move(level: Level, bundle: Bundle, target: int) -> None:
    """Called just before an item moves. It checks no rule, as a merge passes through states that break them."""
    extension, source, extras, sizes = level.extension, bundle.source, bundle.extras, level.members.sizes
    change = int(sizes[target] == 0) - int(sizes[source] == 1)
    if change and extension.edge_prior:
        extension.n_cells += cells_gained(level, extension.constraints.types[source], change)
    note_move(extension.constraints, source, target, extras.n_pinned, change)
    extension.inner += inner_gain(level, bundle, target)
    for entry in range(1, extras.size + 1):
        sums = read(extras.sums, 3 * entry)
        change_cell(level, source, extras.keys[entry], negated(sums))
        change_cell(level, target, extras.keys[entry], sums)
