"""The single-node move (Peixoto 2020, Eqs. 14 and 15).

An item is offered an empty group with chance d, and otherwise a group drawn through one of its neighbours. Most offers
raise S by so much that a cheap bound on the Hastings ratio rejects them, so the exact ratio is a separate routine.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.catalog import ACCEPTED, FORBIDDEN, GROUPS_FIXED, NO_CHANGE, OTHER_PARENT, REJECTED
from sbm_engine.moves.fast_math import log_floor
from sbm_engine.moves.proposals import draw_group, group_chances, path_chance
from sbm_engine.moves.workspace import Workspace, accepts, count_is_fixed, hopeless
from sbm_engine.state.bundle import gather_item
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.level import Level, siblings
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


@routine
def _judge(level: Level, work: Workspace, item: int, target: int) -> int:
    """Price the move, and reject it if even the most favourable Hastings ratio would."""
    settings, bundle, source = work.settings, work.bundle, level.labels[item]
    opens, closes = level.members.sizes[target] == 0, level.members.sizes[source] == 1
    if closes:
        if opens:
            return NO_CHANGE
        if count_is_fixed(level, work):
            return GROUPS_FIXED
        if not siblings(level, source, target):
            return OTHER_PARENT
    gather_item(bundle, level, item)
    price_departure(level, bundle)
    delta = move_delta(level, bundle, work.spare, target)
    work.evaluations += 1
    work.effort += 16 + (8 * level.n_groups if level.terms.cell_kind else bundle.outs + bundle.ins)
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
