"""The change in entropy, ΔS, when a bundle moves from its source group to a target. Nothing here changes the partition.

To price a move is to compute its ΔS. Call `price_departure` once, and then `move_delta` for each target. ΔS has four
parts: the two groups' own terms; their columns, which are their cells with each third group; the corner, which is the 2
× 2 block of cells among the two; and the terms that depend on B. A `Pair` is (source, target), or for edges (outgoing,
incoming).
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.models.terms import (
    CELL_BY_COUNT,
    CELL_MULTISET,
    Terms,
    cell_cost,
    diagonal_cost,
    group_cost,
    hierarchy_cost,
    log_factorial,
    multiset_cost,
)
from sbm_engine.state.bundle import Bundle, edges_to, lift, set_edges_to
from sbm_engine.state.counts import lookup, read_row
from sbm_engine.state.extension import extra_delta, typed_count_delta
from sbm_engine.state.level import Level, count_items

Pair = tuple[int, int]


@routine
def _sized_corner(terms: Terms, sizes: Pair, diagonals: Pair, between: Pair) -> float:
    cost = diagonal_cost(terms, diagonals[0], sizes[0]) + diagonal_cost(terms, diagonals[1], sizes[1])
    cost += cell_cost(terms, between[0], sizes[0], sizes[1])
    return cost + cell_cost(terms, between[1], sizes[0], sizes[1]) if terms.directed else cost


@inline
def corner_delta(
    terms: Terms, sizes: Pair, moved: int, diagonals: Pair, between: Pair, own: Pair, other: Pair, loops: int
) -> float:
    """The cells among the source and the target. `own` and `other` are the edges that move, to and from each."""
    inner = diagonals[0] - own[0] - own[1] - loops, diagonals[1] + other[0] + other[1] + loops
    across = between[0] - other[0] + own[1], between[1] - other[1] + own[0]
    if terms.cell_kind != CELL_BY_COUNT:
        after = _sized_corner(terms, (sizes[0] - moved, sizes[1] + moved), inner, across)
        return after - _sized_corner(terms, sizes, diagonals, between)
    cell, within, halve = terms.cell, terms.diagonal, 1 - terms.directed
    delta = within[inner[0] >> halve] - within[diagonals[0] >> halve]
    delta += within[inner[1] >> halve] - within[diagonals[1] >> halve]
    delta += cell[across[0]] - cell[between[0]]
    return delta + (cell[across[1]] - cell[between[1]] if terms.directed else (own[0] - other[0]) * terms.loop_cost)


@routine
def column_delta(terms: Terms, sizes: Pair, moved: int, cells: Pair, count: int, third: int) -> float:
    """The cells of the source and the target with a third group, in one direction."""
    if terms.cell_kind == CELL_BY_COUNT:
        cell = terms.cell
        return cell[cells[0] - count] - cell[cells[0]] + (cell[cells[1] + count] - cell[cells[1]])
    delta = cell_cost(terms, cells[0] - count, sizes[0] - moved, third) - cell_cost(terms, cells[0], sizes[0], third)
    delta += cell_cost(terms, cells[1] + count, sizes[1] + moved, third)
    return delta - cell_cost(terms, cells[1], sizes[1], third)


@routine
def _resized_row(level: Level, bundle: Bundle, group: int, sign: int) -> float:
    """At an upper level, the change in a group's cells with all groups but itself and the source.

    Its size changes, and with it every cell. But empty cells cost nothing, so the others are read from its row.
    """
    terms, row, sizes, shift = level.terms, bundle.row, level.members.sizes, level.shift
    size, after, delta = sizes[group], sizes[group] + sign * bundle.n_items, 0.0
    for index in range(read_row(level.cells, group, row)):
        key, edges = row.keys[index], row.counts[index]
        if key >> shift != group and key >> shift != bundle.source:
            third = sizes[key >> shift]
            delta += multiset_cost(terms, edges + sign * bundle.counts[key], after * third)
            delta -= multiset_cost(terms, edges, size * third)
    for index in range(bundle.size if sign > 0 else 0):
        key = bundle.keys[index]
        if lookup(level.cells, group, key) == 0:
            delta += multiset_cost(terms, bundle.counts[key], after * sizes[key >> shift])
    return delta


@inline
def _one_group_delta(level: Level, bundle: Bundle, group: int, sign: int) -> float:
    """The change in one group's terms as it gains (+1) or loses (-1) the bundle; most models add its columns."""
    terms = level.terms
    size = level.members.sizes[group] + sign * bundle.n_items
    after = group_cost(terms, size, level.outs[group] + sign * bundle.outs, level.ins[group] + sign * bundle.ins)
    # Table entries add up exactly in any order, as long as the group's cost, which is not rounded, comes last.
    delta = 0.0
    for index in range(bundle.n_classes):
        alike = lookup(level.histogram, group, bundle.classes.keys[index])
        delta += log_factorial(terms, alike) - log_factorial(terms, alike + sign * bundle.classes.counts[index])
    if terms.cell_kind == CELL_BY_COUNT:
        for index in range(bundle.size):
            key = bundle.keys[index]
            entry = lookup(level.cells, group, key)
            delta += terms.cell[entry + sign * bundle.counts[key]] - terms.cell[entry]
    elif terms.cell_kind == CELL_MULTISET and bundle.n_items:
        delta += _resized_row(level, bundle, group, sign)
    return delta + (after - level.costs[group])


