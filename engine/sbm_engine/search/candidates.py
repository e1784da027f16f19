"""Drawing distinct groups that an item or a group might join.

The search needs only good candidates and not their chances, so this is looser than the chain's proposals.
"""

from sbm_engine.jit import inline, routine
from sbm_engine.moves.proposals import draw_group
from sbm_engine.moves.workspace import Workspace
from sbm_engine.state.bags import item_at
from sbm_engine.state.counts import CountTable, read_row
from sbm_engine.state.level import Level, item_ends
from sbm_engine.state.rng import below, uniform

# Up to this many, a node draws its candidates even where it could weigh every group, as most draws need no pricing.
FEW_TRIALS = 8


@inline
def offer(work: Workspace, count: int, source: int, group: int) -> int:
    """Add a group to the first `count` candidates, unless it is the source or among them. Returns the new count."""
    known = group == source
    for index in range(count):
        known |= work.candidates[index] == group
    work.candidates[count] = group
    return count + 1 - known


@routine
def _far_end(table: CountTable, row: int, ends: int, work: Workspace, shift: int) -> int:
    """The group at the far end of a random edge of this row's group."""
    position, entries = below(work.rng, ends), work.spare.row
    for index in range(read_row(table, row, entries)):
        position -= entries.counts[index]
        if position < 0:
            return entries.keys[index] >> shift
    return row


@inline
def _neighbour(level: Level, work: Workspace, node: int) -> int:
    """A random one, or the node itself if it has none."""
    start, stop = level.graph.starts[node], level.graph.starts[node + 1]
    return level.graph.links[start + below(work.rng, stop - start)] >> level.shift if stop > start else node


@inline
def _draw_loosely(level: Level, work: Workspace, node: int) -> int:
    """As `draw_group`, but without lists of edge ends: it follows an edge of a random member of the group."""
    work.report.neighbour = _neighbour(level, work, node)
    through = level.labels[work.report.neighbour]
    ends = (level.outs[through] + level.ins[through]) * (work.report.neighbour != node)
    if uniform(work.rng) * (ends + work.settings.epsilon * level.n_groups) < ends:
        member = item_at(level.members, through, below(work.rng, level.members.sizes[through]))
        return level.labels[_neighbour(level, work, member)]
    return level.groups[below(work.rng, level.n_groups)]


@inline
def _two_steps(level: Level, work: Workspace, item: int) -> tuple[int, int]:
    """A neighbour's group, and a group drawn through it. Upper levels keep no lists of edges, so they read rows.

    In a dense network everyone is a neighbour, so the second is the group of a node with similar values.
    """
    if not level.has_below:
        graph, epsilon = level.graph, work.settings.epsilon
        group = draw_group(level, work, item, epsilon) if level.has_half_edges else _draw_loosely(level, work, item)
        if graph.n_similar:
            return group, level.labels[graph.similar[item * graph.n_similar + below(work.rng, graph.n_similar)]]
        return (level.labels[work.report.neighbour] if work.report.neighbour >= 0 else group), group
    outs, ins = item_ends(level, item)
    through = level.labels[_far_end(level.below.cells, item, outs + ins, work, level.shift)]
    return through, _far_end(level.cells, through, level.outs[through] + level.ins[through], work, level.shift)


@routine
def draw_candidates(level: Level, work: Workspace, source: int, item: int, trials: int) -> int:
    """Fill `work.candidates` for an item, or with -1 for random members of `source`. Returns their number."""
    count = 0
    if trials >= level.n_groups - 1 and (item < 0 or level.has_below or trials > FEW_TRIALS):
        for place in range(level.n_groups):
            work.candidates[count] = level.groups[place]
            count += level.groups[place] != source
        return count
    for trial in range(trials):
        member = item if item >= 0 else item_at(level.members, source, below(work.rng, level.members.sizes[source]))
        through, group = _two_steps(level, work, member)
        count = offer(work, count, source, group)
        # Where groups are assortative, the neighbour's own group is the best guess of all. Where they are not, it
        # glues neighbours together, so the paper's heuristic, which has lists of edge ends, does without it.
        if trial & 1 == 0 and (level.graph.n_similar or not level.has_half_edges):
            count = offer(work, count, source, through)
    # At ε = 0 a component of its own draws only itself, so it falls back on uniform draws.
    for _ in range(trials if count == 0 and (item < 0 or level.has_below) else 0):
        count = offer(work, count, source, level.groups[below(work.rng, level.n_groups)])
    return count
