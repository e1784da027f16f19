"""The default fit's further attempts when the edges carry values, which clumps and random walks ignore."""

import math

import numpy as np
from scipy.special import entr

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.partitions import block_matrix
from sbm_engine.search.attempts import FAINT, flat_entropy, from_start, is_faint
from sbm_engine.search.embedding import clustered, cut_by_profiles, has_signals, list_similar_nodes, shapes_of
from sbm_engine.search.points import seeded_clusters
from sbm_engine.search.search_state import SearchState, Solution, SweepMode, lowest
from sbm_engine.state.graph import Graph

_SUBDIVISIONS = 4
# In a group with more edges than this, a split by a few Gibbs sweeps may miss what only the values show.
_HARD_TO_SPLIT = 400
# A cut that finds hidden groups costs less than this share of what a random one does.
_PROMISING = 0.65
# A network with this share of all possible edges counts as complete.
_COMPLETE = 0.8
# Two starts have found the same groups if their savings differ by less than this share.
_AGREEMENT = 0.02
# A factor may have a group at each end, and the start should be finer still.
_CLUSTERS_PER_AXIS = 4


def edges_matter(graph: Graph) -> bool:
    """Whether the edges themselves are informative. If nearly every pair is linked, only their values are."""
    if any(term.points is not None for term in graph.extras.terms):
        return False
    return not has_signals(graph) or len(graph.links) < _COMPLETE * (graph.n_nodes - 1) ** 2 * (1 + graph.directed)


def by_points(search: SearchState, fewest: int) -> Stepwise[list[Solution]]:
    """An attempt for each term that gives the nodes points, from small clusters of them."""
    tried = []
    for term in search.graph.extras.terms:
        if term.points is not None:
            search.sweep_mode, search.editor.unguided = SweepMode.THOROUGH, True
            count = min(max(_CLUSTERS_PER_AXIS * term.points.shape[1], fewest), len(term.points))
            labels = np.zeros(search.graph.n_nodes, np.int32)
            labels[term.covariates[0].pairs[:, 0]] = yield from seeded_clusters(term.points, count, search.generator)
            tried.append((yield from from_start(search, labels)))
    return tried


def by_values(search: SearchState, tried: list[Solution], fewest: int) -> Stepwise[Solution]:
    """Where the edges say little, the values must give a start. Elsewhere they may still divide the groups."""
    graph, scores = search.graph, [math.inf]
    if tried and not is_uninformative(graph, lowest(tried).levels[0]):
        best = lowest(tried)
        large = len(graph.edges) > _HARD_TO_SPLIT * best.n_groups
        return (yield from _cut_finer(search, best, cautious=True)) if large else best
    search.sweep_mode = SweepMode.THOROUGH
    yield from ignore_neighbours(search)
    for shape in shapes_of(graph):
        tried.append((yield from from_start(search, (yield from clustered(graph, fewest, shape, search.generator)))))
        best, score = lowest(tried), tried[-1].score
        confirmed = abs(score - min(scores)) < _AGREEMENT * (search.partition.one_group_entropy - score)
        if confirmed or not is_faint(search, best) or search.time_spent() > 0.5:
            break
        scores.append(score)
    best = yield from _cut_finer(search, best)
    return (yield from _cut_finer(search, best, within=True))


def ignore_neighbours(search: SearchState) -> Pass:
    """Make nodes draw their candidate groups without relying on their neighbours."""
    search.editor.unguided = True
    yield from list_similar_nodes(search.graph)


def is_uninformative(graph: Graph, labels: np.ndarray) -> bool:
    """Whether the group at one end of an edge tells little of that at the other, beyond what the types do."""
    information = []
    for each in (labels, graph.rules.types):
        cells = block_matrix(graph.edges, each, True)
        shares = (cells if graph.directed else (cells + cells.T) / 2) / len(graph.edges)
        information.append(entr(shares.sum(axis=0)).sum() + entr(shares.sum(axis=1)).sum() - entr(shares.data).sum())
    return information[0] - information[1] < FAINT


def _cut_finer(
    search: SearchState, best: Solution, *, cautious: bool = False, within: bool = False
) -> Stepwise[Solution]:
    """Cut all groups and merge them again, for as long as S falls. If `cautious`, the first cut must be promising."""
    for index in range(_SUBDIVISIONS):
        labels = yield from cut_by_profiles(search.graph, best.levels[0], search.generator, within=within)
        if cautious and not index and not _promising(search, best.levels[0], labels):
            break
        found = yield from from_start(search, labels)
        gained, best = found.score < best.score, lowest([best, found])
        if not (gained or search.tiny) or search.time_spent() > 0.5:
            break
    return best


def _promising(search: SearchState, whole: np.ndarray, parts: np.ndarray) -> bool:
    """Whether a cut costs clearly less than one into parts of the same sizes, drawn at random."""
    shuffled = np.empty_like(parts)
    shuffled[np.lexsort((search.generator.random(len(whole)), whole))] = parts[np.argsort(whole)]
    entropies = [flat_entropy(search, labels) for labels in (whole, parts, shuffled)]
    return entropies[1] - entropies[0] < _PROMISING * (entropies[2] - entropies[0])
