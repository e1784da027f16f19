"""Each method of search as a generator over a job."""

import math
from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from sbm_engine.partitions import count_groups
from sbm_engine.search import kernighan_lin
from sbm_engine.search.agglomeration import agglomerate, bisect, coarsen
from sbm_engine.search.bracket import Bracket
from sbm_engine.search.editor import Editor, Pass
from sbm_engine.search.hierarchy import best_hierarchy
from sbm_engine.search.job import Found, Job, lowest
from sbm_engine.search.refinement import descend, refine
from sbm_engine.search.spectral import spectral_labels
from sbm_engine.search.starts import random_labels
from sbm_engine.search.walks import cooling, walk

Method = Callable[[Job], Pass]

_CHEAP = 5_000
# Groups that save fewer nats an edge than this are faint.
_FAINT = 0.3
_ANNEALING_SWEEPS = 500
# The trial run is short on an easy network. The review never took fewer steps than this.
_FEWEST_STEPS = 50_000


def automatic(job: Job) -> Pass:
    options, graph = job.options, job.graph
    fixed = options.n_groups is not None or options.criterion is not None
    if options.start and options.n_groups in (None, count_groups(options.start[0])) and not options.criterion:
        job.assign(options.start)
        job.keep()
        yield from refine(job, fixed=fixed)
        return
    if options.start:
        best = yield from _from_start(job, options.start[0])
    else:
        best = yield from _from_start(job, (yield from coarsen(job, 3 * (options.n_groups or 1))))
        # Clumps suit assortative groups. Single nodes are tried too where that is cheap.
        if len(graph.edges) + graph.n_nodes < _CHEAP:
            best = lowest([best, (yield from _from_start(job, np.arange(graph.n_nodes)))])
        if _faint(job, best) and job.time_spent() < 0.5:
            labels = yield from spectral_labels(
                graph, min(24 + (options.n_groups or 0), graph.n_nodes), 24, job.generator
            )
            best = lowest([best, (yield from _from_start(job, labels))])
    job.assign(best.levels)
    yield from refine(job, fixed=fixed, patience=2 if job.objective.nested or _faint(job, best) else 1)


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


def _random_start(job: Job, n_groups: int) -> Generator[None, None, np.ndarray]:
    """The papers start from uniform labels, which mostly end in a poor minimum. Some optima need them, though."""
    if job.options.uniform_starts or job.generator.random() < 1 / 3:
        return random_labels(job.graph.n_nodes, n_groups, job.generator)
    return (yield from spectral_labels(job.graph, n_groups, 6, job.generator))


def _from_random_starts(improve: Method, job: Job) -> Pass:
    """These methods hold B fixed. Where it is not given, B doubles until the score worsens, and is then bisected."""
    options, bracket, n_nodes = job.options, Bracket(), job.graph.n_nodes
    job.phase = "searching"

    def attempt(n_groups: int) -> Pass:
        job.assign(options.start or [(yield from _random_start(job, n_groups))])
        if job.editor.count(0) > 1:
            yield from improve(job)
        bracket.add(job.keep())
        job.rounds += 1
        yield

    yield from attempt(count := options.n_groups or 1)
    if options.n_groups or options.start:
        return
    while count < min(n_nodes, 4 * bracket.best.n_groups):
        yield from attempt(count := min(2 * count, n_nodes))
    while (middle := bracket.next_count()) is not None:
        yield from attempt(middle)


def _local(improve: Callable[[Editor], Pass], job: Job) -> Pass:
    yield from improve(job.editor)


def _metropolis(informed: bool, job: Job) -> Pass:
    """At β = 1, for as many steps as a trial run of the greedy search evaluates ΔS (Funke and Becker 2019)."""
    editor, steps, n_nodes = job.editor, job.options.steps, job.graph.n_nodes
    if steps is None:
        start, before = editor.partition.levels(), job.team.evaluations
        yield from kernighan_lin.greedy(editor)
        steps = max(job.team.evaluations - before, _FEWEST_STEPS)
        job.team.work.evaluations -= job.team.evaluations - before
        editor.assign(start)
    epsilon = (job.options.epsilon or 1.0) if informed else math.inf
    yield from walk(job, (1.0 for _ in range(-(-steps // n_nodes))), epsilon, fixed=True, rewind=True)


def _anneal(job: Job, fixed: bool = True) -> Pass:
    options = job.options
    sweeps = _ANNEALING_SWEEPS if options.steps is None else -(-options.steps // job.graph.n_nodes)
    betas = cooling(options.schedule, sweeps)
    yield from walk(job, betas, options.epsilon or 1.0, fixed=fixed, group_moves=True, rewind=True)


def annealing(job: Job) -> Pass:
    if job.options.n_groups or job.objective.needs_groups:
        yield from _from_random_starts(_anneal, job)
        return
    job.phase, n_nodes = "searching", job.graph.n_nodes
    job.assign(job.options.start or [random_labels(n_nodes, math.ceil(math.sqrt(n_nodes)), job.generator)])
    yield from _anneal(job, fixed=False)
    job.keep()


METHODS: dict[str, Method] = {
    "auto": automatic,
    "agglomerative": agglomerative,
    "kernighan-lin": partial(_from_random_starts, partial(_local, kernighan_lin.kernighan_lin)),
    "kl-greedy": partial(_from_random_starts, partial(_local, kernighan_lin.greedy)),
    "kl-em": partial(_from_random_starts, partial(_local, kernighan_lin.simultaneous)),
    "metropolis": partial(_from_random_starts, partial(_metropolis, False)),
    "metropolis-hastings": partial(_from_random_starts, partial(_metropolis, True)),
    "annealing": annealing,
}
