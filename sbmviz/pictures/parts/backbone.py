"""The strongest edges of a dense network, which show its shape where all of them would be a grey disc."""

from weakref import WeakKeyDictionary

import numpy as np

from sbmviz.inference.columns import is_numeric, numbers
from sbmviz.network import Network

EDGES_A_NODE = 5
# A network is dense from this mean degree up, if it also has this many edges for each pair of nodes.
DENSE_DEGREE, DENSE_SHARE = 24, 0.25

_outlines: WeakKeyDictionary[Network, np.ndarray] = WeakKeyDictionary()


def is_dense(network: Network) -> bool:
    return 2 * network.n_edges >= network.n_nodes * max(DENSE_DEGREE, DENSE_SHARE * network.n_nodes) > 0


def main_weights(network: Network) -> np.ndarray | None:
    """The values of the column that the network came with as its weights, whether or not a run uses them."""
    table = network.edge_attributes
    titles = [network.recognised.weight or "weight", "weight"]
    return next((numbers(network, title) for title in titles if title in table and is_numeric(table[title])), None)


def strongest(edges: np.ndarray, values: np.ndarray, each: int = EDGES_A_NODE) -> np.ndarray:
    """The rows of the edges that are among the `each` highest at one of their ends. Chance breaks ties."""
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
        weights = main_weights(network) if is_dense(network) else None
        # With only the very strongest, groups that are merely unlike would drift apart as islands.
        each = max(2 * EDGES_A_NODE, min(network.n_nodes // 10, 60))
        _outlines[network] = (
            network.edges if weights is None else network.edges[strongest(network.edges, weights, each)]
        )
    return _outlines[network]
