"""Finding each group's best merge, and making the best of those (Peixoto 2014, Sec. IV).

`commit_merges` makes merges one at a time, each priced afresh. `link_merges` serves agglomeration, which makes a set
number at once whatever they cost, and then rebuilds the level.
"""

import math

from sbm_engine.jit import Ints, Longs, inline, kernel
from sbm_engine.moves.regroup import join_groups
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.search.batch import Batch, committed
from sbm_engine.search.candidates import draw_candidates
from sbm_engine.search.estimates import shortlist
from sbm_engine.state.bundle import gather_group
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.extension import Constraints, link_if_allowed
from sbm_engine.state.level import Level, siblings
from sbm_engine.state.rng import below, branch


@kernel
def propose_merges(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    for index in range(start, stop):
        source = batch.subjects[index]
        branch(work.rng, batch.seed, index)
        count = draw_candidates(level, work, source, -1, batch.trials)
        gather_group(work.bundle, level, source)
        if batch.listed and count < level.n_groups - 1:
            count = shortlist(batch.estimates, level, work, count, batch.listed)
        price_departure(level, work.bundle)
        batch.deltas[index] = math.inf
        # If the rules forbid every candidate, the groups are tried in turn from a random one until one is allowed.
        turn = below(work.rng, level.n_groups) if level.extended else 0
        for choice in range(count + level.n_groups * level.extended):
            if choice >= count and batch.targets[index] >= 0:
                break
            target = work.candidates[choice] if choice < count else level.groups[(turn + choice) % level.n_groups]
            if target != source and siblings(level, source, target):
                delta = move_delta(level, work.bundle, work.spare, target)
                if delta < batch.deltas[index]:
                    batch.deltas[index], batch.targets[index] = delta, target
        work.evaluations += count


@kernel
def commit_merges(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    """Make each merge that still lowers the entropy."""
    for index in range(start, stop):
        source, target = batch.subjects[index], batch.targets[index]
        if batch.deltas[index] < 0 and level.members.sizes[source] and level.members.sizes[target]:
            gather_group(work.bundle, level, source)
            price_departure(level, work.bundle)
            delta = move_delta(level, work.bundle, work.spare, target)
            if delta < -TOLERANCE:
                join_groups(level, work, source, target)
                if committed(batch, level, delta):
                    return


@inline
def find_root(parents: Ints | Longs, group: int) -> int:
    """The root in a union-find forest. The path to it is halved on the way."""
    while parents[group] != group:
        parents[group] = parents[parents[group]]
        group = parents[group]
    return group


@kernel
def link_merges(level: Level, batch: Batch, constraints: Constraints, wanted: int) -> None:
    """Make the first `wanted` merges in a union-find forest, and leave each slot's new group in `batch.sides`.

    Merges that are each allowed may be forbidden together, so they are checked in a copy of the level's constraints.
    """
    parents, n_slots = batch.sides, len(level.groups)
    for slot in range(n_slots):
        parents[slot] = slot
    for index in range(len(batch.subjects)):
        if batch.changes < wanted and batch.targets[index] >= 0:
            source, target = find_root(parents, batch.subjects[index]), find_root(parents, batch.targets[index])
            if source != target and (not level.extended or link_if_allowed(constraints, source, target)):
                parents[source] = target
                batch.changes += 1
    for slot in range(n_slots):
        parents[slot] = find_root(parents, slot)
