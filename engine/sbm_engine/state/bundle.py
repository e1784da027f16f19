"""Bundles: whatever one move carries from a group to another, reduced to the counts on which ΔS depends.

A bundle may be an item, a clump or a whole group. It holds their number, edge ends and degree classes, and their edges
to each other group. So one routine prices all such moves, in time proportional to the groups that the bundle touches.

A key is `group << shift | direction`. `counts` is indexed by key, and `keys` lists the entries in use.
"""

import numpy as np

from sbm_engine.jit import Ints, Struct, inline, routine
from sbm_engine.state.counts import Row, lookup, read_row
from sbm_engine.state.edge_covariates import BundleExtras
from sbm_engine.state.extension import load_group, load_item
from sbm_engine.state.graph import Graph
from sbm_engine.state.level import Level, item_ends


class Bundle(Struct):
    source: int
    n_items: int
    outs: int
    ins: int
    loops: int  # inner edges, as they count in a diagonal entry
    own_out: int  # edges to the rest of the source group
    own_in: int  # edges from it; the same edges if undirected
    size: int
    keys: Ints  # of the other groups that it touches
    counts: Ints  # by key
    row: Row
    n_classes: int
    classes: Row
    departure: float  # the part of ΔS that is the same for every target
    extras: BundleExtras

    def __init__(self, graph: Graph) -> None:
        keys = (graph.n_nodes + 2) << graph.shift
        self.keys, self.counts = np.zeros(keys, np.int32), np.zeros(keys, np.int32)
        self.row = Row(max(keys, int(np.diff(graph.starts).max())))
        self.classes, self.extras = Row(graph.n_classes + 1), BundleExtras(graph.covariates)


@inline
def clear(bundle: Bundle) -> None:
    for index in range(bundle.size):
        bundle.counts[bundle.keys[index]] = 0
    bundle.size = 0


@inline
def tally(bundle: Bundle, key: int, count: int) -> None:
    """Add to the count of a key."""
    # The key is always written and only kept if new, because the processor could not predict that branch.
    before = bundle.counts[key]
    bundle.keys[bundle.size] = key
    bundle.size += before == 0
    bundle.counts[key] = before + count


@inline
def edges_to(bundle: Bundle, group: int, shift: int) -> tuple[int, int]:
    return bundle.counts[group << shift], bundle.counts[group << shift | shift]


@inline
def set_edges_to(bundle: Bundle, group: int, shift: int, outs: int, ins: int) -> None:
    bundle.counts[group << shift] = outs
    bundle.counts[group << shift | shift] = ins


@inline
def set_apart(bundle: Bundle, shift: int, offset_out: int, offset_in: int) -> None:
    """Take the edges to the source group out of `counts`, and hold them, plus offsets, as `own_out` and `own_in`."""
    outs, ins = edges_to(bundle, bundle.source, shift)
    bundle.own_out, bundle.own_in = outs + offset_out, ins + offset_in
    set_edges_to(bundle, bundle.source, shift, 0, 0)


@inline
def _tally_row(bundle: Bundle, level: Level, size: int) -> None:
    shift = level.shift
    for index in range(size):
        link = bundle.row.keys[index]
        tally(bundle, level.labels[link >> shift] << shift | (link & shift), bundle.row.counts[index])


@inline
def tally_links(bundle: Bundle, level: Level, item: int) -> None:
    """Add an item's links by the group at their far end."""
    graph, shift = level.graph, level.shift
    if level.has_below:
        _tally_row(bundle, level, read_row(level.below.cells, item, bundle.row))
    elif shift:
        for index in range(graph.starts[item], graph.starts[item + 1]):
            link = graph.links[index]
            tally(bundle, level.labels[link >> 1] << 1 | (link & 1), 1)
    else:
        for index in range(graph.starts[item], graph.starts[item + 1]):
            tally(bundle, level.labels[graph.links[index]], 1)


@routine
def gather_item(bundle: Bundle, level: Level, item: int) -> None:
    """Make one item the bundle."""
    shift = level.shift
    clear(bundle)
    tally_links(bundle, level, item)
    bundle.source, bundle.n_items = level.labels[item], 1
    bundle.outs, bundle.ins = item_ends(level, item)
    bundle.loops = lookup(level.below.cells, item, item << shift) if level.has_below else level.graph.loops[item]
    set_apart(bundle, shift, -bundle.loops, -bundle.loops)
    bundle.n_classes = 1 + shift if level.has_histogram else 0
    for direction in range(bundle.n_classes):
        bundle.classes.keys[direction] = level.graph.degree_classes[item << shift | direction]
        bundle.classes.counts[direction] = 1
    if level.extended:
        load_item(bundle.extras, level, item)


@routine
def gather_group(bundle: Bundle, level: Level, group: int) -> None:
    """Make a whole group the bundle, as for a merge."""
    clear(bundle)
    for index in range(read_row(level.cells, group, bundle.row)):
        tally(bundle, bundle.row.keys[index], bundle.row.counts[index])
    bundle.source, bundle.n_items = group, level.members.sizes[group]
    bundle.outs, bundle.ins = level.outs[group], level.ins[group]
    bundle.loops = bundle.counts[group << level.shift]
    set_apart(bundle, level.shift, -bundle.loops, -bundle.loops)
    bundle.n_classes = read_row(level.histogram, group, bundle.classes) if level.has_histogram else 0
    if level.extended:
        load_group(bundle.extras, level, group)


@routine
def lift(lower: Bundle, upper: Bundle, above: Level) -> None:
    """The same edges, counted by the groups of the level above. The two bundles may be one object.

    When a move crosses from one parent to another, its edges move in the level above too, but no item does.
    """
    size = 0
    for index in range(lower.size):
        key = lower.keys[index]
        upper.row.keys[size], upper.row.counts[size] = key, lower.counts[key]
        size += lower.counts[key] != 0
    clear(upper)
    _tally_row(upper, above, size)
    upper.source, upper.n_items, upper.n_classes = above.labels[lower.source], 0, 0
    upper.outs, upper.ins, upper.loops = lower.outs, lower.ins, lower.loops
    set_apart(upper, above.shift, lower.own_out, lower.own_in)
