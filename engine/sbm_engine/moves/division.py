"""The two-group workspace: a private copy of one or two groups, in which their items change sides cheaply.

A split or a merge-split moves each item many times before anything is decided. Meanwhile the item's edges to all
other groups stay the same, so they are counted once. The partition itself changes only if the move is accepted.

Every item starts in the pool, and is then placed on side 0 or 1. An inner link joins two items of the workspace. An
outer link leads to another group, whose column of the block matrix is copied into `rows`.
"""

import numpy as np

from sbm_engine.jit import Floats, Ints, Longs, Struct, inline, routine
from sbm_engine.models.terms import CELL_NEWMAN_REINERT, group_cost
from sbm_engine.state.bags import item_at
from sbm_engine.state.bundle import Bundle, clear, tally
from sbm_engine.state.edge_covariates import CovariateDivision
from sbm_engine.state.extension import pool_extras, transfer_extras
from sbm_engine.state.graph import Graph, fetch_ahead
from sbm_engine.state.level import Level, item_ends, read_links
from sbm_engine.state.rng import Rng, shuffle

# Items wait on a third side until they are placed on side 0 or 1.
POOL = 2


class Division(Struct):
    """Items are numbered from 0 in a random order. Arrays indexed by side have a stride of 4, to allow shifts."""

    size: int
    items: Ints
    numbers: Ints  # each item's number here; the inverse of `items`
    sides: Ints
    before: Ints  # the sides as the partition has them
    staged: Ints
    proposed: Ints
    outs: Ints
    ins: Ints
    loops: Ints
    classes: Ints  # each item's out- and in-degree class, as offsets into `histogram`
    starts: Ints  # for each item, where its inner links begin, and where its outer ones do
    links: Ints  # inner: the other item's offset into toward; outer: an offset into rows
    weights: Ints
    toward: Ints  # edges from an item to a side, at 8 × item + 2 × side + direction
    n_columns: int
    columns: Ints  # the keys of the outer groups
    rows: Ints  # edges between a side and an outer group, at 4 × key + side
    histogram: Ints
    inner: Longs  # edges from one side to another, at 4 × from + to
    side_sizes: Longs
    side_outs: Longs
    side_ins: Longs
    side_costs: Floats
    version: int  # counts transfers, so that odds can be reused while nothing has moved
    odds: Floats
    odds_versions: Longs
    staging: bool  # the sweeps only refine a guess, so their odds need not be repeatable
    covariates: CovariateDivision
    other_groups: int  # for the assortative model: the groups outside the workspace, and the edges within them
    other_inner: int

    def __init__(self, graph: Graph) -> None:
        items = graph.n_nodes + 2
        for name in ("items", "numbers", "sides", "before", "staged", "proposed", "outs", "ins", "loops"):
            setattr(self, name, np.zeros(items, np.int32))
        self.classes, self.starts, self.columns = (np.zeros(2 * items, np.int32) for _ in range(3))
        self.toward, self.rows = np.zeros(8 * items, np.int32), np.zeros(8 * items, np.int32)
        self.links, self.weights = np.empty(len(graph.links), np.int32), np.empty(len(graph.links), np.int32)
        self.histogram = np.zeros(4 * graph.n_classes, np.int32)
        self.inner = np.zeros(12, np.int64)
        self.side_sizes, self.side_outs, self.side_ins = np.zeros((3, 3), np.int64)
        self.side_costs = np.zeros(3)
        self.odds, self.odds_versions = np.zeros(items), np.zeros(items, np.int64)
        self.covariates = CovariateDivision(graph.covariates)


@inline
def _reset(division: Division) -> None:
    """Empty the workspace, in time proportional to what it held."""
    for side in range(3):
        for index in range(division.n_columns):
            division.rows[4 * division.columns[index] + side] = 0
        for index in range(2 * division.size):
            division.histogram[division.classes[index] + side] = 0
        for other in range(3):
            division.inner[4 * side + other] = 0
        division.side_sizes[side] = division.side_outs[side] = division.side_ins[side] = 0
        division.side_costs[side] = 0.0
    division.size = division.n_columns = 0
    division.version += 1


@inline
def _copy_links(division: Division, level: Level, bundle: Bundle, number: int, first: int, second: int) -> None:
    """Sort one item's links into inner links, self-loops, and totals for each outer group."""
    item, shift, at = division.items[number], level.shift, division.starts[2 * number]
    for index in range(8 * number, 8 * number + 6):
        division.toward[index] = 0
    loops = 0
    clear(bundle)
    for index in range(read_links(level, item, bundle.row)):
        link, weight = bundle.row.keys[index], bundle.row.counts[index]
        other, direction = link >> shift, link & shift
        group = level.labels[other]
        if group != first and group != second:
            tally(bundle, group << shift | direction, weight)
        elif other == item:
            loops += weight
        else:
            division.links[at], division.weights[at] = 8 * division.numbers[other] + (direction ^ shift), weight
            division.toward[8 * number + 2 * POOL + direction] += weight
            at += 1
    division.loops[number] = loops >> shift
    division.inner[5 * POOL] += division.toward[8 * number + 2 * POOL] + (loops >> shift)
    division.starts[2 * number + 1] = at
    for index in range(bundle.size):
        key = bundle.keys[index]
        division.links[at], division.weights[at] = 4 * key, bundle.counts[key]
        division.columns[division.n_columns] = key
        division.n_columns += division.rows[4 * key + POOL] == 0
        division.rows[4 * key + POOL] += bundle.counts[key]
        at += 1
    division.starts[2 * number + 2] = at


