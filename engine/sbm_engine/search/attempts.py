"""One attempt of the default fit: from labels that are too fine to the best stage of their agglomeration."""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.diagnostics.agreement import effective_groups
from sbm_engine.search.agglomeration import agglomerate, best_hierarchy, bisect
from sbm_engine.search.refinement import refine
from sbm_engine.search.search_state import SearchState, Solution, SweepMode, lowest

# Groups that save fewer nats per edge than this are faint.
FAINT = 0.3
_PAST_MINIMUM = 1.3
_PATIENCE = 1.5


def is_faint(search: SearchState, found: Solution, saving: float = FAINT) -> bool:
    # A bare likelihood does not pay for the labels, so even groups cut from noise would seem to save much.
    labels = search.graph.n_nodes * math.log(effective_groups(found.levels[0])) if search.model.needs_groups else 0
    return search.partition.one_group_entropy - found.entropy - labels < saving * len(search.graph.edges)


def flat_entropy(search: SearchState, labels: np.ndarray) -> float:
    search.assign_flat(search.rules.fine_enough(labels, search.plan.n_groups))
    return search.editor.entropy


def with_groups(search: SearchState, stages: list[Solution]) -> list[Solution]:
    """One group is already stored as an answer. Faint groups may beat it only after refinement, so keep those."""
    return [stage for stage in stages if stage.n_groups > search.rules.fewest] or stages


def from_start(search: SearchState, labels: np.ndarray) -> Stepwise[Solution]:
    stages = yield from agglomerate(search, labels, past_minimum=math.inf if search.plan.n_groups else _PAST_MINIMUM)
    if not search.plan.criterion:
        stages = with_groups(search, stages)
    return (yield from choose(search, stages, bisecting=bool(search.plan.criterion)))


def choose(search: SearchState, stages: list[Solution], *, bisecting: bool) -> Stepwise[Solution]:
    if search.plan.n_groups:
        stages = stages[-1:]
    best = (yield from bisect(search, stages)) if bisecting else lowest(stages)
    if not search.model.nested:
        return best
    if bisecting:
        stages = [*(stage for stage in stages if stage.n_groups > best.n_groups), best]
    # Refinement soon makes up for a stage that was skipped, but none follows a bisection.
    return (yield from best_hierarchy(search, stages, 1 if bisecting or search.tiny else 2))


def refine_from(search: SearchState, found: Solution) -> Pass:
    search.assign(found.levels)
    slowly = search.model.nested or (search.sweep_mode is not SweepMode.QUICK and is_faint(search, found))
    yield from refine(search, _PATIENCE if slowly else 1)
