"""Kernels that fill a level from its labels, total its entropy, and list its bags.

`Partition` calls these whenever it builds or rebuilds a level.
"""

from sbm_engine.jit import Ints, Struct, kernel
from sbm_engine.models.terms import CELL_NEWMAN_REINERT, cell_cost, diagonal_cost, hierarchy_cost, log_factorial
from sbm_engine.state.bags import Bags, item_at, put
from sbm_engine.state.bundle import Bundle, clear, tally, tally_links
from sbm_engine.state.counts import add, lookup, read_row, reserve
from sbm_engine.state.graph import fetch_ahead
from sbm_engine.state.level import Level, count_items, item_ends, needs_rebuild, nth_item, refresh_cost


class Order(Struct):
    """The contents of all bags, group after group. Empty means rising order."""

    items: Ints


@kernel
def fill_level(level: Level, bundle: Bundle, members: Order, half_edges: Order) -> None:
    """Count the members, edge ends, block matrix and degree histograms of an empty level from its labels."""
    graph, shift = level.graph, level.shift
    for index in range(count_items(level)):
        item = members.items[index] if len(members.items) else nth_item(level, index)
        group = level.labels[item]
        put(level.members, group, item, 0)
        outs, ins = item_ends(level, item)
        level.outs[group] += outs
        level.ins[group] += ins
    listed = 0
    for group in range(len(level.groups)):
        first, size = level.members.starts[group], level.members.sizes[group]
        refresh_cost(level, group)
        for second in range(1 + level.has_histogram):
            table = level.histogram if second else level.cells
            clear(bundle)
            for position in range(size):
                item = item_at(level.members, group, position)
                if second:
                    for direction in range(1 + shift):
                        tally(bundle, graph.degree_classes[item << shift | direction], 1)
                else:
                    if not level.has_below:
                        fetch_ahead(graph, level.members.pool, first + position, first + size, level.labels)
                    tally_links(bundle, level, item)
            reserve(table, group, bundle.size)
            for index in range(bundle.size):
                add(table, group, bundle.keys[index], bundle.counts[bundle.keys[index]])
        if level.has_half_edges:
            for position in range(size):
                item = item_at(level.members, group, position)
                for link in range(graph.starts[item], graph.starts[item + 1]):
                    end = half_edges.items[listed] if len(half_edges.items) else link
                    put(level.half_edges, group, end, graph.links[end] >> shift)
                    listed += 1


@kernel
def level_entropy(level: Level, bundle: Bundle) -> float:
    """This level's terms, without the model's constant."""
    terms, shift, sizes, row = level.terms, level.shift, level.members.sizes, bundle.row
    if level.has_below:
        total = hierarchy_cost(terms, count_items(level), level.n_groups)
    else:
        total = terms.by_group_count[level.n_groups]
    for place in range(level.n_groups):
        group = level.groups[place]
        cost = level.costs[group] + diagonal_cost(terms, lookup(level.cells, group, group << shift), sizes[group])
        # Each other cell is seen from both of its groups.
        for index in range(read_row(level.cells, group, row)):
            other = row.keys[index] >> shift
            if other != group:
                cost += cell_cost(terms, row.counts[index], sizes[group], sizes[other]) / 2
                cost -= cell_cost(terms, 0, sizes[group], sizes[other]) / 2
        if terms.cell_kind >= CELL_NEWMAN_REINERT:
            for earlier in range(place):
                cost += (1 + shift) * cell_cost(terms, 0, sizes[group], sizes[level.groups[earlier]])
        if level.has_histogram:
            for index in range(read_row(level.histogram, group, bundle.classes)):
                cost -= log_factorial(terms, bundle.classes.counts[index])
        total += cost
    return total


@kernel
def check_room(level: Level) -> bool:
    """Lets Python ask whether the level needs a rebuild."""
    return needs_rebuild(level)


@kernel
def list_bags(level: Level, bags: Bags, into: Order) -> None:
    listed = 0
    for place in range(level.n_groups):
        group = level.groups[place]
        for position in range(bags.sizes[group]):
            into.items[listed] = item_at(bags, group, position)
            listed += 1
