"""Splitting groups, and dividing pairs of groups afresh, where that lowers the entropy.

These are the chain's split and merge-split without their Hastings ratios: the same first guess and Gibbs sweeps, kept
only if S falls, or for a lenient split if it rises little.
"""

from sbm_engine.jit import inline, kernel
from sbm_engine.moves.division import arrange, count_changed, pool_groups
from sbm_engine.moves.division_cost import division_entropy
from sbm_engine.moves.regroup import adopt_division
from sbm_engine.moves.staging import COALESCENCE, SPREADING, prestage, refine_guess
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.search.batch import Batch, committed
from sbm_engine.state.delta import group_count_delta
from sbm_engine.state.level import Level, divisible
from sbm_engine.state.rng import below, branch


@inline
def _present_cost(level: Level, work: Workspace, first: int, second: int) -> float:
    """The entropy of the groups as they are, less the cost of one more group if this is a split."""
    arrange(work.division, level, work.division.before)
    cost = division_entropy(work.division, level)
    return cost - group_count_delta(level, work.spare, first, 1) if first == second else cost


@inline
def _limit(level: Level, work: Workspace, batch: Batch, first: int, second: int) -> float:
    """The ΔS below which a division is made."""
    if first != second:
        return -TOLERANCE
    allowed = batch.leniency * group_count_delta(level, work.spare, first, 1) if batch.leniency else 0.0
    return allowed + batch.slack * level.members.sizes[first] - TOLERANCE


@kernel
def propose_divisions(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    """A subject that is its own target is split. No group may appear in two entries."""
    division = work.division
    for index in range(start, stop):
        first, second = batch.subjects[index], batch.targets[index]
        if first == second and not divisible(level, first):
            continue
        branch(work.rng, batch.seed, index)
        pool_groups(division, level, work.bundle, work.rng, first, second)
        prestage(level, work, COALESCENCE if below(work.rng, 2) else SPREADING)
        refine_guess(level, work, batch.trials, True)
        for number in range(division.size):
            batch.sides[division.items[number]] = division.sides[number]
        if count_changed(division):
            cost = division_entropy(division, level) - _limit(level, work, batch, first, second)
            batch.deltas[index] = cost - _present_cost(level, work, first, second)


@kernel
def commit_divisions(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    division = work.division
    for index in range(start, stop):
        if batch.deltas[index] >= 0:
            continue
        first, second = batch.subjects[index], batch.targets[index]
        branch(work.rng, batch.seed, index)
        pool_groups(division, level, work.bundle, work.rng, first, second)
        delta = -_present_cost(level, work, first, second)
        for number in range(division.size):
            division.proposed[number] = batch.sides[division.items[number]]
        arrange(division, level, division.proposed)
        delta += division_entropy(division, level)
        if delta < _limit(level, work, batch, first, second):
            adopt_division(level, work, first, level.groups[level.n_groups] if first == second else second)
            if committed(batch, level, delta):
                return
