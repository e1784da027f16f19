"""The semidefinite relaxation of modularity, at low rank (Javanmard, Montanari and Ricci-Tersenghi 2016).

Each node has a unit vector, and Σ (A_ij - k_i k_j / 2E) v_i·v_j is made largest, one node at a time. The vectors are
then cut along their principal axis for two groups, and by k-means for more. It finds only assortative groups.

Free vectors see faint groups, but crowd into too few dimensions to hold many. So for more than two groups the problem
is also solved with non-negative vectors, and the cut of higher modularity is kept.
"""

import math
from functools import partial

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise, in_chunks
from sbm_engine.jit import Floats, Struct, kernel
from sbm_engine.search.estimators.counting import estimate
from sbm_engine.search.points import Estimate, k_means, unit_length
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.graph import Graph

# √(2N) always holds the optimum, but the time grows with the rank, and far less does as well.
_RANK = 32
_MOST_SWEEPS, _SETTLED = 300, 1e-5


class Relaxation(Struct):
    graph: Graph
    rank: int
    floor: float  # of a vector's entries: 0 or -∞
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
            pull[axis] = max(pull[axis], state.floor)
            length += pull[axis] ** 2
        for axis in range(rank if length > 1e-20 else 0):
            change = pull[axis] / math.sqrt(length) - vectors[at + axis]
            vectors[at + axis] += change
            total[axis] += degree * change
            state.gain += pull[axis] * change


def relaxed(graph: Graph, rank: int, generator: np.random.Generator, floor: float = -math.inf) -> Stepwise[np.ndarray]:
    """The vectors. A node without edges has none."""
    degrees = np.diff(graph.starts)
    vectors = generator.standard_normal((graph.n_nodes, rank))
    vectors = unit_length(np.abs(vectors) if floor == 0 else vectors) * (degrees > 0)[:, None]
    state = Relaxation(graph=graph, rank=rank, vectors=vectors.ravel(), total=degrees @ vectors, pull=np.zeros(rank))
    state.floor = floor
    for _ in range(_MOST_SWEEPS):
        state.gain = 0.0
        yield from in_chunks(_turn_vectors, state, graph.n_nodes, (len(graph.links) + 4 * graph.n_nodes) * rank)
        if state.gain <= _SETTLED * len(graph.edges):
            break
    return state.vectors.reshape(-1, rank)


def _modularity(graph: Graph, scores: np.ndarray) -> float:
    """Of each node's best group, times E."""
    ends = scores.argmax(axis=1)[graph.edges]
    return np.equal(*ends.T).sum() - np.square(np.bincount(ends.ravel()), dtype=float).sum() / max(2 * ends.size, 1)


def sdp(search: SearchState) -> Pass:
    search.phase, graph, generator = "searching", search.graph, search.generator
    rank = min(math.ceil(math.sqrt(2 * graph.n_nodes)), _RANK)
    vectors = yield from relaxed(graph, rank, generator)

    def rounded(n_groups: int) -> Estimate:
        if n_groups == 2:
            return np.outer(vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, -1], (1, -1))
        positive = yield from relaxed(graph, max(rank, 2 * n_groups), generator, floor=0.0)
        faint = yield from k_means(vectors, n_groups, generator)
        many = yield from k_means(positive, n_groups, generator)
        return max(faint, many, key=partial(_modularity, graph))

    yield from estimate(search, rounded)
