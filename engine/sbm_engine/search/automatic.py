"""The two methods that agglomerate: the default pipeline, and the heuristic of Peixoto 2014 alone."""

from collections.abc import Generator

import numpy as np

from sbm_engine.models.catalog import Family
from sbm_engine.partitions import count_groups
from sbm_engine.search.agglomeration import agglomerate
from sbm_engine.search.attempts import choose, from_start, refine_from
from sbm_engine.search.best_division import best_division
from sbm_engine.search.by_values import by_points, by_values, edges_tell, go_blind, says_little
from sbm_engine.search.coarsening import coarsen
from sbm_engine.search.communities import by_resolution, only_communities
from sbm_engine.search.deepening import look_deeper
from sbm_engine.search.editor import Pass
from sbm_engine.search.embedding import has_signals
from sbm_engine.search.refinement import descend, polish, refine
from sbm_engine.search.search_state import Care, Found, SearchState, lowest


def automatic(search: SearchState) -> Pass:
    plan, undivided, search.editor.shortlists = search.plan, search.best, True
    if plan.start and plan.n_groups in (None, count_groups(plan.start[0])) and not plan.criterion:
        search.assign(plan.start)
        search.keep()
        if has_signals(search.graph) and says_little(search.graph, plan.start[0]):
            yield from go_blind(search)
        yield from refine(search)
    else:
        search.care = Care.HASTY
        first = yield from from_start(search, plan.start[0]) if plan.start else _from_scratch(search)
        yield from refine_from(search, first)
        if edges_tell(search.graph):
            yield from look_deeper(search)
    if search.model.family is Family.PLANTED:
        yield from only_communities(search, undivided)
    if search.found_no_groups:
        yield from best_division(search)
    yield from polish(search)
    if search.best:
        # Whoever watches should be left with the answer, and not with the last attempt.
        search.assign(search.best.levels)
        search.phase = "refining"


def _from_scratch(search: SearchState) -> Generator[None, None, Found]:
    graph, fewest, tried = search.graph, 3 * (search.plan.n_groups or 1), []
    if search.model.family is Family.PLANTED and not search.plan.n_groups:
        tried.append((yield from by_resolution(search)))
    elif edges_tell(graph):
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
