"""A shortlist of the groups that a bundle might join, from an estimate of its ΔS for all of them at once.

To first order, what a bundle costs in group s is linear in its counts: so much for each item, edge end and inner edge,
less so much for each link to a group t and for each degree. These prices are listed once a pass. An estimate is then a
weighted sum of a few rows, which takes about as long as one exact ΔS. Only the best on the list are priced exactly.

With many groups only the non-empty cells are listed, and only the groups that they lead to are considered.
"""

import math

import numpy as np

from sbm_engine.jit import Ints, Singles, Struct, inline, kernel, routine
from sbm_engine.jit.simd import SIMD_WIDTH, aligned_zeros, lowest_sum, next_lowest
from sbm_engine.models.terms import CELL_BY_COUNT, cell_cost, diagonal_cost, group_cost, log_of
from sbm_engine.moves.workspace import Workspace
from sbm_engine.search.candidates import offer
from sbm_engine.state.bundle import Bundle, clear, tally
from sbm_engine.state.counts import Row, lookup, read_row
from sbm_engine.state.level import Level
from sbm_engine.state.rng import below

# The first rows of the table. One for each key follows, and then one for each degree class.
_ITEMS, _OUTS, _INS, _INNER, _KEYS = range(5)
_MOST_ENTRIES = 1_500_000
# In a sparse list, a group keeps only the cells that hold at least one in this many of its edge ends.
_MOST_CELLS = 100
_STEPS_PER_NAT = 16


