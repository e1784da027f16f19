"""The two methods that agglomerate: the default pipeline, and the heuristic of Peixoto 2014 alone."""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.partitions import count_groups
from sbm_engine.search.agglomeration import agglomerate, bisect, coarsen
from sbm_engine.search.editor import Pass
from sbm_engine.search.hierarchy import best_hierarchy
from sbm_engine.search.refinement import descend, refine
from sbm_engine.search.search_state import Found, SearchState, lowest
from sbm_engine.search.spectral import FAINT_STEPS, spectral_labels, subdivided

_CHEAP = 5_000
# Groups that save fewer nats an edge than this are faint.
_FAINT = 0.3
_FAINT_GROUPS = 24
_SUBDIVISIONS = 4


def automatic(search: SearchState) -> Pass:
    plan, graph = search.plan, search.graph
    fixed = plan.n_groups is not None or plan.criterion is not None
    if plan.start and plan.n_groups in (None, count_groups(plan.start[0])) and not plan.criterion:
        search.assign(plan.start)
        search.keep()
        yield from refine(search, fixed=fixed)
        return
    search.thorough = False
    if plan.start:
        best = yield from _from_start(search, plan.start[0])
    else:
        best = yield from _from_start(search, (yield from coarsen(search, 3 * (plan.n_groups or 1))))
        # Clumps suit assortative groups. Single nodes are tried too where that is cheap.
        if _cheap(search):
            best = lowest([best, (yield from _from_start(search, np.arange(graph.n_nodes)))])
        if _faint(search, best) and search.time_spent() < 0.5:
            best = yield from _look_closer(search, best)
    search.assign(best.levels)
    yield from refine(search, fixed=fixed, patience=2 if search.model.nested or _faint(search, best) else 1)


def _look_closer(search: SearchState, best: Found) -> Generator[None, None, Found]:
    graph, search.thorough = search.graph, True
    count = min(_FAINT_GROUPS + (search.plan.n_groups or 0), graph.n_nodes)
    labels = yield from spectral_labels(graph, count, FAINT_STEPS, search.generator)
    best = lowest([best, (yield from _from_start(search, labels))])
    for _ in range(_SUBDIVISIONS):
        found = yield from _from_start(search, (yield from subdivided(graph, best.levels[0], search.generator)))
        gained, best = found.score < best.score, lowest([best, found])
        if not (gained or _cheap(search)) or search.time_spent() > 0.5:
            break
    return best


def _cheap(search: SearchState) -> bool:
    return len(search.graph.edges) + search.graph.n_nodes < _CHEAP


def _faint(search: SearchState, found: Found) -> bool:
    return search.partition.one_group_entropy - found.entropy < _FAINT * len(search.graph.edges)


def _from_start(search: SearchState, labels: np.ndarray) -> Generator[None, None, Found]:
    stages = yield from agglomerate(search, labels, past_minimum=math.inf if search.plan.n_groups else 1.6)
    if not search.plan.criterion:
        # One group is already on record as an answer. Faint groups may beat it only after refinement, so keep them.
        stages = [stage for stage in stages if stage.n_groups > search.rules.fewest] or stages
    return (yield from _choose(search, stages, bisecting=bool(search.plan.criterion)))


def agglomerative(search: SearchState) -> Pass:
    start = search.plan.start
    stages = yield from agglomerate(search, start[0] if start else np.arange(search.graph.n_nodes))
    search.assign((yield from _choose(search, stages, bisecting=True)).levels)
    yield from descend(search, fixed=True)


def _choose(search: SearchState, stages: list[Found], *, bisecting: bool) -> Generator[None, None, Found]:
    if search.plan.n_groups:
        stages = stages[-1:]
    if search.model.nested:
        return (yield from best_hierarchy(search, stages))
    return (yield from bisect(search, stages)) if bisecting else lowest(stages)
