"""The sums, keys and costs of the covariates' cells. `state/edge_covariates.py` describes the layout."""

import numpy as np

from sbm_engine.jit import Longs, inline, routine
from sbm_engine.likelihoods.covariates import cost_by_sums
from sbm_engine.state.counts import add, lookup
from sbm_engine.state.edge_covariates import Covariates
from sbm_engine.state.extension import Extension
from sbm_engine.state.level import Level

# The number of edges, Σx and Σy.
Sums = tuple[int, int, int]
# What a covariate's costs depend on: its formula, where its table begins, the units of x and y, and its parameter.
CostParams = tuple[int, int, float, float, float]


@inline
def read(array: Longs, at: int) -> Sums:
    return array[at], array[at + 1], array[at + 2]


@inline
def write(array: Longs, at: int, sums: Sums) -> None:
    array[at], array[at + 1], array[at + 2] = sums


@inline
def plus(first: Sums, second: Sums) -> Sums:
    return first[0] + second[0], first[1] + second[1], first[2] + second[2]


@inline
def minus(first: Sums, second: Sums) -> Sums:
    return first[0] - second[0], first[1] - second[1], first[2] - second[2]


@inline
def negated(sums: Sums) -> Sums:
    return -sums[0], -sums[1], -sums[2]


@inline
def add_at(array: Longs, at: int, change: Sums) -> None:
    write(array, at, plus(read(array, at), change))


@inline
def link_sums(covariates: Covariates, link: int) -> Sums:
    return 1, covariates.values[2 * link], covariates.values[2 * link + 1]


@inline
def corner_changes(own: tuple[Sums, Sums], other: tuple[Sums, Sums], loops: Sums, shift: int) -> tuple[Sums, ...]:
    """What a move adds to the source's diagonal, the target's, the cell from source to target, and the one back.

    `own` and `other` are the edges that move, to and from each of the two. If undirected, all are in the first.
    """
    left, joined = negated(plus(plus(own[0], own[1]), loops)), plus(plus(other[0], other[1]), loops)
    return left, joined, minus(own[1] if shift else own[0], other[0]), minus(own[0], other[1])


@inline
def params_of(covariates: Covariates, covariate: int) -> CostParams:
    numbers, at, start = covariates.numbers, 3 * covariate, covariates.by_count_starts[covariate]
    return covariates.formulas[covariate], start, numbers[at], numbers[at + 1], numbers[at + 2]


@inline
def _cost(level: Level, formula: int, params: CostParams, sums: Sums) -> float:
    covariates, (_, start, x_unit, y_unit, parameter), (count, x, y) = level.graph.covariates, params, sums
    cost = cost_by_sums(formula, level.terms, covariates.logs, count, x * x_unit, y * y_unit, parameter)
    return cost + covariates.by_count[start + count]


@routine
def _any_cost(level: Level, params: CostParams, sums: Sums) -> float:
    return _cost(level, params[0], params, sums) if sums[0] else 0.0


@inline
def unrounded_cost(level: Level, params: CostParams, sums: Sums) -> float:
    """The default family's formula, which is the first, is copied into the caller. It gives 0 for an empty cell."""
    if params[0] < 0:
        return level.graph.covariates.by_count[params[1] + sums[0]]
    return _any_cost(level, params, sums) if params[0] else _cost(level, 0, params, sums)


@inline
def on_grid(cost: float) -> float:
    """Multiples of 2⁻³⁴ add up exactly in any order, as the costs of the edges do."""
    return np.rint(cost * 2.0**34) * 2.0**-34


@inline
def covariate_cost(level: Level, covariate: int, sums: Sums) -> float:
    return on_grid(unrounded_cost(level, params_of(level.graph.covariates, covariate), sums))


@inline
def key_of(covariates: Covariates, link: int, covariate: int) -> int:
    """The key of the cell with another group, where `link` is `group << shift | direction`."""
    return covariates.count + (link << covariates.bits | covariate)


@inline
def parts_of(covariates: Covariates, key: int) -> tuple[int, int]:
    """The link, or -1 for the diagonal, and the covariate."""
    rest = key - covariates.count
    return (-1, key) if rest < 0 else (rest >> covariates.bits, rest & (1 << covariates.bits) - 1)


@inline
def mirrored(level: Level, group: int, link: int, covariate: int) -> int:
    """The key that a cell of `group` has from the other group's side."""
    return key_of(level.graph.covariates, group << level.shift | (link & level.shift) ^ level.shift, covariate)


@inline
def change_in_cost(level: Level, group: int, key: int, covariate: int, change: Sums) -> float:
    extension = level.extension
    entry = lookup(extension.index, group, key)
    return covariate_cost(level, covariate, plus(read(extension.sums, 3 * entry), change)) - extension.costs[entry]


@inline
def new_entry(extension: Extension) -> int:
    extension.n_free -= 1
    return extension.free[extension.n_free]


@inline
def set_sums(level: Level, entry: int, covariate: int, sums: Sums) -> None:
    write(level.extension.sums, 3 * entry, sums)
    level.extension.costs[entry] = covariate_cost(level, covariate, sums)


@routine
def change_cell(level: Level, group: int, key: int, change: Sums) -> None:
    """Add to a cell, which is opened or closed as need be. A key that points back at `group` means its diagonal."""
    extension = level.extension
    if extension.index.overflowed:
        return
    link, covariate = parts_of(level.graph.covariates, key)
    if link >> level.shift == group:
        link, key = -1, covariate
    listed = lookup(extension.index, group, key)
    entry = listed if listed else new_entry(extension)
    set_sums(level, entry, covariate, plus(read(extension.sums, 3 * entry), change))
    if extension.sums[3 * entry] == 0:
        extension.free[extension.n_free], entry = entry, 0
        extension.n_free += 1
    if entry != listed:
        add(extension.index, group, key, entry - listed)
        if link >= 0:
            add(extension.index, link >> level.shift, mirrored(level, group, link, covariate), entry - listed)
        if extension.index.overflowed:
            level.cells.overflowed = True
