"""Clumps: small, tightly knit sets of nodes within a group, found by local moves on modularity (Blondel et al. 2008).

They are only candidates, for a first coarsening and for moving many nodes at once. The model has the last word.
"""

from collections.abc import Iterator

import numpy as np

from sbm_engine.jit import Ints, Longs, Struct, kernel
from sbm_engine.state.bundle import Bundle, clear, tally
from sbm_engine.state.graph import Graph

_EFFORT = 3_000_000


class Clumps(Struct):
    count: int
    of_nodes: Ints
    starts: Ints
    nodes: Ints  # clump after clump
    groups: Ints  # by node; a clump stays within one
    # While clumps gather into larger ones:
    order: Ints
    joined: Ints  # by node
    volumes: Longs
    moves: int

    def __init__(self, graph: Graph, groups: np.ndarray) -> None:
        """Each node alone."""
        self.graph, self.groups = graph, groups
        self._take(np.arange(graph.n_nodes))

    def _take(self, labels: np.ndarray) -> None:
        used = np.bincount(labels) > 0
        self.of_nodes, self.count = (np.cumsum(used) - 1)[labels], int(used.sum())
        self.starts, self.nodes = np.zeros(self.count + 2, np.int32), np.empty(len(labels), np.int32)
        _list_nodes(self)

    def grow(self, bundle: Bundle, volume: float, passes: int, generator: np.random.Generator) -> Iterator[None]:
        """Gather into larger clumps. Two sets join if their links outnumber their volumes' product over `volume`."""
        self.joined = self.of_nodes.copy()
        yield from self._settle(bundle, volume, passes, generator)

    def purify(self, bundle: Bundle, volume: float, passes: int, generator: np.random.Generator) -> Iterator[None]:
        """Let single nodes change clumps."""
        self.joined = self.nodes[self.starts[self.of_nodes]]
        self._take(np.arange(self.graph.n_nodes))
        yield from self._settle(bundle, volume, passes, generator)

    def _settle(self, bundle: Bundle, volume: float, passes: int, generator: np.random.Generator) -> Iterator[None]:
        graph = self.graph
        # In order of storage from a random point: a shuffle would cost a cache miss a node.
        self.order = np.roll(np.arange(self.count), generator.integers(self.count))
        self.volumes = np.bincount(self.joined, np.diff(graph.starts))
        size = max(1, self.count * _EFFORT // (len(graph.links) + graph.n_nodes))
        for _ in range(passes):
            self.moves = 0
            for start in range(0, self.count, size):
                _join(self, graph, bundle, float(volume), start, min(start + size, self.count))
                yield
            if self.moves * 50 <= self.count:
                break
        self._take(self.joined)


@kernel
def _list_nodes(clumps: Clumps) -> None:
    starts = clumps.starts
    for node in range(len(clumps.nodes)):
        starts[clumps.of_nodes[node] + 2] += 1
    for clump in range(clumps.count):
        starts[clump + 2] += starts[clump + 1]
    for node in range(len(clumps.nodes)):
        clumps.nodes[starts[clumps.of_nodes[node] + 1]] = node
        starts[clumps.of_nodes[node] + 1] += 1


@kernel
def _join(clumps: Clumps, graph: Graph, bundle: Bundle, scale: float, start: int, stop: int) -> None:
    joined, volumes = clumps.joined, clumps.volumes
    for index in range(start, stop):
        clump = clumps.order[index]
        first, last = clumps.starts[clump], clumps.starts[clump + 1]
        old, group = joined[clumps.nodes[first]], clumps.groups[clumps.nodes[first]]
        volume = inner = 0
        clear(bundle)
        for at in range(first, last):
            node = clumps.nodes[at]
            volume += graph.starts[node + 1] - graph.starts[node]
            for link in range(graph.starts[node], graph.starts[node + 1]):
                other = graph.links[link] >> graph.shift
                tally(bundle, joined[other], 1)
                if last - first > 1:
                    inner += clumps.of_nodes[other] == clump
        volumes[old] -= volume
        best, highest = old, bundle.counts[old] - inner - volume * volumes[old] / scale
        for at in range(bundle.size):
            option = bundle.keys[at]
            gain = bundle.counts[option] - volume * volumes[option] / scale
            if gain > highest and option != old and clumps.groups[clumps.nodes[clumps.starts[option]]] == group:
                best, highest = option, gain
        volumes[best] += volume
        if best != old:
            clumps.moves += 1
            for at in range(first, last):
                joined[clumps.nodes[at]] = best
