"""One level of a partition: its labels, and every count that ΔS needs.

The items of the lowest level are the nodes. Those of a higher level are the groups of the level below, whose block
matrix serves as their adjacency matrix.
"""

from sbm_engine.jit import Floats, Ints, Struct, inline
from sbm_engine.models.terms import Terms, group_cost
from sbm_engine.state.bags import Bags
from sbm_engine.state.counts import CountTable, Row, read_row
from sbm_engine.state.extension import Extension
from sbm_engine.state.graph import Graph


class Level(Struct):
    """A group's number is its slot in these arrays, and a few slots are kept empty for new groups.

    `groups` lists the slots with the B occupied ones first, and a group's place is its index there. A row of `cells`,
    the block matrix, is keyed by `group << shift | direction`. An undirected diagonal counts each edge twice.

    Results depend on places and on the order within bags, but never on slot numbers. So a level can be rebuilt with
    more or fewer slots without changing the chain.
    """

    terms: Terms
    graph: Graph
    shift: int
    has_below: bool
    has_above: bool
    below: "Level"
    above: "Level"
    labels: Ints
    n_groups: int
    groups: Ints
    places: Ints
    members: Bags
    has_half_edges: bool  # only the lowest level can
    half_edges: Bags  # positions in graph.links, tagged with the far node
    outs: Ints
    ins: Ints
    costs: Floats
    cells: CountTable
    has_histogram: bool
    histogram: CountTable
    extended: bool
    extension: Extension


@inline
def count_items(level: Level) -> int:
    return level.below.n_groups if level.has_below else level.graph.n_nodes


@inline
def nth_item(level: Level, index: int) -> int:
    return level.below.groups[index] if level.has_below else index


@inline
def siblings(level: Level, first: int, second: int) -> bool:
    """Whether two groups have the same parent. In a flat model all do."""
    return not level.has_above or level.above.labels[first] == level.above.labels[second]


@inline
def same_type(level: Level, first: int, second: int) -> bool:
    return not level.extended or level.extension.constraints.types[first] == level.extension.constraints.types[second]


@inline
def has_pins(level: Level) -> bool:
    return level.extended and level.extension.has_pins


@inline
def divisible(level: Level, group: int) -> bool:
    """Whether a group can be cut in two: it has two items, and not all of them are pinned."""
    size = level.members.sizes[group]
    return size > 1 and not (has_pins(level) and level.extension.constraints.pinned[group] == size)


@inline
def item_ends(level: Level, item: int) -> tuple[int, int]:
    """Outgoing and incoming edge ends."""
    if level.has_below:
        return level.below.outs[item], level.below.ins[item]
    graph = level.graph
    return graph.outs[item], graph.starts[item + 1] - graph.starts[item] - graph.outs[item]


@inline
def read_links(level: Level, item: int, into: Row) -> int:
    """Copy out an item's links and their multiplicities, and return their number."""
    if level.has_below:
        return read_row(level.below.cells, item, into)
    start = level.graph.starts[item]
    size = level.graph.starts[item + 1] - start
    for index in range(size):
        into.keys[index], into.counts[index] = level.graph.links[start + index], 1
    return size


@inline
def pricing_effort(level: Level, entries: int) -> int:
    """The work of one ΔS for a bundle with this many entries, in the unit of `Workspace.effort`."""
    own = 8 * level.n_groups if level.terms.cell_kind else 2 * entries
    return 16 + own + (16 + 8 * entries if level.has_above else 0)


@inline
def refresh_cost(level: Level, group: int) -> None:
    level.costs[group] = group_cost(level.terms, level.members.sizes[group], level.outs[group], level.ins[group])


@inline
def needs_rebuild(level: Level) -> bool:
    """Whether this level or one above must be rebuilt before the next move: it is full, or mostly empty."""
    while True:
        slots = len(level.groups)
        if level.n_groups == slots or 3 * level.n_groups + 64 < slots:
            return True
        if level.cells.overflowed or level.histogram.overflowed:
            return True
        if not level.has_above:
            return False
        level = level.above
