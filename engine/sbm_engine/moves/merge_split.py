"""The merge-split (Peixoto 2020, Eqs. 35 and 36).

Two groups are drawn, pooled and divided afresh, so B stays the same. The chance of the way back comes from a second
staged split: the first lies close to the new division, so a distant old one could not be reached from it. The move is
given up as soon as a bound shows that it cannot pass.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.catalog import ACCEPTED, NO_CHANGE, REJECTED, TOO_SLIGHT
from sbm_engine.moves.division import arrange, count_changed, pool_groups, refill_pool, remember
from sbm_engine.moves.division_cost import division_entropy
from sbm_engine.moves.partners import draw_pair, log_pair_chance
from sbm_engine.moves.regroup import adopt_division
from sbm_engine.moves.staging import draw_sweep, log_split_chance, stage
from sbm_engine.moves.workspace import Workspace, accepts, hopeless
from sbm_engine.state.level import Level
from sbm_engine.state.rng import uniform

# Look-alike moves make small changes more cheaply. When they are on, over one item in this many must move.
_LEAST_CHANGE = 10


@inline
def _stage_again(level: Level, work: Workspace) -> None:
    """The report keeps the first staging, which is the one that made the proposal."""
    report = work.report
    refill_pool(work.division, level)
    explain, strategy, report.explain = report.explain, report.strategy, False
    stage(level, work)
    report.explain, report.strategy = explain, strategy


@routine
def merge_split_move(level: Level, work: Workspace) -> int:
    outcome = draw_pair(level, work)
    if outcome != REJECTED:
        return outcome
    division, source, target = work.division, work.report.source, work.report.target
    pool_groups(division, level, work.bundle, work.rng, source, target)
    stage(level, work)
    direct = draw_sweep(level, work)
    changed = count_changed(division)
    if changed <= work.settings.informed * (division.size // _LEAST_CHANGE):
        return TOO_SLIGHT if changed else NO_CHANGE
    remember(division, division.proposed)
    delta = division_entropy(division, level)
    log_reverse = log_pair_chance(level, work, level.n_groups)
    arrange(division, level, division.before)
    delta -= division_entropy(division, level)
    log_forward = log_pair_chance(level, work, level.n_groups)
    log_uniform = math.log(uniform(work.rng))
    if hopeless(work, log_uniform, delta, log_reverse - log_forward - direct):
        return REJECTED
    log_forward += log_split_chance(level, work, division.proposed, direct)
    if hopeless(work, log_uniform, delta, log_reverse - log_forward):
        return REJECTED
    if work.settings.beta != math.inf:
        _stage_again(level, work)
    log_reverse += log_split_chance(level, work, division.before, math.nan)
    if not accepts(work, log_uniform, delta, log_forward, log_reverse):
        return REJECTED
    adopt_division(level, work, source, target)
    return ACCEPTED
