"""Running a method by its name, the random starts that the local methods share, and the methods that walk."""

import math
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.rules import random_labels, usual_count
from sbm_engine.search.bracket import scan
from sbm_engine.search.catalog import METHODS
from sbm_engine.search.kernighan_lin import greedy
from sbm_engine.search.search_state import SearchState
from sbm_engine.search.spectral import spectral_labels
from sbm_engine.search.walks import cooling, walk

_ANNEALING_SWEEPS = 500
# The trial run is short on an easy network. The review never took fewer steps than this.
_FEWEST_STEPS = 50_000


def function_of(method: str) -> Callable[[SearchState], Pass]:
    """The method's generator. Importing its file also registers its kernels for compilation."""
    function = resolve_name(f"sbm_engine.search.{METHODS[method].function}")
    return partial(_from_random_starts, function) if METHODS[method].local else function


def _random_start(search: SearchState, n_groups: int) -> Stepwise[np.ndarray]:
    """The papers start from uniform labels, which mostly end in a poor minimum. Some optima need them, though."""
    if search.plan.uniform_starts or search.generator.random() < 1 / 3:
        return random_labels(search.rules, n_groups, search.generator)
    labels = yield from spectral_labels(search.graph, n_groups, search.generator)
    return search.rules.with_count(labels, n_groups) if search.rules.binding else labels


def _from_random_starts(improve: Callable[[SearchState], Pass], search: SearchState) -> Pass:
    def attempt(n_groups: int) -> Pass:
        search.assign(search.plan.start or [(yield from _random_start(search, n_groups))])
        if search.editor.count(0) > 1:
            yield from improve(search)

    yield from scan(search, attempt, search.rules.most)


def metropolis(search: SearchState, epsilon: float = math.inf) -> Pass:
    """At β = 1, for as many steps as a trial run of the greedy search evaluates ΔS (Funke and Becker 2019)."""
    editor, steps, n_nodes = search.editor, search.plan.steps, search.graph.n_nodes
    if steps is None:
        start, before = editor.partition.levels(), search.team.evaluations
        yield from greedy(search)
        steps = max(search.team.evaluations - before, _FEWEST_STEPS)
        search.team.work.evaluations -= search.team.evaluations - before
        editor.assign(start)
    yield from walk(search, (1.0 for _ in range(-(-steps // n_nodes))), epsilon, fixed=True, rewind=True)


def metropolis_hastings(search: SearchState) -> Pass:
    return metropolis(search, search.plan.walk_epsilon)


def _anneal(search: SearchState, fixed: bool = True) -> Pass:
    plan = search.plan
    sweeps = _ANNEALING_SWEEPS if plan.steps is None else -(-plan.steps // search.graph.n_nodes)
    betas = cooling(plan.schedule, sweeps)
    yield from walk(search, betas, plan.walk_epsilon, fixed=fixed, group_moves=True, rewind=True)


def annealing(search: SearchState) -> Pass:
    if search.plan.n_groups or search.model.needs_groups:
        yield from _from_random_starts(_anneal, search)
        return
    search.phase = "searching"
    search.assign(search.plan.start or [random_labels(search.rules, usual_count(search.rules), search.generator)])
    yield from _anneal(search, fixed=False)
    search.keep()
