"""The attempts of the default fit. Each goes from labels that are too fine to their agglomeration's best stage."""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.diagnostics.agreement import effective_groups
from sbm_engine.models.catalog import Family
from sbm_engine.search.agglomeration import agglomerate, best_hierarchy, bisect
from sbm_engine.search.refinement import refine
from sbm_engine.search.search_state import SearchState, Solution, SweepMode, lowest
from sbm_engine.search.spectral import PROBE, THOROUGH, cut_into, cut_where_heavy, residual, spread

# Groups that save fewer nats per edge than this are faint.
FAINT = 0.3
_PAST_MINIMUM = 1.3
_PATIENCE = 1.5

_DEEPER_ROUNDS = 6
# Walks on noise grow at 1.
_GROWING = 1.1
# With fewer groups than this share of √E, or than a handful, their cost is not what keeps them few.
_ROOMY, _HANDFUL = 0.1, 6
# With fewer edges, walks are too noisy to say that nothing remains, and looking costs little.
_TOO_FEW_TO_TELL = 12_000
_WIDESPREAD = 0.5
_PARTS = 40
# Nats per edge. An attempt is refined if it comes this close to the best, and another follows if it gains as much.
_MARGIN = 0.001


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


def look_deeper(search: SearchState) -> Pass:
    """Make further attempts for as long as walks find structure that the groups leave unexplained.

    Clumps gather neighbours, and a split divides one group. So both miss groups that differ only in how they link to
    others that are not yet told apart, as in pairs or rings. Here many groups are cut at once, and agglomerated again.
    """
    margin = _MARGIN * len(search.graph.edges)
    for _ in range(_DEEPER_ROUNDS):
        best = search.best
        if best is None or search.time_spent() > 0.5 or (finer := (yield from _finer(search, best))) is None:
            return
        found = yield from from_start(search, finer)
        if found.score < best.score + margin:
            yield from refine_from(search, found)
        if search.best is None or search.best.score >= best.score - margin:
            return


def _finer(search: SearchState, best: Solution) -> Stepwise[np.ndarray | None]:
    """Finer labels that are worth an attempt, or None. It also sets the sweep mode for that attempt."""
    graph, labels, generator = search.graph, best.levels[0], search.generator
    # The assortative model leaves most structure unexplained on purpose, so it looks only if it has found very little.
    if search.model.family is Family.PLANTED and not is_faint(search, best, FAINT / 2):
        return None
    roomy = best.n_groups < max(_HANDFUL, _ROOMY * math.sqrt(len(graph.edges)))
    # A number of groups that is given or chosen by a criterion says nothing of that, unless they are faint too.
    roomy = roomy and (not search.plan.fixed or is_faint(search, best))
    faint = roomy and is_faint(search, best)
    # After a faint success there may be more, just below what walks can show.
    hopeful = (faint and search.sweep_mode is SweepMode.ANNEALED) or (roomy and len(graph.edges) < _TOO_FEW_TO_TELL)
    if not hopeful and not faint:
        probe = yield from residual(graph, labels, PROBE, generator)
        if probe.growth < _GROWING:
            return None
        # A real network always has some structure left, such as triangles or hubs that avoid repeated edges.
        # So unless that is widespread and more groups are cheap, the cut must pay as it is.
        if not roomy or spread(graph, labels, probe.points) < _WIDESPREAD:
            search.sweep_mode, finer = SweepMode.QUICK, cut_where_heavy(graph, labels, probe.points, generator)
            exact = not (search.model.nested or search.model.cells_use_sizes)  # no flat model stands in for it
            whole = best.entropy if exact else flat_entropy(search, labels)
            return finer if flat_entropy(search, finer) < whole else None
    left = yield from residual(graph, labels, THOROUGH, generator)
    if left.growth < _GROWING and not hopeful:
        return None
    search.sweep_mode = SweepMode.ANNEALED
    parts = _PARTS if left.growth >= _GROWING else 4 * best.n_groups
    if search.plan.n_groups:
        # Groups that exist only to make up the number are tiny, and cutting them adds nothing.
        parts = round((parts + search.plan.n_groups) * best.n_groups / effective_groups(labels))
    return cut_into(parts, labels, left.points, generator)