@routine
def price_departure(level: Level, bundle: Bundle) -> None:
    """Compute the source's share of ΔS once, for any number of targets."""
    bundle.departure = _one_group_delta(level, bundle, bundle.source, -1)


@routine
def _sized_columns(level: Level, bundle: Bundle, target: int) -> float:
    """The change in the cells with third groups, for models whose cells depend on group sizes."""
    source, shift, sizes = bundle.source, level.shift, level.members.sizes
    delta = 0.0
    # If items move, the two sizes change, and with them every column. If only edges move, only their columns do.
    for index in range(level.n_groups << shift if bundle.n_items else bundle.size):
        key = level.groups[index >> shift] << shift | (index & shift) if bundle.n_items else bundle.keys[index]
        third = key >> shift
        if third != source and third != target:
            cells = lookup(level.cells, source, key), lookup(level.cells, target, key)
            both = sizes[source], sizes[target]
            delta += column_delta(level.terms, both, bundle.n_items, cells, bundle.counts[key], sizes[third])
    return delta


@inline
def level_delta(level: Level, bundle: Bundle, target: int) -> float:
    """ΔS within one level, apart from the terms that depend on B."""
    terms, cells, source, shift = level.terms, level.cells, bundle.source, level.shift
    other = edges_to(bundle, target, shift)
    set_edges_to(bundle, target, shift, 0, 0)
    delta = bundle.departure + _one_group_delta(level, bundle, target, 1)
    set_edges_to(bundle, target, shift, other[0], other[1])
    forward = lookup(cells, source, target << shift)
    between = forward, lookup(cells, source, target << 1 | 1) if shift else forward
    sizes = level.members.sizes[source], level.members.sizes[target]
    # The departure priced the source-target cell like any other column. The corner prices it, so undo that.
    if terms.cell_kind == CELL_BY_COUNT:
        delta -= terms.cell[between[0] - other[0]] - terms.cell[between[0]]
        if shift:
            delta -= terms.cell[between[1] - other[1]] - terms.cell[between[1]]
    elif terms.cell_kind == CELL_MULTISET and bundle.n_items:
        for direction in range(1 + shift):
            edges, left = between[direction], between[direction] - other[direction]
            delta -= multiset_cost(terms, left, (sizes[0] - bundle.n_items) * sizes[1])
            delta += multiset_cost(terms, edges, sizes[0] * sizes[1])
    else:
        delta += _sized_columns(level, bundle, target)
    diagonals = lookup(cells, source, source << shift), lookup(cells, target, target << shift)
    own = bundle.own_out, bundle.own_in
    return delta + corner_delta(terms, sizes, bundle.n_items, diagonals, between, own, other, bundle.loops)


@routine
def group_count_delta(level: Level, spare: Bundle, sibling: int, change: int) -> float:
    """The ΔS that comes from B changing by one: this level's prior, and the size of `sibling`'s parent."""
    terms, n_groups = level.terms, level.n_groups
    if level.has_below:
        items = count_items(level)
        delta = hierarchy_cost(terms, items, n_groups + change) - hierarchy_cost(terms, items, n_groups)
    else:
        delta = terms.by_group_count[n_groups + change] - terms.by_group_count[n_groups]
    if level.has_above:
        parents = level.above.n_groups
        delta += hierarchy_cost(terms, n_groups + change, parents) - hierarchy_cost(terms, n_groups, parents)
    if level.extended and level.extension.typed:
        delta = typed_count_delta(level, sibling, change)
    if not level.has_above:
        return delta
    above = level.above
    terms, parent = above.terms, above.labels[sibling]
    size = above.members.sizes[parent]
    row = group_cost(terms, size + change, 0, 0) - above.costs[parent]
    for index in range(read_row(above.cells, parent, spare.row)):
        key, entry = spare.row.keys[index], spare.row.counts[index]
        if key >> above.shift != parent:
            other = above.members.sizes[key >> above.shift]
            row += cell_cost(terms, entry, size + change, other) - cell_cost(terms, entry, size, other)
        elif key & above.shift == 0:
            row += diagonal_cost(terms, entry, size + change) - diagonal_cost(terms, entry, size)
    return delta + row


@inline
def move_delta(level: Level, bundle: Bundle, spare: Bundle, target: int) -> float:
    """ΔS, at all levels, of moving a bundle whose departure has been priced.

    An empty target becomes a sibling of the source, and a source may only empty into a sibling. A move that types or
    pins forbid costs infinitely much, which is how every move and search obeys them.
    """
    return move_delta_below(level, bundle, spare, target, math.inf)


@routine
def move_delta_below(level: Level, bundle: Bundle, spare: Bundle, target: int, ceiling: float) -> float:
    """The same, but infinite as soon as the levels so far exceed the ceiling. Upper levels are the slowest to price."""
    delta = extra_delta(level, bundle, target) if level.extended else 0.0
    if delta == math.inf:
        return delta
    opens = level.members.sizes[target] == 0
    change = opens - (level.members.sizes[bundle.source] == bundle.n_items)
    if change:
        delta += group_count_delta(level, spare, bundle.source, change)
    while True:
        delta += level_delta(level, bundle, target)
        if opens or not level.has_above or level.above.labels[bundle.source] == level.above.labels[target]:
            return delta
        if delta > ceiling:
            return math.inf
        level = level.above
        lift(bundle, spare, level)
        bundle, target = spare, level.labels[target]
        bundle.departure = 0.0
