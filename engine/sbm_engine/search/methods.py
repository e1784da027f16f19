"""Each method of search as a generator over a job."""

import math
from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from sbm_engine.search import kernighan_lin
from sbm_engine.search.automatic import agglomerative, automatic
from sbm_engine.search.bracket import Bracket
from sbm_engine.search.editor import Editor, Pass
from sbm_engine.search.search_state import Job
from sbm_engine.search.spectral import spectral_labels
from sbm_engine.search.starts import random_labels
from sbm_engine.search.walks import cooling, walk

Method = Callable[[Job], Pass]

_ANNEALING_SWEEPS = 500
# The trial run is short on an easy network. The review never took fewer steps than this.
_FEWEST_STEPS = 50_000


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
