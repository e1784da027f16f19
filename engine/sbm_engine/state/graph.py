"""The network as adjacency lists, in compressed sparse row form.

The links of node i are `links[starts[i]:starts[i + 1]]`. `shift` is 1 for a directed network and 0 otherwise, so that
the same bit operations pack a direction into a number in one case and do nothing in the other.
"""

from collections.abc import Sequence

import numpy as np

from sbm_engine.jit import Ints, Longs, Struct, inline, kernel
from sbm_engine.jit.vectors import prefetch
from sbm_engine.models.catalog import Model
from sbm_engine.models.extras import Extras
from sbm_engine.models.priors import TypedPrior
from sbm_engine.models.recount import recount
from sbm_engine.rules import Rules
from sbm_engine.state.edge_covariates import Covariates

# With more nodes, a table with a number for each outgrows the processor's fastest caches.
_CACHED_NODES = 50_000


class Graph(Struct, plain=("edges", "directed", "extras", "rules", "_typed_priors")):
    """A link is `neighbour << shift | direction`, where direction is 1 for an incoming edge.

    A self-loop is listed twice. An undirected graph has `shift` 0 and only outgoing links.
    """

    n_nodes: int
    shift: int
    starts: Ints
    links: Ints
    outs: Ints
    loops: Ints  # what a node's self-loops add to each diagonal entry of its group
    degree_classes: Ints  # by node << shift | direction; each distinct degree of a direction is a class
    n_classes: int
    ends: Ints  # the edges, flat
    covariates: Covariates
    types: Ints
    pins: Ints
    n_similar: int
    similar: Ints  # a search may list this many nodes with similar values for each node

    def __init__(self, edges: np.ndarray, n_nodes: int, directed: bool, extras: Extras | None = None) -> None:
        self.edges, self.directed, self.extras = edges, directed, extras or Extras(Rules(n_nodes))
        self.rules, self._typed_priors = self.extras.rules, dict[Model, TypedPrior]()
        self.covariates, self.pins = Covariates(self.extras.covariates, n_nodes, int(directed)), self.rules.pins
        self.n_nodes, self.shift, self.ends, self.types = n_nodes, int(directed), edges.ravel(), self.rules.types
        degrees = [np.bincount(ends, minlength=n_nodes) for ends in (edges.T if directed else [self.ends])]
        if any(len(each) > n_nodes for each in degrees):
            raise ValueError(f"An edge uses node {edges.max():,} of {n_nodes:,}. Were the edges changed in place?")
        self.outs = degrees[0]
        self.starts = np.concatenate([[0], np.cumsum(np.sum(degrees, axis=0))])
        self.loops = np.bincount(edges[edges[:, 0] == edges[:, 1], 0], minlength=n_nodes) * (1 if directed else 2)
        keys = np.column_stack([2 * values + direction for direction, values in enumerate(degrees)])
        classes, self.degree_classes = np.unique(keys.ravel(), return_inverse=True)
        self.n_classes = len(classes)
        self.links = np.empty(len(self.ends), np.int32)
        _list_links(self)

    def recount(self, model: Model, levels: Sequence[np.ndarray]) -> float:
        return recount(model, self.edges, self.directed, levels, self.extras)

    def typed_prior(self, model: Model) -> TypedPrior:
        if model not in self._typed_priors:
            self._typed_priors[model] = TypedPrior(model, self.edges, self.directed, self.rules.types)
        return self._typed_priors[model]


@kernel
def _list_links(graph: Graph) -> None:
    starts = graph.starts
    for end in range(len(graph.ends)):
        node = graph.ends[end]
        graph.links[starts[node]] = graph.ends[end ^ 1] << graph.shift | (end & graph.shift)
        starts[node] += 1
    # Each start has advanced to the next node's.
    for node in range(graph.n_nodes, 0, -1):
        starts[node] = starts[node - 1]
    starts[0] = 0


@inline
def fetch_ahead(graph: Graph, nodes: Ints | Longs, at: int, stop: int, table: Ints) -> None:
    """A loop over `nodes` has reached `at`. Prefetch the next nodes' links, and their neighbours' entries in `table`.

    In a large network each of these would otherwise be waited for in turn.
    """
    if graph.n_nodes > _CACHED_NODES and at + 6 < stop:
        prefetch(graph.starts, nodes[at + 6])
        first = graph.starts[nodes[at + 3]]
        prefetch(graph.links, first)
        prefetch(graph.links, first + 16)
        for link in range(graph.starts[nodes[at + 1]], graph.starts[nodes[at + 1] + 1]):
            prefetch(table, graph.links[link] >> graph.shift)
