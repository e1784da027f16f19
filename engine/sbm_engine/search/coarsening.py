"""The default fit's first labels, from clumps of neighbours."""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.partitions import count_groups, without_gaps
from sbm_engine.search.clump_growth import grown, purified
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.clumps import Clumps
from sbm_engine.state.graph import Graph

_COARSENINGS = 12
_FINER_IF_NESTED = 3
# As a share of the most groups that the model can resolve.
_RESOLUTION = 0.15
# Of the usual clump's edge ends.
_POOLED_SHARE = 0.3


def coarsen(search: SearchState, fewest: int) -> Generator[None, None, np.ndarray]:
    """Labels that skip the first and dearest rounds: clumps well below the size of a group, at least `fewest`."""
    graph, editor = search.graph, search.editor
    clumps, together, degrees = Clumps(np.arange(graph.n_nodes)), np.zeros(graph.n_nodes), np.diff(graph.starts)
    # A flat model resolves at most about √E groups, and a nested one more.
    most_groups = math.sqrt(len(graph.edges) + 1) * (_FINER_IF_NESTED if search.model.nested else 1)
    scale = max(1.0, len(graph.links) / (_RESOLUTION * most_groups))
    sample, inner = graph.edges[:: 1 + len(graph.edges) // 100_000].T, 0
    for depth in range(_COARSENINGS):
        finer = clumps
        clumps = yield from grown(editor, clumps, together, scale, 2)
        if depth:
            clumps = yield from purified(editor, clumps, scale, 3)
        if clumps.count < fewest:
            return finer.of_nodes
        # Clumps are counted by their share of the edges, so that small components do not matter.
        few = len(graph.links) ** 2 <= most_groups * (np.bincount(clumps.of_nodes, degrees) ** 2).sum()
        covered, inner = inner, int((clumps.of_nodes[sample[0]] == clumps.of_nodes[sample[1]]).sum())
        if few and clumps.count > 0.7 * finer.count and inner <= 1.03 * covered:
            break
        if not few and clumps.count > 0.4 * finer.count:
            scale *= 4
    pooled = with_crumbs_pooled(clumps, graph)
    return pooled if count_groups(pooled) >= fewest else clumps.of_nodes


def with_crumbs_pooled(clumps: Clumps, graph: Graph) -> np.ndarray:
    """Small components, packed by their degrees into larger clumps. Merging them would take many rounds."""
    labels, sizes = clumps.of_nodes, np.bincount(clumps.of_nodes)
    volumes, ends = np.bincount(labels, np.diff(graph.starts)), np.take(labels, graph.edges.T)
    usual = _POOLED_SHARE * (volumes @ volumes + 1) / (volumes.sum() + 1)
    linked = 2 * np.bincount(ends[0], ends[0] == ends[1], clumps.count) < volumes
    crumbs = np.flatnonzero(~linked & (volumes < usual))
    crumbs = crumbs[np.argsort((volumes / sizes)[crumbs], kind="stable")]
    renamed = np.arange(clumps.count)
    renamed[crumbs] = clumps.count + np.ceil(np.cumsum(volumes[crumbs]) / usual)
    return without_gaps(renamed)[labels]
