"""The two methods that agglomerate: the default pipeline, and the heuristic of Peixoto 2014 alone."""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.models.catalog import Family
from sbm_engine.partitions import count_groups, without_gaps
from sbm_engine.search.agglomeration import agglomerate
from sbm_engine.search.attempts import choose, from_start, look_deeper, refine_from
from sbm_engine.search.by_values import by_points, by_values, edges_matter, ignore_neighbours, is_uninformative
from sbm_engine.search.coarsening import coarsen
from sbm_engine.search.communities import by_resolution, only_communities
from sbm_engine.search.embedding import has_signals
from sbm_engine.search.refinement import descend, polish, refine
from sbm_engine.search.search_state import REAL_SHARE, SearchState, Solution, SweepMode, lowest
from sbm_engine.search.spectral import PROBE, residual

_WALKS_IF_TINY = 3
_DIVISION_BETAS = (0.6, 0.7, 0.8, 1, 1.2, 1.5, 2, 3, math.inf, math.inf)
# Enough for a node to weigh every group.
_DIVISION_TRIALS = 10


def automatic(search: SearchState) -> Pass:
    plan, undivided, search.editor.shortlists = search.plan, search.best, True
    if plan.start and plan.n_groups in (None, count_groups(plan.start[0])) and not plan.criterion:
        search.assign(plan.start)
        search.keep()
        if has_signals(search.graph) and is_uninformative(search.graph, plan.start[0]):
            yield from ignore_neighbours(search)
        yield from refine(search)
    else:
        search.sweep_mode = SweepMode.QUICK
        first = yield from from_start(search, plan.start[0]) if plan.start else _from_scratch(search)
        yield from refine_from(search, first)
        if edges_matter(search.graph):
            yield from look_deeper(search)
    if search.model.family is Family.PLANTED:
        yield from only_communities(search, undivided)
    if search.found_no_groups:
        yield from _best_division(search)
    yield from polish(search)
    if search.best:
        # A live view should end on the answer, and not on the last attempt.
        search.assign(search.best.levels)
        search.phase = "refining"


def _from_scratch(search: SearchState) -> Stepwise[Solution]:
    graph, fewest, tried = search.graph, 3 * (search.plan.n_groups or 1), []
    if search.model.family is Family.PLANTED and not search.plan.n_groups:
        tried.append((yield from by_resolution(search)))
    elif edges_matter(graph):
        tried.append((yield from from_start(search, (yield from coarsen(search, fewest)))))
    tried += yield from by_points(search, fewest)
    # Clumps suit assortative groups. Single nodes are tried too where that is cheap.
    if search.tiny:
        tried.append((yield from from_start(search, np.arange(graph.n_nodes))))
    for classes in (term.classes for term in graph.extras.terms if term.classes is not None):
        if search.time_spent() < 0.5:
            both = lowest(tried).levels[0] * count_groups(classes) + classes if tried else classes
            tried.append((yield from from_start(search, np.unique(both, return_inverse=True)[1])))
    if has_signals(graph) and (not tried or search.time_spent() < 0.5):
        return (yield from by_values(search, tried, fewest))
    return lowest(tried)


def agglomerative(search: SearchState) -> Pass:
    start = search.plan.start
    stages = yield from agglomerate(search, start[0] if start else np.arange(search.graph.n_nodes))
    search.assign((yield from choose(search, stages, bisecting=True)).levels)
    yield from descend(search, fixed=True)


def _best_division(search: SearchState) -> Pass:
    """If no groups were found, find the division that comes closest to lowering S, so that the curve can show it.

    No group may shrink below `REAL_SHARE`, or the search would merely cut off a node or two, which costs little and
    says nothing. If a division does lower the entropy after all, it is refined like any other answer.
    """
    graph, types = search.graph, search.rules.types
    # Walks find what structure there is. In a network with none, it is cheapest to split one type by degree.
    for _ in range(_WALKS_IF_TINY if search.tiny else 1):
        walks = yield from residual(graph, types, PROBE, search.generator)
        yield from _anneal_division(search, _upper_half(types, walks.points.sum(axis=1)))
    rarest = types == np.bincount(types).argmin()
    yield from _anneal_division(search, _upper_half(types, np.diff(graph.starts)) & rarest)
    if search.best and not search.found_no_groups:
        search.assign(search.best.levels)
        yield from refine(search)


def _anneal_division(search: SearchState, apart: np.ndarray) -> Pass:
    search.assign([search.rules.separated(without_gaps(2 * search.rules.types + apart))])
    for beta in _DIVISION_BETAS:
        if search.time_spent() < 0.9:
            yield from search.editor.move_items(0, beta, _DIVISION_TRIALS, 1.0, fixed=True, least_share=REAL_SHARE)
    search.keep()


def _upper_half(types: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Which nodes lie above the median of their type."""
    sizes, ranks = np.bincount(types), np.empty(len(types), np.int64)
    ranks[np.lexsort((values, types))] = np.arange(len(types))
    return ranks >= (np.cumsum(sizes) - sizes / 2)[types]
