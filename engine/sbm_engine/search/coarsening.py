"""Gathering clumps into larger ones, by the Louvain method's local moves on modularity (Blondel et al. 2008).

A clump's volume is its number of edge ends. `scale` takes the place of modularity's 2E, and so sets how large clumps
grow. A larger clump is named after one of its parts, and `joined` says which each part belongs to. The default fit
takes its first labels from these clumps, and refinement moves each of them as a whole.
"""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Stepwise
from sbm_engine.jit import inline, kernel
from sbm_engine.moves.workspace import Workspace
from sbm_engine.partitions import count_groups, without_gaps
from sbm_engine.search.batch import Batch
from sbm_engine.search.editor import Editor
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.bundle import clear, tally
from sbm_engine.state.clumps import Clumps
from sbm_engine.state.graph import Graph, fetch_ahead
from sbm_engine.state.level import Level

# Clumps that choose at the same time can swap for ever. So they choose in small blocks, or one by one if few.
_FEWEST_BLOCKS = 6
_BLOCK_LINKS = 500_000
_SMALL = 200_000
_COARSENINGS = 12
_FINER_IF_NESTED = 3
# As a share of the most groups that the model can resolve.
_RESOLUTION = 0.15
# As a share of a typical clump's edge ends.
_POOLED_SHARE = 0.3


@inline
def _commit(batch: Batch, index: int) -> None:
    """Join a clump to its target if that still raises modularity. `deltas` holds the inner links gained."""
    clumps, clump, target = batch.clumps, batch.subjects[index], batch.targets[index]
    if target >= 0 and clumps.volumes[target]:
        volume, source = clumps.own_volumes[clump], clumps.joined[clump]
        if batch.deltas[index] * clumps.scale > volume * (clumps.volumes[target] - clumps.volumes[source] + volume):
            clumps.volumes[source] -= volume
            clumps.volumes[target] += volume
            clumps.joined[clump] = target
            batch.changes += 1


@kernel
def _propose_joins(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    graph, bundle, clumps = level.graph, work.bundle, batch.clumps
    single = clumps.count == graph.n_nodes
    for index in range(start, stop):
        clump, inner = batch.subjects[index], 0
        clear(bundle)
        for at in range(clumps.starts[clump], clumps.starts[clump + 1]):
            node = clumps.nodes[at]
            fetch_ahead(graph, clumps.nodes, at, graph.n_nodes, clumps.joined if single else clumps.of_nodes)
            for link in range(graph.starts[node], graph.starts[node + 1]):
                other = graph.links[link] >> graph.shift
                if not single:
                    other = clumps.of_nodes[other]
                tally(bundle, clumps.joined[other], 1)
                inner += other == clump
        source, volume = clumps.joined[clump], clumps.own_volumes[clump]
        held, price, best = bundle.counts[source] - inner, volume / clumps.scale, -1
        highest = held - price * (clumps.volumes[source] - volume)
        for at in range(bundle.size):
            option = bundle.keys[at]
            if bundle.counts[option] > highest and option != source:
                gain = bundle.counts[option] - price * clumps.volumes[option]
                if gain > highest and clumps.groups[option] == clumps.groups[clump]:
                    best, highest, batch.deltas[index] = option, gain, bundle.counts[option] - held
        batch.targets[index] = best
        if clumps.at_once:
            _commit(batch, index)


@kernel
def _commit_joins(batch: Batch, start: int, stop: int) -> None:
    for index in range(start, stop):
        _commit(batch, index)


def grown(editor: Editor, clumps: Clumps, groups: np.ndarray, scale: float, passes: int = 2) -> Stepwise[Clumps]:
    """Larger clumps, each within one of `groups`. It starts from `clumps.joined`, and changes that."""
    team, graph, count = editor.team, editor.partition.graph, clumps.count
    clumps.groups, clumps.scale, clumps.at_once = groups[clumps.first_nodes()], scale, len(graph.links) < _SMALL
    clumps.own_volumes = np.bincount(clumps.of_nodes, np.diff(graph.starts))
    clumps.volumes = np.bincount(clumps.joined, clumps.own_volumes, count)
    size = count if clumps.at_once else -(-count // max(_FEWEST_BLOCKS, len(graph.links) // _BLOCK_LINKS))
    # In order of storage from a random point: a shuffle would cost a cache miss a node.
    batch = team.prepare((np.arange(count) - editor.generator.integers(count)) % count, 0, 0)
    batch.clumps = clumps
    for _ in range(passes):
        batch.changes = 0
        for start in range(0, count, size):
            stop, effort = min(start + size, count), 0 if clumps.at_once else len(graph.links) * size / count
            team.propose(_propose_joins, editor.partition.bottom, start, stop, effort)
            if not clumps.at_once:
                _commit_joins(batch, start, stop)
            yield
        if batch.changes * 50 <= count:
            break
    return Clumps(clumps.joined[clumps.of_nodes])


def purified(editor: Editor, clumps: Clumps, scale: float, passes: int) -> Stepwise[Clumps]:
    """The clumps after single nodes have changed between them."""
    nodes = Clumps(np.arange(len(clumps.nodes)))
    nodes.joined = clumps.first_nodes()[clumps.of_nodes]
    return (yield from grown(editor, nodes, np.zeros(nodes.count), scale, passes))


def coarsen(search: SearchState, fewest: int) -> Stepwise[np.ndarray]:
    """Labels that skip the first and slowest rounds: clumps well below the size of a group, at least `fewest`."""
    graph, editor = search.graph, search.editor
    clumps, together, degrees = Clumps(np.arange(graph.n_nodes)), np.zeros(graph.n_nodes), np.diff(graph.starts)
    # A flat model resolves at most about √E groups, and a nested one more.
    most_groups = math.sqrt(len(graph.edges) + 1) * (_FINER_IF_NESTED if search.model.nested else 1)
    scale = max(1.0, len(graph.links) / (_RESOLUTION * most_groups))
    sample, inner = graph.edges[:: 1 + len(graph.edges) // 100_000].T, 0
    for depth in range(_COARSENINGS):
        finer = clumps
        clumps = yield from grown(editor, clumps, together, scale)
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
    pooled = pool_small_components(clumps, graph)
    return pooled if count_groups(pooled) >= fewest else clumps.of_nodes


def pool_small_components(clumps: Clumps, graph: Graph) -> np.ndarray:
    """Small components, packed by their degrees into larger clumps. Merging them would take many rounds."""
    labels, sizes = clumps.of_nodes, np.bincount(clumps.of_nodes)
    volumes, ends = np.bincount(labels, np.diff(graph.starts)), np.take(labels, graph.edges.T)
    usual = _POOLED_SHARE * (volumes @ volumes + 1) / (volumes.sum() + 1)
    linked = 2 * np.bincount(ends[0], ends[0] == ends[1], clumps.count) < volumes
    small = np.flatnonzero(~linked & (volumes < usual))
    small = small[np.argsort((volumes / sizes)[small], kind="stable")]
    renamed = np.arange(clumps.count)
    renamed[small] = clumps.count + np.ceil(np.cumsum(volumes[small]) / usual)
    return without_gaps(renamed)[labels]
