"""The two methods that agglomerate: the default pipeline, and the heuristic of Peixoto 2014 alone."""

import math
from collections.abc import Callable, Generator
from functools import partial

import numpy as np
from scipy.special import entr

from sbm_engine.partitions import block_matrix, count_groups
from sbm_engine.search.agglomeration import agglomerate, bisect, coarsen
from sbm_engine.search.editor import Pass
from sbm_engine.search.embedding import clustered, cut_by_profiles, has_signals, list_kin, shapes_of
from sbm_engine.search.hierarchy import best_hierarchy
from sbm_engine.search.refinement import descend, refine
from sbm_engine.search.search_state import Found, SearchState, lowest
from sbm_engine.search.spectral import FAINT_STEPS, spectral_labels, subdivided
from sbm_engine.state.graph import Graph

_CHEAP = 5_000
# Groups that save fewer nats an edge than this are faint.
_FAINT = 0.3
_FAINT_GROUPS = 24
_SUBDIVISIONS = 4
# In a group with more edges than this, a split by a few Gibbs sweeps may miss what only the values show.
_HARD_TO_SPLIT = 400
# A cut that finds hidden groups costs less than this share of what a random one does.
_PROMISING = 0.65
# A network with this share of all possible edges counts as complete.
_COMPLETE = 0.8
# Two starts have found the same groups if their savings differ by less than this share.
_AGREEMENT = 0.02

Cutter = Callable[[Graph, np.ndarray, np.random.Generator], Generator[None, None, np.ndarray]]


def automatic(search: SearchState) -> Pass:
    plan = search.plan
    fixed = plan.n_groups is not None or plan.criterion is not None
    if plan.start and plan.n_groups in (None, count_groups(plan.start[0])) and not plan.criterion:
        search.assign(plan.start)
        search.keep()
        if has_signals(search.graph) and _says_little(search.graph, plan.start[0]):
            yield from _go_blind(search)
        yield from refine(search, fixed=fixed)
        return
    search.thorough = False
    if plan.start:
        best = yield from _from_start(search, plan.start[0])
    else:
        best = yield from _from_scratch(search)
    search.assign(best.levels)
    yield from refine(search, fixed=fixed, patience=2 if search.model.nested or _faint(search, best) else 1)


def _from_scratch(search: SearchState) -> Generator[None, None, Found]:
    graph, fewest, tried = search.graph, 3 * (search.plan.n_groups or 1), []
    # Where nearly every pair is linked, only the values can tell the nodes apart.
    by_edges = not has_signals(graph) or len(graph.links) < _COMPLETE * (graph.n_nodes - 1) ** 2 * (1 + graph.directed)
    if by_edges:
        tried.append((yield from _from_start(search, (yield from coarsen(search, fewest)))))
    # Clumps suit assortative groups. Single nodes are tried too where that is cheap.
    if _cheap(search):
        tried.append((yield from _from_start(search, np.arange(graph.n_nodes))))
    if by_edges and _faint(search, lowest(tried)) and search.time_spent() < 0.5:
        search.thorough, count = True, min(_FAINT_GROUPS + (search.plan.n_groups or 0), graph.n_nodes)
        labels = yield from spectral_labels(graph, count, FAINT_STEPS, search.generator)
        tried.append((yield from _from_start(search, labels)))
        tried.append((yield from _cut_finer(search, lowest(tried), subdivided)))
    for classes in (term.classes for term in graph.extras.terms if term.classes is not None):
        if search.time_spent() < 0.5:
            both = lowest(tried).levels[0] * count_groups(classes) + classes if tried else classes
            tried.append((yield from _from_start(search, np.unique(both, return_inverse=True)[1])))
    if has_signals(graph) and (not tried or search.time_spent() < 0.5):
        return (yield from _by_values(search, tried, fewest))
    return lowest(tried)


def _by_values(search: SearchState, tried: list[Found], fewest: int) -> Generator[None, None, Found]:
    """Where the edges say little, the values must give a start. Elsewhere they may still divide the groups."""
    graph, scores = search.graph, [math.inf]
    if tried and not _says_little(graph, lowest(tried).levels[0]):
        best = lowest(tried)
        large = len(graph.edges) > _HARD_TO_SPLIT * best.n_groups
        return (yield from _cut_finer(search, best, cut_by_profiles, wary=True)) if large else best
    search.thorough = True
    yield from _go_blind(search)
    for shape in shapes_of(graph):
        tried.append((yield from _from_start(search, (yield from clustered(graph, fewest, shape, search.generator)))))
        best, score = lowest(tried), tried[-1].score
        confirmed = abs(score - min(scores)) < _AGREEMENT * (search.partition.one_group_entropy - score)
        if confirmed or not _faint(search, best) or search.time_spent() > 0.5:
            break
        scores.append(score)
    best = yield from _cut_finer(search, best, cut_by_profiles)
    return (yield from _cut_finer(search, best, partial(cut_by_profiles, within=True)))


def _go_blind(search: SearchState) -> Pass:
    """Let nodes find their candidates otherwise than through their neighbours."""
    search.editor.blind = True
    yield from list_kin(search.graph)


def _says_little(graph: Graph, labels: np.ndarray) -> bool:
    """Whether the group at one end of an edge tells little of that at the other, beyond what the types do."""
    information = []
    for each in (labels, graph.rules.types):
        cells = block_matrix(graph.edges, each, True)
        shares = (cells if graph.directed else (cells + cells.T) / 2) / len(graph.edges)
        information.append(entr(shares.sum(axis=0)).sum() + entr(shares.sum(axis=1)).sum() - entr(shares.data).sum())
    return information[0] - information[1] < _FAINT


def _cut_finer(search: SearchState, best: Found, cut: Cutter, *, wary: bool = False) -> Generator[None, None, Found]:
    """Cut all groups at once and merge them again, for as long as that gains. If wary, the first must be promising."""
    for index in range(_SUBDIVISIONS):
        labels = yield from cut(search.graph, best.levels[0], search.generator)
        if wary and not index and not _promising(search, best.levels[0], labels):
            break
        found = yield from _from_start(search, labels)
        gained, best = found.score < best.score, lowest([best, found])
        if not (gained or _cheap(search)) or search.time_spent() > 0.5:
            break
    return best


def _promising(search: SearchState, whole: np.ndarray, parts: np.ndarray) -> bool:
    """Whether a cut costs clearly less than one into parts of the same sizes, drawn at random."""
    shuffled = np.empty_like(parts)
    shuffled[np.lexsort((search.generator.random(len(whole)), whole))] = parts[np.argsort(whole)]
    entropies = []
    for labels in (whole, parts, shuffled):
        search.assign_flat(search.rules.fine_enough(labels, search.plan.n_groups))
        entropies.append(search.editor.entropy)
    return entropies[1] - entropies[0] < _PROMISING * (entropies[2] - entropies[0])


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