@routine
def pool_groups(division: Division, level: Level, bundle: Bundle, rng: Rng, first: int, second: int) -> None:
    """Copy the items of two groups, or of one given twice, into the pool."""
    _reset(division)
    shift = level.shift
    for side in range(1 + (first != second)):
        group = second if side else first
        for position in range(level.members.sizes[group]):
            division.items[division.size] = item_at(level.members, group, position)
            division.size += 1
        division.side_outs[POOL] += level.outs[group]
        division.side_ins[POOL] += level.ins[group]
    division.side_sizes[POOL] = division.size
    refresh_side(division, level, POOL)
    shuffle(rng, division.items, division.size)
    for number in range(division.size):
        division.numbers[division.items[number]] = number
    for number in range(division.size):
        item = division.items[number]
        if not level.has_below:
            fetch_ahead(level.graph, division.items, number, division.size, level.labels)
        division.sides[number], division.before[number] = POOL, level.labels[item] != first
        division.outs[number], division.ins[number] = item_ends(level, item)
        for direction in range(1 + shift if level.has_histogram else 0):
            division.classes[2 * number + direction] = 4 * level.graph.degree_classes[item << shift | direction]
            division.histogram[division.classes[2 * number + direction] + POOL] += 1
        _copy_links(division, level, bundle, number, first, second)
    if level.terms.cell_kind >= CELL_NEWMAN_REINERT:  # empty cells cost something, so every group needs a column
        for index in range(level.n_groups << shift):
            group = level.groups[index >> shift]
            key = group << shift | (index & shift)
            division.columns[division.n_columns] = key
            division.n_columns += group != first and group != second and division.rows[4 * key + POOL] == 0
    if level.extended:
        pool_extras(division, level, bundle.extras, first, second)


@inline
def refresh_side(division: Division, level: Level, side: int) -> None:
    size = division.side_sizes[side]
    division.side_costs[side] = group_cost(level.terms, size, division.side_outs[side], division.side_ins[side])


@inline
def edges_toward(division: Division, number: int, side: int, shift: int) -> tuple[int, int]:
    """The item's edges to that side, and from it."""
    return division.toward[8 * number + 2 * side], division.toward[8 * number + 2 * side + shift]


@routine
def transfer(division: Division, level: Level, number: int, target: int) -> None:
    """Move an item to another side. The caller refreshes the sides' costs."""
    if level.extended:
        transfer_extras(division, level, number, target)
    source, inner = division.sides[number], division.inner
    division.sides[number] = target
    division.version += 1
    for side in range(3):
        outs, ins = edges_toward(division, number, side, level.shift)
        inner[4 * source + side] -= outs
        inner[4 * side + source] -= ins
        inner[4 * target + side] += outs
        inner[4 * side + target] += ins
    inner[5 * source] -= division.loops[number]
    inner[5 * target] += division.loops[number]
    for at in range(division.starts[2 * number], division.starts[2 * number + 1]):
        link, weight = division.links[at], division.weights[at]
        division.toward[link + 2 * source] -= weight
        division.toward[link + 2 * target] += weight
    for at in range(division.starts[2 * number + 1], division.starts[2 * number + 2]):
        link, weight = division.links[at], division.weights[at]
        division.rows[link + source] -= weight
        division.rows[link + target] += weight
    for direction in range(1 + level.shift if level.has_histogram else 0):
        division.histogram[division.classes[2 * number + direction] + source] -= 1
        division.histogram[division.classes[2 * number + direction] + target] += 1
    division.side_sizes[source] -= 1
    division.side_sizes[target] += 1
    division.side_outs[source] -= division.outs[number]
    division.side_outs[target] += division.outs[number]
    division.side_ins[source] -= division.ins[number]
    division.side_ins[target] += division.ins[number]


@routine
def arrange(division: Division, level: Level, sides: Ints) -> None:
    """Put every item on the side that `sides` gives it."""
    for number in range(division.size):
        if division.sides[number] != sides[number]:
            transfer(division, level, number, sides[number])
    for side in range(3):
        refresh_side(division, level, side)


@inline
def remember(division: Division, into: Ints) -> None:
    """Copy the present sides."""
    for number in range(division.size):
        into[number] = division.sides[number]


@routine
def refill_pool(division: Division, level: Level) -> None:
    """Take every item off its side, for a new staging."""
    for number in range(division.size):
        division.staged[number] = POOL
    arrange(division, level, division.staged)


@inline
def count_changed(division: Division) -> int:
    """The fewest items that must move for the partition to divide them as the sides do."""
    differing = 0
    for number in range(division.size):
        differing += division.sides[number] ^ division.before[number]
    return min(differing, division.size - differing)
