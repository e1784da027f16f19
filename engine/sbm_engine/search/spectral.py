"""A start for faint groups, which local moves find only after very long.

Non-backtracking walks amplify any block structure above the detectability threshold, assortative or not
(Krzakala et al. 2013).
"""

from collections.abc import Generator

import numpy as np
from scipy.cluster.vq import vq
from scipy.sparse import csr_array

from sbm_engine.state.graph import Graph

_VECTORS = 8
_STEPS = 24
_GROUPS = 24


def spectral_labels(graph: Graph, generator: np.random.Generator) -> Generator[None, None, np.ndarray]:
    n_nodes, degrees = graph.n_nodes, np.diff(graph.starts).astype(np.float32)[:, None]
    ones = np.ones(len(graph.links), np.float32)
    adjacency = csr_array((ones, graph.links >> graph.shift, graph.starts), shape=(n_nodes, n_nodes))
    now = generator.standard_normal((n_nodes, _VECTORS), np.float32)
    before = np.zeros_like(now)
    for _ in range(_STEPS):
        before, now = now, adjacency @ now - (degrees - 1) * before
        # The leading direction tells only the degrees.
        now -= degrees * (now.sum(axis=0) / max(len(ones), 1))
        scale = np.abs(now).max() + 1e-30
        before, now = before / scale, now / scale
        yield
    points = now / (np.linalg.norm(now, axis=1, keepdims=True) + 1e-30)
    centres = points[generator.choice(n_nodes, min(_GROUPS, n_nodes), replace=False)]
    return np.unique(vq(points, centres)[0], return_inverse=True)[1]