class Estimates(Struct):
    """Columns are the places that the groups had when the prices were listed."""

    dense: bool
    width: int
    count: int
    groups: Ints
    places: Ints
    table: Singles
    classes: int  # the row of the first degree class
    rough: bool  # cells were left out, so a shortlist should be longer
    bonus: float  # what a link saves, beyond this level's terms, if its cell is not empty
    starts: Ints  # by key, into the next two, if not dense
    columns: Ints
    savings: Singles

    def __init__(self, level: Level, bundle: Bundle) -> None:
        self.count, self.bonus, self.groups = level.n_groups, _bonus(level), level.groups[: level.n_groups].copy()
        self.places = level.places.copy()
        self.width, n_keys = -(-self.count // SIMD_WIDTH) * SIMD_WIDTH, len(level.groups) << level.shift
        self.classes = _KEYS + n_keys
        rows = self.classes + level.graph.n_classes * level.has_histogram
        # The assortative model prices only the diagonal, so its sparse list is short and whole.
        planted = level.extended and level.extension.planted
        self.rough = rows * self.width > _MOST_ENTRIES and not planted
        self.dense = not (self.rough or planted)
        self.table = aligned_zeros((rows if self.dense else _KEYS) * self.width)
        self.table[self.count : self.width] = np.inf
        if not self.dense:
            most = min(len(level.graph.links), n_keys * self.count)
            self.starts = np.zeros(n_keys + 1, np.int32)
            self.columns, self.savings = np.empty(most, np.int32), np.empty(most, np.float32)
        _list_prices(self, level, bundle)


def _bonus(level: Level) -> float:
    if level.extended and level.extension.planted:
        pairs = level.n_groups * (level.n_groups - 1) / (2 - level.shift)
        return math.log((1 + pairs) / (1 + level.extension.n_edges - level.extension.inner))
    # A cell that has edges is mostly part of a denser one above, where a link costs less. About a nat does best.
    return float(level.has_above)


@routine
def _cell_step(level: Level, group: int, third: int, edges: int) -> float:
    """What one more edge costs in the cell of two groups."""
    terms, size, other = level.terms, level.members.sizes[group], level.members.sizes[third]
    if group == third:
        return diagonal_cost(terms, edges + 2 - level.shift, size) - diagonal_cost(terms, edges, size)
    return cell_cost(terms, edges + 1, size, other) - cell_cost(terms, edges, size, other)


@inline
def _price_group(estimates: Estimates, level: Level, row: Row, place: int) -> None:
    """A column's first rows, and its degree classes. An edge end is charged as if its cell were empty."""
    terms, table, width, group = level.terms, estimates.table, estimates.width, level.groups[place]
    size, outs, ins, cost = level.members.sizes[group], level.outs[group], level.ins[group], level.costs[group]
    step, first = 1 + (outs + ins) // size, cell_cost(terms, 1, size, 1)
    table[_ITEMS * width + place] = group_cost(terms, size + 1, outs, ins) - cost
    table[_OUTS * width + place] = first + (group_cost(terms, size, outs + step, ins) - cost) / step
    table[_INS * width + place] = first + (group_cost(terms, size, outs, ins + step) - cost) / step
    inner = lookup(level.cells, group, group << level.shift)
    table[_INNER * width + place] = _cell_step(level, group, group, inner) - 2 * first
    if estimates.dense and level.has_histogram:
        for index in range(read_row(level.histogram, group, row)):
            table[(estimates.classes + row.keys[index]) * width + place] = -log_of(terms, row.counts[index] + 1)


@kernel
def _list_prices(estimates: Estimates, level: Level, bundle: Bundle) -> None:
    terms, shift, sizes, row = level.terms, level.shift, level.members.sizes, bundle.row
    table, width, listed = estimates.table, estimates.width, 0
    for place in range(level.n_groups):
        _price_group(estimates, level, row, place)
    for key in range(len(level.groups) << shift):
        third = key >> shift
        for index in range(read_row(level.cells, third, row) if sizes[third] else 0):
            # A link to the third group is, in that group's row, one from the candidate.
            if (row.keys[index] ^ key) & shift != shift:
                continue
            group, edges = row.keys[index] >> shift, row.counts[index]
            place, size, other = level.places[group], sizes[group], sizes[third]
            saving = cell_cost(terms, 1, size, other) - _cell_step(level, group, third, edges)
            if terms.cell_kind != CELL_BY_COUNT and group != third:
                diluted = cell_cost(terms, edges, size + 1, other) - cell_cost(terms, edges, size, other)
                table[_ITEMS * width + place] += diluted
            if estimates.dense:
                table[(_KEYS + key) * width + place] = -saving - estimates.bonus
            elif saving > 0 and (group == third or edges * _MOST_CELLS >= level.outs[third] + level.ins[third]):
                estimates.columns[listed], estimates.savings[listed] = place, saving + estimates.bonus
                listed += 1
        if not estimates.dense:
            estimates.starts[key + 1] = listed


@inline
def _link(bundle: Bundle, shift: int, index: int) -> tuple[int, int]:
    """The key and count of an entry. The links to the bundle's own group come last."""
    if index < bundle.size:
        return bundle.keys[index], bundle.counts[bundle.keys[index]]
    return bundle.source << shift | (index - bundle.size), bundle.own_in if index > bundle.size else bundle.own_out


@inline
def _add_row(work: Workspace, count: int, start: int, factor: int) -> int:
    work.row_starts[count], work.factors[count] = start, factor
    return count + (factor != 0)


@inline
def _from_all(estimates: Estimates, level: Level, work: Workspace, count: int, wanted: int) -> int:
    bundle, width, shift = work.bundle, estimates.width, level.shift
    rows = _add_row(work, 0, _ITEMS * width, bundle.n_items)
    rows = _add_row(work, rows, _OUTS * width, bundle.outs)
    rows = _add_row(work, rows, _INS * width, bundle.ins)
    rows = _add_row(work, rows, _INNER * width, bundle.loops >> 1 - shift)
    for index in range(bundle.size + 1 + shift):
        key, links = _link(bundle, shift, index)
        rows = _add_row(work, rows, (_KEYS + key) * width, links)
    for index in range(bundle.n_classes):
        row = estimates.classes + bundle.classes.keys[index]
        rows = _add_row(work, rows, row * width, bundle.classes.counts[index])
    own = estimates.places[bundle.source]
    place = lowest_sum(work.scores, estimates.table, width, work.row_starts, work.factors, rows, own)
    for turn in range(min(wanted, estimates.count - 1)):
        place = next_lowest(work.scores, width, place) if turn else place
        count = offer(work, count, bundle.source, estimates.groups[place])
    return count


@inline
def _from_linked(estimates: Estimates, level: Level, work: Workspace, count: int, wanted: int) -> int:
    bundle, found, scores, table, width = work.bundle, work.spare, work.scores, estimates.table, estimates.width
    inner = bundle.loops >> 1 - level.shift
    clear(found)
    for index in range(bundle.size + 1 + level.shift):
        key, links = _link(bundle, level.shift, index)
        for at in range(estimates.starts[key], estimates.starts[key + 1] if links else 0):
            tally(found, estimates.columns[at], max(1, int(_STEPS_PER_NAT * links * estimates.savings[at])))
    for index in range(found.size):
        place = found.keys[index]
        score = bundle.n_items * table[_ITEMS * width + place] + bundle.outs * table[_OUTS * width + place]
        score += bundle.ins * table[_INS * width + place] + inner * table[_INNER * width + place]
        own = estimates.groups[place] == bundle.source
        scores[index] = math.inf if own else score - found.counts[place] / _STEPS_PER_NAT
    for index in range(found.size, found.size + SIMD_WIDTH):
        scores[index] = math.inf
    best = -1
    for _ in range(min(wanted, found.size)):
        best = next_lowest(scores, found.size, best)
        count = offer(work, count, bundle.source, estimates.groups[found.keys[best]])
    # What has no links fits anywhere.
    for _ in range(0 if found.size else wanted):
        count = offer(work, count, bundle.source, level.groups[below(work.rng, level.n_groups)])
    return count


@routine
def shortlist(estimates: Estimates, level: Level, work: Workspace, count: int, wanted: int) -> int:
    """Add the `wanted` best groups for `work.bundle` to the first `count` candidates. Returns the new count."""
    if estimates.dense:
        return _from_all(estimates, level, work, count, wanted)
    return _from_linked(estimates, level, work, count, wanted)
