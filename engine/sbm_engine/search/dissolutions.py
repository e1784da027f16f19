"""Removing groups from a hierarchy, whatever their parents.

Other passes let a group empty only into a sibling. So a few stray nodes that have gathered under a parent of their own
would stay there for good, though each would be far better off in its true group. Here such a group's nodes leave one by
one, and what remains is adopted by its target's parent and merged. The steps are undone unless together they lower S.
"""

import math

from sbm_engine.jit import inline, kernel, routine
from sbm_engine.moves.regroup import join_groups
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.search.batch import Batch, committed
from sbm_engine.search.candidates import draw_candidates
from sbm_engine.search.estimates import shortlist
from sbm_engine.state.bags import item_at
from sbm_engine.state.bundle import gather_group, gather_item
from sbm_engine.state.delta import level_delta, move_delta, price_departure
from sbm_engine.state.extension import extra_delta
from sbm_engine.state.level import Level, needs_rebuild, siblings
from sbm_engine.state.rng import branch
from sbm_engine.state.update import move_item

# The nodes of a group up to this size are moved one by one. A larger one merges as a whole.
FEW_NODES = 8


@routine
def _best_home(level: Level, work: Workspace, batch: Batch, source: int, node: int) -> int:
    """For a node, or with -1 for its whole group, judged at the lowest level alone. It is -1 if there is none."""
    count = draw_candidates(level, work, source, node, batch.trials) if batch.trials else 0
    if node < 0:
        gather_group(work.bundle, level, source)
    else:
        gather_item(work.bundle, level, node)
    if batch.listed and count < level.n_groups - 1:
        count = shortlist(batch.estimates, level, work, count, batch.listed)
    price_departure(level, work.bundle)
    lowest, best = math.inf, -1
    for choice in range(count):
        target = work.candidates[choice]
        if level.members.sizes[target]:
            delta = extra_delta(level, work.bundle, target) if level.extended else 0.0
            delta += level_delta(level, work.bundle, target)
            if delta < lowest:
                lowest, best = delta, target
    work.evaluations += count
    return best


@routine
def _step(level: Level, work: Workspace, batch: Batch, depth: int, item: int, target: int) -> float:
    """Move an item of the level at this depth, and note the way back. Returns ΔS."""
    gather_item(work.bundle, level, item)
    price_departure(level, work.bundle)
    delta = move_delta(level, work.bundle, work.spare, target)
    at = 3 * batch.n_steps
    batch.steps[at], batch.steps[at + 1], batch.steps[at + 2] = depth, item, level.labels[item]
    batch.n_steps += 1
    move_item(level, work.bundle, work.spare, item, target)
    return delta


@inline
def _step_toward(level: Level, work: Workspace, batch: Batch, source: int, target: int) -> float:
    """Give the source its target's parent. An only child takes its own parent along, which may have to move first."""
    upper, depth = level.above, 1
    while upper.members.sizes[upper.labels[source]] == 1:
        if siblings(upper, upper.labels[source], upper.labels[target]):
            break
        source, target = upper.labels[source], upper.labels[target]
        upper, depth = upper.above, depth + 1
    return _step(upper, work, batch, depth, source, upper.labels[target])


@inline
def _undo(level: Level, work: Workspace, batch: Batch) -> None:
    for step in range(batch.n_steps - 1, -1, -1):
        upper = level
        for _ in range(batch.steps[3 * step]):
            upper = upper.above
        move_item(upper, work.bundle, work.spare, batch.steps[3 * step + 1], batch.steps[3 * step + 2])


@routine
def _dissolve(level: Level, work: Workspace, batch: Batch, source: int) -> None:
    """It gives up as soon as the partition needs rebuilding, as nothing can be priced then."""
    sizes, delta = level.members.sizes, 0.0
    batch.n_steps = 0
    for place in range(sizes[source] - 1 if sizes[source] <= FEW_NODES else 0, 0, -1):
        node = item_at(level.members, source, place)
        target = -1 if needs_rebuild(level) else _best_home(level, work, batch, source, node)
        if target >= 0:
            delta += _step(level, work, batch, 0, node, target)
    target = -1 if needs_rebuild(level) else _best_home(level, work, batch, source, -1)
    while target >= 0 and not siblings(level, source, target) and not needs_rebuild(level):
        delta += _step_toward(level, work, batch, source, target)
    if target >= 0 and not needs_rebuild(level):
        gather_group(work.bundle, level, source)
        price_departure(level, work.bundle)
        delta += move_delta(level, work.bundle, work.spare, target)
        if delta < -TOLERANCE:
            join_groups(level, work, source, target)
            committed(batch, level, delta)
            return
    _undo(level, work, batch)


@kernel
def dissolve_groups(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    for index in range(start, stop):
        if level.n_groups == 1 or needs_rebuild(level):
            return
        branch(work.rng, batch.seed, index)
        _dissolve(level, work, batch, batch.subjects[index])
