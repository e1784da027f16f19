"""Non-backtracking walks, which amplify any block structure above the detectability threshold (Krzakala et al. 2013).

What the known groups explain is taken out at every step. So a walk that still grows faster than noise shows that
structure remains, of whatever shape, and where. A cut along it divides linked groups together, as single splits cannot.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sbm_engine.chunked_sweeps import Stepwise
from sbm_engine.partitions import count_groups
from sbm_engine.search.points import halved, membership, seeded_clusters, unit_length, whitening
from sbm_engine.state.graph import Graph

# The numbers of vectors and of steps. One vector tells whether anything is left, and several what it is.
Effort = tuple[int, int]
PROBE, THOROUGH, _FOR_A_START = (1, 12), (8, 24), (8, 6)
# Growth is measured over this many last steps, which also leave each direction its weight.
_LAST_STEPS = 4
# A group is cut if its nodes hold this share of the weight of those in the heaviest.
_INVOLVED = 0.2


class Residual(NamedTuple):
    points: np.ndarray
    growth: float  # in a step, as a multiple of that of noise


def _adjacency(graph: Graph) -> csr_array:
    ones = np.ones(len(graph.links), np.float32)
    return csr_array((ones, graph.links >> graph.shift, graph.starts), shape=(graph.n_nodes,) * 2)


def _by_role(graph: Graph) -> csr_array:
    """Each node as a sender, and again as a receiver. Walks here alternate with and against the edges."""
    senders, receivers = graph.edges[:, 0], graph.edges[:, 1] + graph.n_nodes
    ends = np.concatenate([senders, receivers]), np.concatenate([receivers, senders])
    return csr_array((np.ones(len(ends[0]), np.float32), ends), shape=(2 * graph.n_nodes,) * 2)


def _walked(
    adjacency: csr_array, known: np.ndarray, effort: Effort, generator: np.random.Generator
) -> Stepwise[Residual]:
    """Random vectors after this many steps, with the degrees and the `known` groups projected out."""
    size, (vectors, steps) = len(known), effort
    degrees = adjacency @ np.ones((size, 1), np.float32)
    members = membership(known)
    volumes = np.maximum(members @ degrees, 1)
    now = generator.standard_normal((size, vectors), np.float32)
    before, growth = np.zeros_like(now), 1.0
    for left in range(steps, 0, -1):
        before, now = now, adjacency @ now - (degrees - 1) * before
        now -= degrees * np.take(members @ now / volumes, known, axis=0)
        scale = math.sqrt(np.einsum("ij,ij", now, now)) + 1e-30
        before, now = before / scale, now / scale
        growth *= scale ** (1 / _LAST_STEPS) if left <= _LAST_STEPS else 1
        # Orthogonalise, or all the vectors would end up along the strongest direction.
        if vectors > 1 and left % _LAST_STEPS == 1 and _LAST_STEPS < left < steps - 1 and scale > 1e-20:
            turn = whitening(now).astype(np.float32) / np.float32(math.sqrt(vectors))
            before, now = before @ turn, now @ turn
        yield
    return Residual(now, growth / math.sqrt((yield from _branching(adjacency, degrees))))


def _branching(adjacency: csr_array, degrees: np.ndarray) -> Stepwise[float]:
    """By how much the number of walks grows in a step. Noise grows by its square root."""
    before, now = degrees, adjacency @ degrees - degrees
    for _ in range(_LAST_STEPS):
        total = float(now.sum()) + 1e-30
        before, now = now / total, (adjacency @ now - (degrees - 1) * before) / total
        yield
    # Two steps, as walks may alternate between two kinds of node.
    return math.sqrt(max(total * float(now.sum()), 1))


def residual(graph: Graph, known: np.ndarray, effort: Effort, generator: np.random.Generator) -> Stepwise[Residual]:
    """What the `known` groups leave unexplained, without direction and with it. The faster walks count for more."""
    plain = yield from _walked(_adjacency(graph), known, effort, generator)
    if not graph.directed:
        return plain
    known_twice = np.concatenate([known, known + count_groups(known)])
    roles = yield from _walked(_by_role(graph), known_twice, effort, generator)
    weight = np.float32(min((roles.growth + 1e-9) / (plain.growth + 1e-9), 4) ** _LAST_STEPS)
    return Residual(np.hstack([plain.points, *np.split(weight * roles.points, 2)]), max(plain.growth, roles.growth))


def spread(graph: Graph, labels: np.ndarray, points: np.ndarray) -> float:
    """The share of the edges that lie in the groups on which the walks have gathered: a participation ratio."""
    degrees = np.diff(graph.starts)
    volumes, weights = np.bincount(labels, degrees) + 1, np.bincount(labels, (points**2).sum(axis=1) / (degrees + 1e-9))
    return weights.sum() ** 2 / ((weights**2 / volumes).sum() * volumes.sum() + 1e-60)


def cut_where_heavy(graph: Graph, labels: np.ndarray, points: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Halve the groups on which the walks have gathered."""
    weights = np.bincount(labels, (points**2).sum(axis=1)) / (np.bincount(labels, np.diff(graph.starts)) + 1)
    return halved(unit_length(points), labels, (weights >= _INVOLVED * weights.max())[labels], generator)[1]


def cut_into(count: int, labels: np.ndarray, points: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Halve every group, and again until there are about `count`."""
    points, everyone = unit_length(points), np.ones(len(labels), bool)
    for _ in range(max(1, round(math.log2(count / count_groups(labels))))):
        points, labels = halved(points, labels, everyone, generator)
    return labels


def spectral_labels(graph: Graph, n_groups: int, generator: np.random.Generator) -> Stepwise[np.ndarray]:
    """A random start that leans towards the groups: each node joins the nearest of `n_groups` distant nodes."""
    walked = yield from residual(graph, np.zeros(graph.n_nodes, int), _FOR_A_START, generator)
    return (yield from seeded_clusters(unit_length(walked.points), n_groups, generator))
