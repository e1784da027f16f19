"""The strongest edges of a dense network, which show its shape where all of them would be a grey disc."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sbmviz.inference.columns import is_numeric, numbers
from sbmviz.inference.distances import are_distances
from sbmviz.network import Network

EDGES_A_NODE = 5
# A network is dense from this mean degree up, if it also has this many edges for each pair of nodes.
DENSE_DEGREE, DENSE_SHARE = 24, 0.25

_outlines: WeakKeyDictionary[Network, np.ndarray] = WeakKeyDictionary()


def is_dense(network: Network) -> bool:
    return 2 * network.n_edges >= network.n_nodes * max(DENSE_DEGREE, DENSE_SHARE * network.n_nodes) > 0


def tie_strengths(network: Network, title: str | None = None) -> np.ndarray | None:
    """The values of a column, by default the network's own weights. Distances are reversed, so that near is strong."""
    table = network.edge_attributes
    for each in (title, network.recognised.weight, "weight"):
        if each is not None and each in table and is_numeric(table[each]):
            values = numbers(network, each)
            far = np.isfinite(values).any() and are_distances(network, each, values)
            return np.nanmax(values) - values if far else values
    return None


def strongest(edges: np.ndarray, values: np.ndarray, each: int = EDGES_A_NODE) -> np.ndarray:
    """The rows of the edges that are among the `each` highest at one of their ends. Ties are broken randomly."""
    rows = np.random.default_rng(0).permutation(np.flatnonzero((edges[:, 0] != edges[:, 1]) & ~np.isnan(values)))
    rows = rows[np.argsort(-values[rows])]
    # Small integers sort in linear time.
    ends = edges[rows].ravel().astype(np.min_scalar_type(edges.max(initial=0)))
    order, counts = np.argsort(ends, kind="stable"), np.bincount(ends)
    ranks = np.arange(len(ends)) - np.repeat(counts.cumsum() - counts, counts)
    return np.unique(rows[order[ranks < each] // 2])


def outline(network: Network) -> np.ndarray:
    """The edges that place the nodes, and order the groups."""
    if network not in _outlines:
        size = network.n_nodes
        # However small it is, a network that joins most pairs has no shape but that of its weights.
        weights = tie_strengths(network) if is_dense(network) or 4 * network.n_edges > size**2 else None
        _outlines[network] = network.edges if weights is None else _skeleton(network.edges, weights, size)
    return _outlines[network]


def _skeleton(edges: np.ndarray, weights: np.ndarray, size: int) -> np.ndarray:
    """Each node's strongest edges, and the strongest out of each island that those leave."""
    # With only the very strongest, groups that are merely unlike would drift apart.
    each = max(2, min(size // 4, 2 * EDGES_A_NODE), min(size // 10, 60))
    rows = strongest(edges, weights, each)
    _, islands = connected_components(coo_array((np.ones(len(rows)), edges[rows].T), shape=(size, size)))
    return edges[np.union1d(rows, strongest(islands[edges], weights, each))]
