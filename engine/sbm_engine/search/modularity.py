"""Modularity, as something that the search's moves can lower in place of the entropy.

It is the likelihood of a planted partition with one rate of edges within groups and one between, whose two rates give
its resolution. In that form it is in nats, so the prior on partitions and the terms of any covariates are added to it.
"""

import math

import numpy as np

from sbm_engine.models.catalog import MODELS
from sbm_engine.models.terms import ENDS_SQUARED
from sbm_engine.state.graph import Graph
from sbm_engine.state.partition import Partition

# The rates within and between groups, for labels that say nothing of them. Their resolution is about 1.
_USUAL_RATES = 2.5, 0.3
# As a share of the inner edges expected by chance. Groups that show only in the edges' values hold about that many.
_TOO_FEW = 0.85


class Modularity(Partition):
    """Only differences in its entropy mean anything, and only until it is tuned again."""

    def __init__(self, graph: Graph) -> None:
        # That model has no terms for the edges, so these can be put in.
        super().__init__(graph, MODELS["values-only"], half_edges=False)
        self._terms.ends_kind = ENDS_SQUARED

    def tune(self, labels: np.ndarray) -> None:
        """Take the two rates from these labels. Labels must be assigned afterwards."""
        n_edges, inner = len(self.graph.edges), _inner_edges(self.graph, labels)
        volumes, (within, between) = np.bincount(labels, np.diff(self.graph.starts)), _USUAL_RATES
        if inner and np.count_nonzero(volumes) > 1:
            expected = volumes @ volumes / (4 * n_edges)
            between, within = sorted([(inner + 1) / (expected + 1), (n_edges - inner + 1) / (n_edges - expected + 1)])
        self._terms.diagonal = math.log(between / within) * np.arange(2 * n_edges + 1)
        self._terms.density = (within - between) / max(4 * n_edges, 1)


def avoid_themselves(graph: Graph, labels: np.ndarray) -> bool:
    """Whether the groups hold clearly fewer edges than their nodes' degrees would give them."""
    degrees = np.diff(graph.starts).astype(float)
    volumes = np.bincount(labels, degrees)
    return bool(4 * len(graph.edges) * _inner_edges(graph, labels) < _TOO_FEW * (volumes @ volumes - degrees @ degrees))


def _inner_edges(graph: Graph, labels: np.ndarray) -> int:
    ends = np.take(labels, graph.edges.T)
    return int(np.count_nonzero(ends[0] == ends[1]))
