"""The single-node move (Peixoto 2020, Eqs. 14 and 15).

An item is offered an empty group with chance d, and otherwise a group drawn through one of its neighbours. Most offers
raise S by so much that a cheap bound on the Hastings ratio rejects them, so the exact ratio is a separate routine.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.models.fast_math import log_floor
from sbm_engine.moves.catalog import ACCEPTED, FORBIDDEN, GROUPS_FIXED, NO_CHANGE, OTHER_PARENT, REJECTED
from sbm_engine.moves.proposals import draw_group, group_chances, path_chance
from sbm_engine.moves.workspace import Workspace, accepts, count_is_fixed, hopeless
from sbm_engine.state.bundle import gather_item
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.level import Level, pricing_effort, siblings
from sbm_engine.state.rng import uniform
from sbm_engine.state.update import move_item


@inline
def single_move(level: Level, work: Workspace, item: int) -> int:
    settings, report = work.settings, work.report
    if not count_is_fixed(level, work) and uniform(work.rng) < settings.new_group:
        target, report.neighbour = level.groups[level.n_groups], -1
    else:
        target = draw_group(level, work, item, settings.epsilon)
    report.item, report.source, report.target = item, level.labels[item], target
    return NO_CHANGE if target == report.source else _judge(level, work, item, target)


@inline
def obstacle(level: Level, work: Workspace, source: int, target: int) -> int:
    """Why the last item of a group may not leave it for the target. REJECTED means that the move is to be judged."""
    if level.members.sizes[source] > 1:
        return REJECTED
    if level.members.sizes[target] == 0:
        return NO_CHANGE
    if count_is_fixed(level, work):
        return GROUPS_FIXED
    return REJECTED if siblings(level, source, target) else OTHER_PARENT


@inline
def node_delta(level: Level, work: Workspace, item: int, target: int) -> float:
    bundle = work.bundle
    gather_item(bundle, level, item)
    price_departure(level, bundle)
    work.evaluations += 1
    work.effort += pricing_effort(level, bundle.size) + (bundle.size if level.has_below else bundle.outs + bundle.ins)
    return move_delta(level, bundle, work.spare, target)


@routine
def _judge(level: Level, work: Workspace, item: int, target: int) -> int:
    """Price the move, and reject it if even the most favourable Hastings ratio would."""
    settings, source = work.settings, level.labels[item]
    outcome = obstacle(level, work, source, target)
    if outcome != REJECTED:
        return outcome
    opens, delta = level.members.sizes[target] == 0, node_delta(level, work, item, target)
    if delta == math.inf:
        return FORBIDDEN
    new = 0.0 if count_is_fixed(level, work) else settings.new_group
    draw = uniform(work.rng)
    least = new if opens else (1 - new) * path_chance(level, work, item, target)
    if hopeless(work, log_floor(draw * least), delta, 0.0):
        return REJECTED
    return _judge_exactly(level, work, item, target, delta, draw)


@routine
def _judge_exactly(level: Level, work: Workspace, item: int, target: int, delta: float, draw: float) -> int:
    """Accept or reject with the exact chances of the move and of its reverse. `draw` is the uniform number."""
    settings, bundle = work.settings, work.bundle
    opens, closes = level.members.sizes[target] == 0, level.members.sizes[bundle.source] == 1
    new = 0.0 if count_is_fixed(level, work) else settings.new_group
    forward, reverse = group_chances(level, bundle, settings.epsilon, target, level.n_groups + opens - closes)
    forward = new if opens else (1 - new) * forward
    reverse = new if closes else (1 - new) * reverse
    if not accepts(work, math.log(draw), delta, math.log(forward), math.log(reverse)):
        return REJECTED
    move_item(level, bundle, work.spare, item, target)
    return ACCEPTED
