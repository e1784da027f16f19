"""Merges and splits across parents, for hierarchies.

A merge takes a group away from its siblings, and joins it to a group of another parent. The reverse splits a group,
and hands one part to another parent. Both are judged as between siblings, but the edges of what changes parent also
move in the levels above. No parent is made or emptied, so an only child does not merge this way.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.catalog import ACCEPTED, FORBIDDEN, GROUPS_FIXED, NO_COUSIN, OTHER_PARENT, REJECTED
from sbm_engine.moves.merge import merge_delta, merge_passes
from sbm_engine.moves.partners import draw_pair
from sbm_engine.moves.regroup import adopt_division, join_groups
from sbm_engine.moves.split import draw_divisible, draw_division, split_passes
from sbm_engine.moves.workspace import Workspace, count_is_fixed
from sbm_engine.state.bags import item_at
from sbm_engine.state.bundle import clear, lift, tally
from sbm_engine.state.delta import group_count_delta, move_delta
from sbm_engine.state.level import Level, refresh_cost, same_type
from sbm_engine.state.rng import below, uniform
from sbm_engine.state.update import move_item

# Merges are mostly rejected on their ΔS alone, so many can be tried for the price of one split.
_MERGES_PER_SPLIT = 8


@routine
def _crossing_delta(above: Level, work: Workspace, destination: int, resized: int, change: int) -> float:
    """ΔS in the upper levels as the bundle's edges go to another parent, if `resized` had `change` more children."""
    above.members.sizes[resized] += change
    refresh_cost(above, resized)
    lift(work.bundle, work.spare, above)
    work.spare.departure = 0.0
    delta = move_delta(above, work.spare, work.spare, destination)
    above.members.sizes[resized] -= change
    refresh_cost(above, resized)
    return delta


@inline
def _log_odds(above: Level) -> float:
    """The log odds of trying a split toward one given parent, against trying a merge."""
    return -math.log(_MERGES_PER_SPLIT * (above.n_groups - 1))


@routine
def _merge(level: Level, work: Workspace) -> int:
    outcome, above = draw_pair(level, work), level.above
    if outcome != OTHER_PARENT:
        return NO_COUSIN if outcome == REJECTED else outcome
    first, second = work.report.source, work.report.target
    source, target = (first, second) if uniform(work.rng) < 0.5 else (second, first)
    left, joined = above.labels[source], above.labels[target]
    if above.members.sizes[left] == 1:
        return NO_COUSIN
    delta = merge_delta(level, work, source, target)
    if delta == math.inf:
        return FORBIDDEN
    # That priced the upper levels as if the parent kept its number of children.
    delta += _crossing_delta(above, work, joined, left, -1) - _crossing_delta(above, work, joined, left, 0)
    work.effort += 32 * above.n_groups
    passes = merge_passes(level, work, delta, _log_odds(above))
    work.report.source, work.report.target = source, target
    if not passes:
        return REJECTED
    join_groups(level, work, source, target)
    return ACCEPTED


@inline
def _gather_side(level: Level, work: Workspace, side: int) -> None:
    """Make the edges of one side of the division the bundle."""
    bundle, division, other = work.bundle, work.division, 1 - side
    clear(bundle)
    for index in range(division.n_columns):
        key = division.columns[index]
        if division.rows[4 * key + side]:
            tally(bundle, key, division.rows[4 * key + side])
    bundle.source, bundle.loops = work.report.source, division.inner[5 * side]
    bundle.outs, bundle.ins = division.side_outs[side], division.side_ins[side]
    bundle.own_out, bundle.own_in = division.inner[4 * side + other], division.inner[4 * other + side]


@routine
def _split(level: Level, work: Workspace) -> int:
    outcome, above, division = draw_divisible(level, work), level.above, work.division
    if outcome != REJECTED:
        return outcome
    source, place = work.report.source, below(work.rng, above.n_groups - 1)
    parent = above.groups[place + (place >= above.places[above.labels[source]])]
    cousin = item_at(above.members, parent, 0)
    if not same_type(level, source, cousin):
        return FORBIDDEN
    delta, direct = draw_division(level, work)
    side = below(work.rng, 2)
    _gather_side(level, work, side)
    delta += group_count_delta(level, work.spare, cousin, 1) + _crossing_delta(above, work, parent, parent, 1)
    if not split_passes(level, work, delta, direct, _log_odds(above)):
        return REJECTED
    adopt_division(level, work, source, work.report.target)
    number = 0
    while division.proposed[number] != side:
        number += 1
    move_item(above, work.bundle, work.spare, level.labels[division.items[number]], parent)
    return ACCEPTED


@routine
def cousins_move(level: Level, work: Workspace) -> int:
    work.report.source = work.report.target = level.groups[0]
    if not level.has_above or level.above.n_groups == 1:
        return NO_COUSIN
    if count_is_fixed(level, work):
        return GROUPS_FIXED
    return _merge(level, work) if below(work.rng, _MERGES_PER_SPLIT + 1) else _split(level, work)
