"""Choosing a group through a neighbour's group (Peixoto 2020, Eq. 14), and the chance of that choice.

An item picks a random neighbour, whose group is t. It is offered group s with chance (e_ts + ε) / (e_t + εB). To draw
that in O(1), it either follows a random edge end of t or takes a uniform group. Upper levels always choose uniformly.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.workspace import Workspace
from sbm_engine.state.bags import tag_at
from sbm_engine.state.bundle import Bundle, edges_to
from sbm_engine.state.counts import lookup
from sbm_engine.state.level import Level
from sbm_engine.state.rng import below, uniform


@inline
def draw_group(level: Level, work: Workspace, item: int, epsilon: float) -> int:
    graph, rng = level.graph, work.rng
    work.report.neighbour = -1
    if not level.has_below and epsilon != math.inf:
        start = graph.starts[item]
        degree = graph.starts[item + 1] - start
        if degree:
            neighbour = graph.links[start + below(rng, degree)] >> level.shift
            work.report.neighbour = neighbour
            through = level.labels[neighbour]
            ends = level.half_edges.sizes[through]
            position = uniform(rng) * (ends + epsilon * level.n_groups)
            if position < ends:
                return level.labels[tag_at(level.half_edges, through, int(position))]
    return level.groups[below(rng, level.n_groups)]


@inline
def ends_between(level: Level, first: int, second: int) -> int:
    """e_rs, with both directions added."""
    if level.shift:
        return lookup(level.cells, first, second << 1) + lookup(level.cells, first, second << 1 | 1)
    return lookup(level.cells, first, second)


@inline
def path_chance(level: Level, work: Workspace, item: int, group: int) -> float:
    """The chance of drawing `group` through the very neighbour that was used: a cheap lower bound on the total."""
    if work.report.neighbour < 0:
        return 1 / level.n_groups
    through, epsilon = level.labels[work.report.neighbour], work.settings.epsilon
    degree = level.graph.starts[item + 1] - level.graph.starts[item]
    room = level.half_edges.sizes[through] + epsilon * level.n_groups
    return (ends_between(level, group, through) + epsilon) / (room * degree)


@routine
def group_chances(level: Level, bundle: Bundle, epsilon: float, target: int, groups_after: int) -> tuple[float, float]:
    """The chance that the bundle's item draws `target` now, and that it would draw its source after the move."""
    source, shift, degree = bundle.source, level.shift, bundle.outs + bundle.ins
    if level.has_below or epsilon == math.inf or degree == 0:
        return 1 / level.n_groups, 1 / groups_after
    ends, now, after = level.half_edges.sizes, epsilon * level.n_groups, epsilon * groups_after
    forward = reverse = 0.0
    for index in range(bundle.size):
        count, third = bundle.counts[bundle.keys[index]], bundle.keys[index] >> shift
        if count:
            forward += count * (ends_between(level, target, third) + epsilon) / (ends[third] + now)
            if third != target:
                outs, ins = edges_to(bundle, third, shift)
                left = ends_between(level, source, third) - outs - shift * ins
                reverse += count * (left + epsilon) / (ends[third] + after)
    outs, ins = edges_to(bundle, target, shift)
    own, other, loops = bundle.own_out + shift * bundle.own_in, outs + shift * ins, bundle.loops << shift
    between = ends_between(level, source, target)
    # A self-loop makes the item its own neighbour: in the source before, and in the target after.
    forward += (own + loops) * (between + epsilon) / (ends[source] + now)
    reverse += (other + loops) * (between + own - other + epsilon) / (ends[target] + degree + after)
    if own:
        inner = ends_between(level, source, source) - 2 * own - loops
        reverse += own * (inner + epsilon) / (ends[source] - degree + after)
    return forward / degree, reverse / degree
