"""Each node's look-alikes: the few nodes whose neighbours are most like its own.

Similarity is the cosine between two nodes' lists of links, in which each node also counts as its own neighbour. It
depends on the network alone, so a chain may use it without a correction.
"""

import math

import numpy as np

from sbm_engine.jit import Floats, Ints, Struct, inline, kernel
from sbm_engine.state.graph import Graph

MOST = 8
# A hub's links are sampled, evenly, so that a node costs at most the square of this.
_MOST_LINKS = 48


class Lookalikes(Struct):
    counts: Ints
    nodes: Ints  # MOST for each node, the most alike first
    # Scratch for one node:
    shared: Floats
    touched: Ints
    n_touched: int
    scores: Floats

    def __init__(self, graph: Graph) -> None:
        count = graph.n_nodes
        self.counts, self.nodes = np.zeros(count, np.int32), np.zeros(count * MOST, np.int32)
        self.shared, self.touched, self.scores = np.zeros(count), np.zeros(count + 1, np.int32), np.zeros(MOST)
        _list_lookalikes(self, graph)


@inline
def _stride(graph: Graph, node: int) -> int:
    return 1 + (graph.starts[node + 1] - graph.starts[node] - 1) // _MOST_LINKS


@inline
def _credit(found: Lookalikes, other: int, amount: float) -> None:
    found.touched[found.n_touched] = other
    found.n_touched += found.shared[other] == 0
    found.shared[other] += amount


@inline
def _keep_if_close(found: Lookalikes, node: int, other: int, score: float) -> None:
    """One step of an insertion sort."""
    first, place = node * MOST, found.counts[node]
    while place and found.scores[place - 1] < score:
        if place < MOST:
            found.scores[place], found.nodes[first + place] = found.scores[place - 1], found.nodes[first + place - 1]
        place -= 1
    if place < MOST:
        found.scores[place], found.nodes[first + place] = score, other
        found.counts[node] = min(found.counts[node] + 1, MOST)


@kernel
def _list_lookalikes(found: Lookalikes, graph: Graph) -> None:
    starts, shift = graph.starts, graph.shift
    for node in range(graph.n_nodes):
        found.n_touched = 0
        for link in range(starts[node], starts[node + 1], max(_stride(graph, node), 1)):
            middle, stride = graph.links[link] >> shift, _stride(graph, graph.links[link] >> shift)
            # Two linked nodes each have the other for a neighbour, as well as themselves.
            _credit(found, middle, 2.0)
            for onward in range(starts[middle] + node % stride, starts[middle + 1], stride):
                # Both must point to the middle node, or both be pointed to by it.
                if (graph.links[onward] ^ graph.links[link]) & shift == shift:
                    _credit(found, graph.links[onward] >> shift, 1.0)
        for index in range(found.n_touched):
            other = found.touched[index]
            if other != node and graph.types[other] == graph.types[node]:
                links = starts[other + 1] - starts[other] + 1 + shift
                _keep_if_close(found, node, other, found.shared[other] / math.sqrt(links))
            found.shared[other] = 0.0
