"""The split (Peixoto 2020, Eqs. 32 and 33).

A group is drawn uniformly and divided by a staged split. One last Gibbs sweep, whose probability is known, makes the
proposal. The reverse move is the merge of the two parts.
"""

import math

from sbm_engine.jit import routine
from sbm_engine.moves.catalog import ACCEPTED, FORBIDDEN, GROUPS_FIXED, REJECTED, TOO_SMALL
from sbm_engine.moves.division import pool_groups, remember
from sbm_engine.moves.division_cost import division_entropy
from sbm_engine.moves.partners import log_pair_chance
from sbm_engine.moves.regroup import adopt_division
from sbm_engine.moves.staging import draw_sweep, log_split_chance, stage
from sbm_engine.moves.workspace import Workspace, accepts, count_is_fixed, hopeless
from sbm_engine.state.delta import group_count_delta
from sbm_engine.state.level import Level, divisible
from sbm_engine.state.rng import below, uniform


@routine
def draw_divisible(level: Level, work: Workspace) -> int:
    """Put a group and an empty one in the report. Returns REJECTED if the split is yet to be judged."""
    source = level.groups[below(work.rng, level.n_groups)]
    work.report.source, work.report.target = source, level.groups[level.n_groups]
    if count_is_fixed(level, work):
        return GROUPS_FIXED
    if level.members.sizes[source] < 2:
        return TOO_SMALL
    return REJECTED if divisible(level, source) else FORBIDDEN


@routine
def draw_division(level: Level, work: Workspace) -> tuple[float, float]:
    """Divide the source. Returns ΔS without the terms of B, and the log chance of the last sweep."""
    division, source = work.division, work.report.source
    pool_groups(division, level, work.bundle, work.rng, source, source)
    together = division_entropy(division, level)
    stage(level, work)
    direct = draw_sweep(level, work)
    return division_entropy(division, level) - together, direct


@routine
def split_passes(level: Level, work: Workspace, delta: float, direct: float, log_odds: float) -> bool:
    """Judge the division that was drawn. `log_odds` is that of trying the split, against trying the merge."""
    division, n_groups = work.division, level.n_groups
    log_uniform = math.log(uniform(work.rng))
    log_choice = log_odds - math.log(n_groups)
    if hopeless(work, log_uniform, delta, math.log(2 / (n_groups + 1)) - log_choice - direct):
        return False
    remember(division, division.proposed)
    log_reverse = log_pair_chance(level, work, n_groups + 1)
    log_forward = log_choice + log_split_chance(level, work, division.proposed, direct)
    return accepts(work, log_uniform, delta, log_forward, log_reverse)


@routine
def split_move(level: Level, work: Workspace) -> int:
    outcome = draw_divisible(level, work)
    if outcome != REJECTED:
        return outcome
    delta, direct = draw_division(level, work)
    delta += group_count_delta(level, work.spare, work.report.source, 1)
    if not split_passes(level, work, delta, direct, work.settings.log_split_odds):
        return REJECTED
    adopt_division(level, work, work.report.source, work.report.target)
    return ACCEPTED
