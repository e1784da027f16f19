"""The entropy of the two-group workspace, and its change when an item changes sides.

These are the terms of `state/delta.py`, read from the counts of a `Division` and not from the partition.
"""

from sbm_engine.jit import inline, routine
from sbm_engine.models.terms import CELL_BY_COUNT, cell_cost, diagonal_cost, group_cost, log_factorial, log_of
from sbm_engine.moves.division import POOL, Division, edges_toward
from sbm_engine.state.bundle import Bundle, clear, tally
from sbm_engine.state.delta import column_delta, corner_delta
from sbm_engine.state.extension import extra_division_entropy, extra_transfer_delta
from sbm_engine.state.level import Level


@routine
def division_entropy(division: Division, level: Level) -> float:
    """Every term that the division's items touch, except those of the number of groups."""
    terms, sizes = level.terms, division.side_sizes
    total = 0.0
    for side in range(3):
        if sizes[side] == 0:
            continue
        total += division.side_costs[side] + diagonal_cost(terms, division.inner[5 * side], sizes[side])
        for other in range(3 if level.shift else side):
            if other != side:
                total += cell_cost(terms, division.inner[4 * side + other], sizes[side], sizes[other])
        for index in range(division.n_columns):
            key = division.columns[index]
            outer = level.members.sizes[key >> level.shift]
            total += cell_cost(terms, division.rows[4 * key + side], sizes[side], outer)
    for direction in range(1 + level.shift if level.has_histogram else 0):
        for number in range(division.size):
            alike = division.histogram[division.classes[2 * number + direction] + division.sides[number]]
            total -= log_factorial(terms, alike) / alike
    return total + extra_division_entropy(division, level) if level.extended else total


@routine
def _sized_columns(division: Division, level: Level, bundle: Bundle, number: int, target: int) -> float:
    """The change in the outer cells, for models whose cells depend on group sizes."""
    source = division.sides[number]
    clear(bundle)
    for at in range(division.starts[2 * number + 1], division.starts[2 * number + 2]):
        tally(bundle, division.links[at] >> 2, division.weights[at])
    sizes = division.side_sizes[source], division.side_sizes[target]
    delta = 0.0
    for index in range(division.n_columns):
        key = division.columns[index]
        cells = division.rows[4 * key + source], division.rows[4 * key + target]
        delta += column_delta(level.terms, sizes, 1, cells, bundle.counts[key], level.members.sizes[key >> level.shift])
    return delta


@inline
def transfer_delta(division: Division, level: Level, bundle: Bundle, number: int, target: int) -> float:
    """ΔS of moving one item to another side: the two sides' own terms, their outer cells, and the cells among sides."""
    terms, shift, inner, source = level.terms, level.shift, division.inner, division.sides[number]
    sizes = division.side_sizes[source], division.side_sizes[target]
    outs, ins = division.outs[number], division.ins[number]
    delta = group_cost(terms, sizes[0] - 1, division.side_outs[source] - outs, division.side_ins[source] - ins)
    delta += group_cost(terms, sizes[1] + 1, division.side_outs[target] + outs, division.side_ins[target] + ins)
    delta -= division.side_costs[source] + division.side_costs[target]
    for direction in range(1 + shift if level.has_histogram else 0):
        at = division.classes[2 * number + direction]
        delta += log_of(terms, division.histogram[at + source]) - log_of(terms, division.histogram[at + target] + 1)
    if terms.cell_kind == CELL_BY_COUNT:
        cell = terms.cell
        for at in range(division.starts[2 * number + 1], division.starts[2 * number + 2]):
            link, weight = division.links[at], division.weights[at]
            left, joined = division.rows[link + source], division.rows[link + target]
            delta += cell[left - weight] - cell[left] + (cell[joined + weight] - cell[joined])
    else:
        delta += _sized_columns(division, level, bundle, number, target)
    third = 3 - source - target
    if division.side_sizes[third]:
        counts = edges_toward(division, number, third, shift)
        cells = inner[4 * source + third], inner[4 * target + third]
        delta += column_delta(terms, sizes, 1, cells, counts[0], division.side_sizes[third])
        if shift:
            cells = inner[4 * third + source], inner[4 * third + target]
            delta += column_delta(terms, sizes, 1, cells, counts[1], division.side_sizes[third])
    own, other = edges_toward(division, number, source, shift), edges_toward(division, number, target, shift)
    diagonals = inner[5 * source], inner[5 * target]
    between = inner[4 * source + target], inner[4 * target + source]
    delta += corner_delta(terms, sizes, 1, diagonals, between, own, other, division.loops[number])
    return delta + extra_transfer_delta(division, level, number, target, delta) if level.extended else delta


@inline
def coalescence_correction(division: Division, level: Level, number: int, target: int) -> float:
    """What to add to `transfer_delta` for the coalescence strategy, up to a constant that is the same for both sides.

    That strategy treats each unplaced item as a group of its own, whereas the workspace holds them as one pool. The
    first guess at a split need not be exact, so models whose cells depend on group sizes go without the correction.
    """
    if level.terms.cell_kind != CELL_BY_COUNT:
        return 0.0
    cell, shift, other = level.terms.cell, level.shift, 1 - target
    correction = 0.0
    for direction in range(1 + shift):
        joined = division.inner[4 * POOL + target if direction else 4 * target + POOL]
        passed = division.inner[4 * POOL + other if direction else 4 * other + POOL]
        at, back = 8 * number, direction ^ shift
        gained = division.toward[at + 2 * POOL + direction] - division.toward[at + 2 * target + back]
        correction -= cell[joined + gained] - cell[joined]
        correction -= cell[passed - division.toward[at + 2 * other + back]] - cell[passed]
    for at in range(division.starts[2 * number], division.starts[2 * number + 1]):
        link = division.links[at]
        if division.sides[link >> 3] == POOL:
            shared = division.toward[link + 2 * target]
            correction += cell[shared + division.weights[at]] - cell[shared]
    return correction
