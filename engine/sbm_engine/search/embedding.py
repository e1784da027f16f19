"""Starting partitions from the values on the edges, which clumps and random walks ignore.

A node's profile is its row and its column of each signal, less what the known groups explain. The leading principal
components of the profiles place the nodes, whether the groups have higher values within, or lower, or a direction.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.partitions import cell_numbers, count_groups
from sbm_engine.search.points import halved, seeded_clusters, sums_by, unit_length, whitening
from sbm_engine.state.graph import Graph

# Weights of a standardised signal and of its square. They look for cells that differ in mean, in how often they hold
# high values or low ones, and in spread.
SHAPES = ((1.0, 0.0), (1.0, 0.5), (-1.0, 0.5), (0.0, 1.0))
Shape = tuple[float, float]

_VECTORS = 24
_STEPS = 16
_OUTLIER = 3.0
_FEWEST_CLUSTERS, _MOST_CLUSTERS = 12, 100
# With fewer edges than this in a cell, node moves would fit the noise.
_EDGES_PER_CELL = 50
_ROUNDS = 3
_MOST_CUTS = 5
_FEW_GROUPS = 4
# A network with this share of all possible links is dense.
_DENSE = 0.2
_SIMILAR = 16
_BLOCK = 128


def has_signals(graph: Graph) -> bool:
    return any(term.signals for term in graph.extras.terms)


def shapes_of(graph: Graph) -> tuple[Shape, ...]:
    """A signal with two values has only one shape."""
    varied = any(signal.dtype != bool for term in graph.extras.terms for signal in term.signals)
    return SHAPES if varied else SHAPES[:1]


def _standardised(values: np.ndarray) -> np.ndarray:
    return (values - values.mean()) / (values.std() + 1e-9)


def _profiles(graph: Graph, known: np.ndarray, shape: Shape, within: bool = False) -> list[csr_array]:
    profiles = []
    for term in filter(lambda term: term.signals, graph.extras.terms):
        pairs = term.covariates[0].pairs
        cells = cell_numbers(pairs, known, graph.directed)
        # Hubs would take every component for themselves.
        degrees = np.bincount(pairs.ravel(), minlength=graph.n_nodes)
        damping = (degrees + degrees.mean())[pairs].prod(axis=1) ** -0.5 * (pairs[:, 0] != pairs[:, 1])
        kept = known[pairs[:, 0]] == known[pairs[:, 1]] if within else slice(None)
        for signal in term.signals:
            if signal.dtype != bool:
                signal = np.clip(_standardised(signal), -_OUTLIER, _OUTLIER)
                signal = shape[0] * signal + shape[1] * signal**2
            rest = signal - (np.bincount(cells, signal) / np.maximum(np.bincount(cells), 1))[cells]
            values = _standardised(rest) * damping
            matrix = csr_array((values[kept].astype(np.float32), tuple(pairs[kept].T)), shape=(graph.n_nodes,) * 2)
            profiles += [matrix, csr_array(matrix.T)] if graph.directed else [matrix + matrix.T]
    return profiles


def _embedded(
    graph: Graph, known: np.ndarray, shape: Shape, generator: np.random.Generator, within: bool = False
) -> Stepwise[np.ndarray]:
    """With `within`, each group is embedded by its inner edges alone."""
    profiles = _profiles(graph, known, shape, within)
    # A profile's product with itself tells only of its noise, so the diagonal is taken out.
    diagonal = np.sum([matrix.power(2).sum(axis=1) for matrix in profiles], axis=0)[:, None]
    points = generator.standard_normal((graph.n_nodes, min(_VECTORS, graph.n_nodes)), np.float32)
    for step in range(_STEPS):
        # The last step leaves the components their weights, so that those of noise count for little.
        if within or step == _STEPS - 1:
            points /= np.sqrt(sums_by(points * points, known).sum(axis=1, keepdims=True))[known] + 1e-30
        else:
            points = (points @ whitening(points)).astype(np.float32)
        points = sum(matrix @ (matrix.T @ points) for matrix in profiles) - diagonal * points
        yield
    return points


def clustered(graph: Graph, fewest: int, shape: Shape, generator: np.random.Generator) -> Stepwise[np.ndarray]:
    """More clusters than there should be groups, by a few rounds of k-means."""
    points = unit_length((yield from _embedded(graph, graph.rules.types, shape, generator)))
    count = min(max(round(math.sqrt(len(graph.links) / _EDGES_PER_CELL)), _FEWEST_CLUSTERS), _MOST_CLUSTERS)
    return (yield from seeded_clusters(points, min(max(count, fewest), graph.n_nodes), generator, _ROUNDS))


def cut_by_profiles(
    graph: Graph, labels: np.ndarray, generator: np.random.Generator, *, within: bool = False
) -> Stepwise[np.ndarray]:
    """Every group cut in four, along the directions in which its own nodes differ most.

    Parts that differ only in their values with each other are lost in the noise of the rest, unless it looks `within`.
    That cuts only the large groups, down to the usual size.
    """
    points = yield from _embedded(graph, labels, SHAPES[0], generator, within)
    # Groups that a search could not tell apart gather in large ones. Cutting the rest too would lose them as well.
    usual = np.median(np.bincount(labels)) if count_groups(labels) > _FEW_GROUPS else len(labels) / _FEWEST_CLUSTERS
    for _ in range(_MOST_CUTS if within else 2):
        cut = (np.bincount(labels) > (1.5 * usual if within else 0))[labels]
        if not cut.any():
            break
        points, labels = halved(points, labels, cut, generator)
        yield
    return labels


def list_similar_nodes(graph: Graph) -> Pass:
    """In a dense network, give each node those whose profiles are nearest to its own."""
    n_nodes = graph.n_nodes
    if len(graph.links) < _DENSE * n_nodes**2 or n_nodes < 4 * _SIMILAR:
        return
    products = np.zeros((n_nodes, n_nodes), np.float32)
    for shape in dict.fromkeys([SHAPES[0], shapes_of(graph)[-1]]):
        for matrix in _profiles(graph, graph.rules.types, shape):
            rows = matrix.toarray()
            for first in range(0, n_nodes, _BLOCK):
                products[first : first + _BLOCK] += rows[first : first + _BLOCK] @ rows.T
                yield
    distances = products.diagonal() - 2 * products
    np.fill_diagonal(distances, np.inf)
    graph.n_similar, graph.similar = _SIMILAR, np.sort(np.argpartition(distances, _SIMILAR)[:, :_SIMILAR]).ravel()
