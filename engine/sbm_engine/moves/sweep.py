"""Sweeps of mixed moves. A call may end after any proposal, and the next goes on as if it had not."""

import math

from sbm_engine.jit import Floats, Ints, Longs, Struct, inline, kernel, routine
from sbm_engine.moves.heat_bath import heat_bath_move
from sbm_engine.moves.merge import merge_move
from sbm_engine.moves.merge_split import merge_split_move
from sbm_engine.moves.single import single_move
from sbm_engine.moves.split import split_move
from sbm_engine.moves.workspace import ACCEPTED, MERGE, MERGE_SPLIT, SINGLE, SPLIT, TOLERANCE, Workspace
from sbm_engine.state.level import Level, count_items, cramped, nth_item
from sbm_engine.state.rng import below, uniform


class Run(Struct):
    entropy: float
    depth: int  # the level that the current sweep has reached
    done: int  # and its proposals there
    forced: int  # a kind of move to try once at the lowest level, or -1
    outcome: int  # of that move
    attempts: Longs
    acceptances: Longs
    finished: int  # sweeps written to the arrays below, whose length says how many are wanted
    entropies: Floats
    n_groups: Longs
    effective_groups: Floats  # by sweep and level
    labels: Ints  # by sweep and node, or empty
    sizes: Longs  # scratch: nodes by group, for two levels
    best_entropy: float
    best: Ints  # the labels of all levels, one after another


@inline
def _write_labels(level: Level, into: Ints, start: int) -> None:
    for index in range(count_items(level)):
        into[start + index] = level.places[level.labels[nth_item(level, index)]]


@routine
def _keep_if_best(level: Level, run: Run) -> None:
    if run.entropy < run.best_entropy - TOLERANCE:
        run.best_entropy, start = run.entropy, 0
        while True:
            _write_labels(level, run.best, start)
            if not level.has_above:
                break
            start += count_items(level)
            level = level.above


@routine
def _record_sweep(level: Level, run: Run) -> None:
    n_nodes, sweep = level.graph.n_nodes, run.finished
    run.entropies[sweep], run.n_groups[sweep] = run.entropy, level.n_groups
    if len(run.labels):
        _write_labels(level, run.labels, sweep * n_nodes)
    at, here = sweep * (len(run.effective_groups) // len(run.entropies)), 0
    for place in range(level.n_groups):
        run.sizes[place] = level.members.sizes[level.groups[place]]
    while True:
        spread = 0.0
        for place in range(level.n_groups):
            share = run.sizes[here + place] / n_nodes
            spread -= share * math.log(share)
        run.effective_groups[at] = math.exp(spread)
        if not level.has_above:
            break
        above, there = level.above, n_nodes - here
        for place in range(above.n_groups):
            run.sizes[there + place] = 0
        for place in range(level.n_groups):
            run.sizes[there + above.places[above.labels[level.groups[place]]]] += run.sizes[here + place]
        level, here, at = above, there, at + 1
    run.finished += 1


@inline
def _attempt(level: Level, work: Workspace, kind: int, turn: int) -> int:
    if kind == SINGLE:
        # Nodes take turns, which spares the cache. Groups do not: their order is a result of the chain's history.
        item = turn if turn >= 0 and not level.has_below else nth_item(level, below(work.rng, count_items(level)))
        # In a hierarchy the heat bath cannot open or close a group, so it takes turns with the move that can.
        if work.settings.heat_bath and (not level.has_above or uniform(work.rng) < 0.5):
            return heat_bath_move(level, work, item)
        return single_move(level, work, item)
    if kind == MERGE:
        return merge_move(level, work)
    return split_move(level, work) if kind == SPLIT else merge_split_move(level, work)


@kernel
def advance(bottom: Level, work: Workspace, run: Run, budget: int) -> None:
    """Sweep until the trace is full, the effort is spent or the partition is cramped.

    A sweep gives each level but the top as many proposals as it has items. That number depends only on the levels
    below, which these proposals leave alone.
    """
    work.effort = 0
    level, forced, weights = bottom, run.forced, work.settings.propensities
    for _ in range(run.depth if forced < 0 else 0):
        level = level.above
    while run.finished < len(run.entropies):
        count = count_items(level)
        singles = weights[SINGLE] * count / level.graph.n_nodes
        merges = singles + weights[MERGE]
        splits = merges + weights[SPLIT]
        total = splits + weights[MERGE_SPLIT]
        while forced >= 0 or (run.done < count and count > 1):
            draw = uniform(work.rng) * total
            kind = forced if forced >= 0 else (draw >= singles) + (draw >= merges) + (draw >= splits)
            outcome = _attempt(level, work, kind, run.done if forced < 0 else -1)
            run.attempts[kind] += 1
            run.done += forced < 0
            work.effort += 4
            if outcome == ACCEPTED:
                run.acceptances[kind] += 1
                run.entropy += work.record.delta
            if forced >= 0 or work.effort > budget or (outcome == ACCEPTED and cramped(level)):
                run.outcome = outcome
                if forced >= 0:
                    _keep_if_best(bottom, run)
                return
        run.done = 0
        if level.has_above and level.above.has_above:
            level, run.depth = level.above, run.depth + 1
        else:
            level, run.depth = bottom, 0
            _record_sweep(bottom, run)
            _keep_if_best(bottom, run)
