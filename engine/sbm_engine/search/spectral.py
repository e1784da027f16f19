"""Random starts that lean towards the groups. From uniform labels, local moves find faint groups only after very long.

Non-backtracking walks amplify any block structure above the detectability threshold, assortative or not
(Krzakala et al. 2013).
"""

from collections.abc import Generator

import numpy as np
from scipy.cluster.vq import vq
from scipy.sparse import csr_array

from sbm_engine.state.graph import Graph

FAINT_STEPS = 24
_VECTORS = 8
_POOL = 500


def _walked(
    graph: Graph, known: np.ndarray, steps: int, generator: np.random.Generator
) -> Generator[None, None, np.ndarray]:
    """A unit vector for each node, blind to the degrees and to the `known` groups."""
    n_nodes, degrees = graph.n_nodes, np.diff(graph.starts).astype(np.float32)[:, None]
    ones = np.ones(len(graph.links), np.float32)
    adjacency = csr_array((ones, graph.links >> graph.shift, graph.starts), shape=(n_nodes, n_nodes))
    members = csr_array((np.ones(n_nodes, np.float32), (known, np.arange(n_nodes))))
    volumes = np.maximum(members @ degrees, 1)
    now = generator.standard_normal((n_nodes, _VECTORS), np.float32)
    before = np.zeros_like(now)
    for _ in range(steps):
        before, now = now, adjacency @ now - (degrees - 1) * before
        now -= degrees * (members @ now / volumes)[known]
        scale = np.abs(now).max() + 1e-30
        before, now = before / scale, now / scale
        yield
    return now / (np.linalg.norm(now, axis=1, keepdims=True) + 1e-30)


def subdivided(graph: Graph, labels: np.ndarray, generator: np.random.Generator) -> Generator[None, None, np.ndarray]:
    """Every group cut in four at once, for splits that pay only when the neighbouring groups split too."""
    points = yield from _walked(graph, labels, FAINT_STEPS, generator)
    return np.unique(4 * labels + 2 * (points[:, 0] > 0) + (points[:, 1] > 0), return_inverse=True)[1]


def spectral_labels(
    graph: Graph, n_groups: int, steps: int, generator: np.random.Generator
) -> Generator[None, None, np.ndarray]:
    """Each node joins the most alike of `n_groups` unlike nodes, after random vectors have walked this many steps."""
    points = yield from _walked(graph, np.zeros(graph.n_nodes, int), steps, generator)
    seeds = unlike_nodes(points, n_groups, generator)
    labels = vq(points, points[seeds])[0]
    labels[seeds] = np.arange(n_groups)
    return labels


def unlike_nodes(points: np.ndarray, count: int, generator: np.random.Generator) -> list[int]:
    """Different nodes whose unit vectors lie far apart."""
    pool = generator.choice(len(points), min(len(points), max(count, _POOL)), replace=False)
    distances, seeds = np.ones(len(pool)), []
    for _ in range(count):
        seeds.append(pool[chosen := np.argmax((distances + 1e-9) * generator.uniform(0.5, 1, len(pool)))])
        distances = np.minimum(distances, ((points[pool] - points[seeds[-1]]) ** 2).sum(axis=1) / 4)
        distances[chosen] = -1
    return seeds
