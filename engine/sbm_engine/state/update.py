"""Moving an item, and keeping every count in step.

This is the only place where a move changes the partition. If the two groups have different parents, the item's edges
also move in the levels above, up to the one where the two meet.
"""

from sbm_engine.jit import inline, routine
from sbm_engine.state.bags import put, take
from sbm_engine.state.bundle import Bundle, gather_item, lift
from sbm_engine.state.counts import add
from sbm_engine.state.extension import follow_move
from sbm_engine.state.level import Level, refresh_cost


@inline
def _move_edges(level: Level, source: int, target: int, key: int, count: int) -> None:
    shift = level.shift
    far, back = key >> shift, (key & shift) ^ shift
    add(level.cells, source, key, -count)
    add(level.cells, far, source << shift | back, -count)
    add(level.cells, target, key, count)
    add(level.cells, far, target << shift | back, count)


@inline
def _move_counts(level: Level, bundle: Bundle, target: int) -> None:
    source, shift = bundle.source, level.shift
    for index in range(bundle.size):
        _move_edges(level, source, target, bundle.keys[index], bundle.counts[bundle.keys[index]])
    for direction in range(1 + shift):
        _move_edges(level, source, target, source << shift | direction, bundle.own_in if direction else bundle.own_out)
        add(level.cells, source, source << shift | direction, -bundle.loops)
        add(level.cells, target, target << shift | direction, bundle.loops)
    for index in range(bundle.n_classes):
        add(level.histogram, source, bundle.classes.keys[index], -1)
        add(level.histogram, target, bundle.classes.keys[index], 1)
    level.outs[source] -= bundle.outs
    level.outs[target] += bundle.outs
    level.ins[source] -= bundle.ins
    level.ins[target] += bundle.ins


@inline
def _open_group(level: Level, group: int, sibling: int) -> None:
    _set_place(level, group, level.n_groups)
    level.n_groups += 1
    if level.has_above:
        parent = level.above.labels[sibling]
        level.above.labels[group] = parent
        put(level.above.members, parent, group, 0)
        refresh_cost(level.above, parent)


@inline
def _close_group(level: Level, group: int) -> None:
    level.n_groups -= 1
    _set_place(level, group, level.n_groups)
    if level.has_above:
        take(level.above.members, level.above.labels[group], group)
        refresh_cost(level.above, level.above.labels[group])


@inline
def _set_place(level: Level, group: int, place: int) -> None:
    other, vacated = level.groups[place], level.places[group]
    level.groups[vacated], level.places[other] = other, vacated
    level.groups[place], level.places[group] = group, place


@routine
def move_item(level: Level, bundle: Bundle, spare: Bundle, item: int, target: int) -> None:
    """Labels and bags stay right even if a count table overflows, so a rebuild can recover from them."""
    source = level.labels[item]
    gather_item(bundle, level, item)
    if level.extended:
        follow_move(level, bundle, target)
    if level.members.sizes[target] == 0:
        _open_group(level, target, source)
    level.labels[item] = target
    take(level.members, source, item)
    put(level.members, target, item, 0)
    if level.has_half_edges:
        for link in range(level.graph.starts[item], level.graph.starts[item + 1]):
            take(level.half_edges, source, link)
            put(level.half_edges, target, link, level.graph.links[link] >> level.shift)
    upper, parent = level, target
    while True:
        _move_counts(upper, bundle, parent)
        if not upper.has_above or upper.above.labels[bundle.source] == upper.above.labels[parent]:
            break
        upper = upper.above
        lift(bundle, spare, upper)
        bundle, parent = spare, upper.labels[parent]
    refresh_cost(level, source)
    refresh_cost(level, target)
    if level.members.sizes[source] == 0:
        _close_group(level, source)
