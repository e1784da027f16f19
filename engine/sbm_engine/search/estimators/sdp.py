"""The semidefinite relaxation of modularity, at low rank (Javanmard, Montanari and Ricci-Tersenghi 2016).

Each node has a unit vector, and Σ (A_ij - k_i k_j / 2E) v_i·v_j is made largest, one node at a time. The vectors are
then cut along their principal axis for two groups, and by k-means for more. It finds only assortative groups.
"""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.jit import Floats, Struct, kernel
from sbm_engine.pieces import in_pieces
from sbm_engine.search.editor import Pass
from sbm_engine.search.estimators.clustering import Estimate, k_means
from sbm_engine.search.estimators.counting import estimate
from sbm_engine.search.points import unit_length
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.graph import Graph

# √(2N) always holds the optimum, but the time grows with the rank, and far less does as well.
_RANK = 32
_MOST_SWEEPS, _SETTLED = 300, 1e-5


class Relaxation(Struct):
    graph: Graph
    rank: int
    vectors: Floats  # by node and axis
    total: Floats  # Σ k_j v_j
    pull: Floats  # scratch: the direction in which one node's vector gains most
    gain: float  # of the objective, in this sweep


@kernel
def _turn_vectors(state: Relaxation, start: int, stop: int) -> None:
    graph, rank, vectors, total, pull = state.graph, state.rank, state.vectors, state.total, state.pull
    for node in range(start, stop):
        at, degree = node * rank, graph.starts[node + 1] - graph.starts[node]
        for axis in range(rank):
            pull[axis] = degree * (degree * vectors[at + axis] - total[axis]) / max(len(graph.links), 1)
        for link in range(graph.starts[node], graph.starts[node + 1]):
            other = (graph.links[link] >> graph.shift) * rank
            for axis in range(rank if other != at else 0):
                pull[axis] += vectors[other + axis]
        length = 0.0
        for axis in range(rank):
            length += pull[axis] ** 2
        for axis in range(rank if length > 1e-20 else 0):
            change = pull[axis] / math.sqrt(length) - vectors[at + axis]
            vectors[at + axis] += change
            total[axis] += degree * change
            state.gain += pull[axis] * change


def relaxed(graph: Graph, rank: int, generator: np.random.Generator) -> Generator[None, None, np.ndarray]:
    """The vectors. A node without edges has none."""
    degrees = np.diff(graph.starts)
    vectors = unit_length(generator.standard_normal((graph.n_nodes, rank))) * (degrees > 0)[:, None]
    state = Relaxation(graph=graph, rank=rank, vectors=vectors.ravel(), total=degrees @ vectors, pull=np.zeros(rank))
    for _ in range(_MOST_SWEEPS):
        state.gain = 0.0
        yield from in_pieces(_turn_vectors, state, graph.n_nodes, (len(graph.links) + 4 * graph.n_nodes) * rank)
        if state.gain <= _SETTLED * len(graph.edges):
            break
    return state.vectors.reshape(-1, rank)


def sdp(search: SearchState) -> Pass:
    search.phase = "searching"
    rank = min(math.ceil(math.sqrt(2 * search.graph.n_nodes)), _RANK)
    vectors = yield from relaxed(search.graph, rank, search.generator)

    def rounded(n_groups: int) -> Estimate:
        if n_groups == 2:
            return np.outer(vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, -1], (1, -1))
        return (yield from k_means(vectors, n_groups, search.generator))

    yield from estimate(search, rounded)
