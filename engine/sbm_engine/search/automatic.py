"""The two methods that agglomerate: the default pipeline, and the heuristic of Peixoto 2014 alone."""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.partitions import count_groups
from sbm_engine.search.agglomeration import agglomerate, bisect, coarsen
from sbm_engine.search.editor import Pass
from sbm_engine.search.hierarchy import best_hierarchy
from sbm_engine.search.refinement import descend, refine
from sbm_engine.search.search_state import Found, Job, lowest
from sbm_engine.search.spectral import FAINT_STEPS, spectral_labels, subdivided

_CHEAP = 5_000
# Groups that save fewer nats an edge than this are faint.
_FAINT = 0.3
_FAINT_GROUPS = 24
_SUBDIVISIONS = 4


def automatic(job: Job) -> Pass:
    options, graph = job.options, job.graph
    fixed = options.n_groups is not None or options.criterion is not None
    if options.start and options.n_groups in (None, count_groups(options.start[0])) and not options.criterion:
        job.assign(options.start)
        job.keep()
        yield from refine(job, fixed=fixed)
        return
    job.thorough = False
    if options.start:
        best = yield from _from_start(job, options.start[0])
    else:
        best = yield from _from_start(job, (yield from coarsen(job, 3 * (options.n_groups or 1))))
        # Clumps suit assortative groups. Single nodes are tried too where that is cheap.
        if _cheap(job):
            best = lowest([best, (yield from _from_start(job, np.arange(graph.n_nodes)))])
        if _faint(job, best) and job.time_spent() < 0.5:
            best = yield from _look_closer(job, best)
    job.assign(best.levels)
    yield from refine(job, fixed=fixed, patience=2 if job.objective.nested or _faint(job, best) else 1)


def _look_closer(job: Job, best: Found) -> Generator[None, None, Found]:
    graph, job.thorough = job.graph, True
    count = min(_FAINT_GROUPS + (job.options.n_groups or 0), graph.n_nodes)
    labels = yield from spectral_labels(graph, count, FAINT_STEPS, job.generator)
    best = lowest([best, (yield from _from_start(job, labels))])
    for _ in range(_SUBDIVISIONS):
        found = yield from _from_start(job, (yield from subdivided(graph, best.levels[0], job.generator)))
        gained, best = found.score < best.score, lowest([best, found])
        if not (gained or _cheap(job)) or job.time_spent() > 0.5:
            break
    return best


def _cheap(job: Job) -> bool:
    return len(job.graph.edges) + job.graph.n_nodes < _CHEAP


def _faint(job: Job, found: Found) -> bool:
    return job.partition.one_group_entropy - found.entropy < _FAINT * len(job.graph.edges)


def _from_start(job: Job, labels: np.ndarray) -> Generator[None, None, Found]:
    stages = yield from agglomerate(job, labels, past_minimum=math.inf if job.options.n_groups else 1.6)
    if not job.options.criterion:
        # The job remembers the single group. Faint groups may beat it only once they are refined.
        stages = [stage for stage in stages if stage.n_groups > 1] or stages
    return (yield from _choose(job, stages, bisecting=bool(job.options.criterion)))


def agglomerative(job: Job) -> Pass:
    start = job.options.start
    stages = yield from agglomerate(job, start[0] if start else np.arange(job.graph.n_nodes))
    job.assign((yield from _choose(job, stages, bisecting=True)).levels)
    yield from descend(job, fixed=True)


def _choose(job: Job, stages: list[Found], *, bisecting: bool) -> Generator[None, None, Found]:
    if job.options.n_groups:
        stages = stages[-1:]
    if job.objective.nested:
        return (yield from best_hierarchy(job, stages))
    return (yield from bisect(job, stages)) if bisecting else lowest(stages)
