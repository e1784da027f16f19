"""The default fit's further attempts where the edges carry values, to which clumps and walks are blind."""

import math
from collections.abc import Generator

import numpy as np
from scipy.special import entr

from sbm_engine.partitions import block_matrix
from sbm_engine.search.attempts import FAINT, flat_entropy, from_start, is_faint
from sbm_engine.search.editor import Pass
from sbm_engine.search.embedding import clustered, cut_by_profiles, has_signals, list_kin, shapes_of
from sbm_engine.search.points import nearest, unlike_nodes
from sbm_engine.search.search_state import Care, Found, SearchState, lowest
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


def edges_tell(graph: Graph) -> bool:
    """Where nearly every pair is linked, only the values can tell the nodes apart."""
    if any(term.points is not None for term in graph.extras.terms):
        return False
    return not has_signals(graph) or len(graph.links) < _COMPLETE * (graph.n_nodes - 1) ** 2 * (1 + graph.directed)


def by_points(search: SearchState, fewest: int) -> Generator[None, None, list[Found]]:
    """An attempt for each term that gives the nodes points, from small clusters of them."""
    tried = []
    for term in search.graph.extras.terms:
        if term.points is not None:
            search.care, search.editor.blind = Care.THOROUGH, True
            count = min(max(_CLUSTERS_PER_AXIS * term.points.shape[1], fewest), len(term.points))
            seeds = unlike_nodes(term.points, count, search.generator)
            labels = np.zeros(search.graph.n_nodes, np.int32)
            labels[term.sheets[0].pairs[:, 0]] = nearest(term.points, term.points[seeds])
            labels[term.sheets[0].pairs[seeds, 0]] = np.arange(count)
            tried.append((yield from from_start(search, labels)))
    return tried


def by_values(search: SearchState, tried: list[Found], fewest: int) -> Generator[None, None, Found]:
    """Where the edges say little, the values must give a start. Elsewhere they may still divide the groups."""
    graph, scores = search.graph, [math.inf]
    if tried and not says_little(graph, lowest(tried).levels[0]):
        best = lowest(tried)
        large = len(graph.edges) > _HARD_TO_SPLIT * best.n_groups
        return (yield from _cut_finer(search, best, wary=True)) if large else best
    search.care = Care.THOROUGH
    yield from go_blind(search)
    for shape in shapes_of(graph):
        tried.append((yield from from_start(search, (yield from clustered(graph, fewest, shape, search.generator)))))
        best, score = lowest(tried), tried[-1].score
        confirmed = abs(score - min(scores)) < _AGREEMENT * (search.partition.one_group_entropy - score)
        if confirmed or not is_faint(search, best) or search.time_spent() > 0.5:
            break
        scores.append(score)
    best = yield from _cut_finer(search, best)
    return (yield from _cut_finer(search, best, within=True))


def go_blind(search: SearchState) -> Pass:
    """Let nodes find their candidates otherwise than through their neighbours."""
    search.editor.blind = True
    yield from list_kin(search.graph)


def says_little(graph: Graph, labels: np.ndarray) -> bool:
    """Whether the group at one end of an edge tells little of that at the other, beyond what the types do."""
    information = []
    for each in (labels, graph.rules.types):
        cells = block_matrix(graph.edges, each, True)
        shares = (cells if graph.directed else (cells + cells.T) / 2) / len(graph.edges)
        information.append(entr(shares.sum(axis=0)).sum() + entr(shares.sum(axis=1)).sum() - entr(shares.data).sum())
    return information[0] - information[1] < FAINT


def _cut_finer(
    search: SearchState, best: Found, *, wary: bool = False, within: bool = False
) -> Generator[None, None, Found]:
    """Cut all groups at once and merge them again, for as long as that gains. If wary, the first must be promising."""
    for index in range(_SUBDIVISIONS):
        labels = yield from cut_by_profiles(search.graph, best.levels[0], search.generator, within=within)
        if wary and not index and not _promising(search, best.levels[0], labels):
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
