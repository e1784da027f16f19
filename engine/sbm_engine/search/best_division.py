"""Where the default fit has found no groups: the division that comes nearest to paying, for the curve to show.

Left to itself, a search for it would end by cutting off a node or two, which costs little and says nothing. So here
no group may shrink below the share that makes a real division.
"""

import math

import numpy as np

from sbm_engine.partitions import without_gaps
from sbm_engine.search.editor import Pass
from sbm_engine.search.refinement import refine
from sbm_engine.search.search_state import REAL_SHARE, SearchState
from sbm_engine.search.spectral import residue

_WALKS_IF_TINY = 3
_BETAS = (0.6, 0.7, 0.8, 1, 1.2, 1.5, 2, 3, math.inf, math.inf)
# Enough for a node to weigh every group.
_TRIALS = 10


def best_division(search: SearchState) -> Pass:
    """Should one pay after all, it is refined as any answer is."""
    graph, types = search.graph, search.rules.types
    # Walks find what structure there is. In a network with none, it is cheapest to part one type by degree.
    for _ in range(_WALKS_IF_TINY if search.tiny else 1):
        walks = yield from residue(graph, types, search.generator, thorough=False)
        yield from _anneal(search, _upper_half(types, walks.points.sum(axis=1)))
    yield from _anneal(search, _upper_half(types, np.diff(graph.starts)) & (types == np.bincount(types).argmin()))
    if search.best and not search.found_no_groups:
        search.assign(search.best.levels)
        yield from refine(search)


def _anneal(search: SearchState, apart: np.ndarray) -> Pass:
    search.assign([search.rules.separated(without_gaps(2 * search.rules.types + apart))])
    for beta in _BETAS:
        if search.time_spent() < 0.9:
            yield from search.editor.move_items(0, beta, _TRIALS, 1.0, fixed=True, least_share=REAL_SHARE)
    search.keep()


def _upper_half(types: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Which nodes lie above the median of their type."""
    sizes, ranks = np.bincount(types), np.empty(len(types), np.int64)
    ranks[np.lexsort((values, types))] = np.arange(len(types))
    return ranks >= (np.cumsum(sizes) - sizes / 2)[types]
