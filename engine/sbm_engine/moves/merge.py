"""The merge (Peixoto 2020, Eqs. 17, 34 and 38).

Two groups are drawn and joined. The reverse move is a split, so the Hastings ratio needs the chance that a staged
split of the joined group gives back the two. That is expensive, so it is computed only if the merge could still pass.
"""

import math

from sbm_engine.jit import routine
from sbm_engine.moves.catalog import ACCEPTED, FORBIDDEN, GROUPS_FIXED, REJECTED
from sbm_engine.moves.division import arrange, pool_groups, refill_pool
from sbm_engine.moves.partners import draw_pair, least_pair_chance, log_pair_chance
from sbm_engine.moves.regroup import join_groups
from sbm_engine.moves.staging import log_split_chance, pass_effort, stage
from sbm_engine.moves.workspace import Workspace, accepts, count_is_fixed, hopeless
from sbm_engine.state.bundle import gather_group
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.level import Level, pricing_effort
from sbm_engine.state.rng import uniform


@routine
def merge_delta(level: Level, work: Workspace, source: int, target: int) -> float:
    gather_group(work.bundle, level, source)
    price_departure(level, work.bundle)
    work.evaluations += 1
    work.effort += 2 * level.n_groups + pricing_effort(level, work.bundle.size + work.bundle.n_classes)
    return move_delta(level, work.bundle, work.spare, target)


@routine
def merge_passes(level: Level, work: Workspace, delta: float, log_odds: float) -> bool:
    """Judge a merge of the pair in the report. `log_odds` is that of trying the split, against trying the merge."""
    division, source, target, n_groups = work.division, work.report.source, work.report.target, level.n_groups
    log_uniform = math.log(uniform(work.rng))
    # The reverse split has a chance of at most 1, so most merges fail before any staging.
    log_reverse = log_odds - math.log(n_groups - 1)
    if hopeless(work, log_uniform, delta, log_reverse - math.log(least_pair_chance(level, work))):
        return False
    log_forward = 0.0
    if work.settings.beta != math.inf or work.report.explain:
        pool_groups(division, level, work.bundle, work.rng, source, target)
        arrange(division, level, division.before)
        log_forward = log_pair_chance(level, work, n_groups)
        work.effort += 3 * pass_effort(level, division)
        if hopeless(work, log_uniform, delta, log_reverse - log_forward):
            return False
        refill_pool(division, level)
        stage(level, work)
        log_reverse += log_split_chance(level, work, division.before, math.nan)
    return accepts(work, log_uniform, delta, log_forward, log_reverse)


@routine
def merge_move(level: Level, work: Workspace) -> int:
    outcome = draw_pair(level, work)
    if count_is_fixed(level, work):
        return GROUPS_FIXED
    if outcome != REJECTED:
        return outcome
    source, target = work.report.source, work.report.target
    delta = merge_delta(level, work, source, target)
    if delta == math.inf:
        return FORBIDDEN
    if not merge_passes(level, work, delta, work.settings.log_split_odds):
        return REJECTED
    sizes = level.members.sizes
    smaller, larger = (source, target) if sizes[source] <= sizes[target] else (target, source)
    join_groups(level, work, smaller, larger)
    return ACCEPTED
