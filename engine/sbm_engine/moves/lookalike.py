"""The look-alike move: a node is offered the group of a node with much the same neighbours.

That is the right group far more often than one drawn through a neighbour, most of all where there are many groups.
Otherwise it works like the single-node move, which replaces it at upper levels.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.models.fast_math import log_floor
from sbm_engine.moves.catalog import ACCEPTED, FORBIDDEN, NO_CHANGE, REJECTED
from sbm_engine.moves.single import node_delta, obstacle, single_move
from sbm_engine.moves.workspace import Workspace, accepts, count_is_fixed, hopeless
from sbm_engine.state.level import Level, count_items, nth_item
from sbm_engine.state.lookalikes import MOST
from sbm_engine.state.rng import below, uniform
from sbm_engine.state.update import move_item

# A uniform group counts for this many look-alikes, so that every move can be undone.
_ANY = 0.5


@inline
def _chance(level: Level, work: Workspace, node: int, group: int, n_groups: int) -> float:
    found, inside = work.lookalikes, 0
    for at in range(node * MOST, node * MOST + found.counts[node]):
        inside += level.labels[found.nodes[at]] == group
    return (inside + _ANY / n_groups) / (found.counts[node] + _ANY)


@routine
def lookalike_move(level: Level, work: Workspace) -> int:
    node = nth_item(level, below(work.rng, count_items(level)))
    if level.has_below:
        return single_move(level, work, node)
    report, found, source = work.report, work.lookalikes, level.labels[node]
    new = 0.0 if count_is_fixed(level, work) else work.settings.new_group
    target, report.neighbour = level.groups[level.n_groups], -1
    if uniform(work.rng) >= new:
        position = uniform(work.rng) * (found.counts[node] + _ANY)
        if position < found.counts[node]:
            report.neighbour = found.nodes[node * MOST + int(position)]
            target = level.labels[report.neighbour]
        else:
            target = level.groups[below(work.rng, level.n_groups)]
    report.item, report.source, report.target = node, source, target
    outcome = NO_CHANGE if target == source else obstacle(level, work, source, target)
    if outcome != REJECTED:
        return outcome
    opens, closes = level.members.sizes[target] == 0, level.members.sizes[source] == 1
    forward = new if opens else (1 - new) * _chance(level, work, node, target, level.n_groups)
    reverse = new if closes else (1 - new) * _chance(level, work, node, source, level.n_groups + opens)
    delta = node_delta(level, work, node, target)
    if delta == math.inf:
        return FORBIDDEN
    draw = uniform(work.rng)
    if hopeless(work, log_floor(draw * forward / reverse), delta, 0.0):
        return REJECTED
    if not accepts(work, math.log(draw), delta, math.log(forward), math.log(reverse)):
        return REJECTED
    move_item(level, work.bundle, work.spare, node, target)
    return ACCEPTED
