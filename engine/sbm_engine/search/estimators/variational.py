"""Variational EM (Daudin, Picard and Robin 2008): the nodes' groups are taken as independent.

Edges are Bernoulli, as in that paper, or Poisson where there are repeated edges or degrees to correct for.
"""

from collections.abc import Generator

import numpy as np
from scipy.sparse import csr_array
from scipy.special import entr

from sbm_engine.chunked_sweeps import Pass, in_chunks
from sbm_engine.jit import Floats, Struct, kernel
from sbm_engine.search.estimators.mixture import Mixture, begin_logs, expectation_maximisation, set_beliefs, withdraw
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.graph import Graph


class MeanField(Struct):
    graph: Graph
    mixture: Mixture
    bonuses: Floats  # by cell: the log-likelihood of an edge, over that of none
    nearby: Floats  # scratch: the neighbours' beliefs, summed by direction and group


@kernel
def _update_beliefs(state: MeanField, start: int, stop: int) -> None:
    graph, mixture, nearby, count = state.graph, state.mixture, state.nearby, state.mixture.n_groups
    for index in range(start, stop):
        node = mixture.order[index]
        for at in range(2 * count):
            nearby[at] = 0.0
        for link in range(graph.starts[node], graph.starts[node + 1]):
            other, side = graph.links[link] >> graph.shift, (graph.links[link] & graph.shift) * count
            for group in range(count if other != node else 0):
                nearby[side + group] += mixture.beliefs[other * count + group]
        withdraw(mixture, node, 1.0)
        begin_logs(mixture, node)
        for group in range(count):
            for other in range(count):
                mixture.logs[group] += state.bonuses[group * count + other] * nearby[other]
                mixture.logs[group] += state.bonuses[other * count + group] * nearby[count + other]
        set_beliefs(mixture, node)
        withdraw(mixture, node, -1.0)


def variational_steps(graph: Graph, corrected: bool, mixture: Mixture) -> Generator[bool | None, None, None]:
    chances, count = mixture.chances, mixture.n_groups
    first, second = (mixture.edges if graph.directed else np.sort(mixture.edges)).T
    adjacency = csr_array((np.ones(len(first)), (first, second)), shape=(graph.n_nodes,) * 2)
    bernoulli = not corrected and adjacency.nnz == len(first)
    state = MeanField(graph=graph, mixture=mixture, nearby=np.zeros(2 * count))
    swept = None
    while True:
        edges = mixture.both_ways(chances.T @ (adjacency @ chances))
        pairs = mixture.pairs() - (chances.T * mixture.outs * mixture.ins) @ chances
        rates = np.clip(edges / np.maximum(pairs, 1e-10), 1e-20, 1 - 1e-10 if bernoulli else None)
        gaps = -np.log1p(-rates) if bernoulli else rates
        bonuses = np.log(rates) + gaps * bernoulli
        state.bonuses, mixture.gaps = bonuses.ravel(), gaps.ravel()
        prior = chances.sum(axis=0) @ mixture.log_shares
        mixture.energy = (pairs * gaps - edges * bonuses).sum() - prior - entr(chances).sum()
        yield swept
        yield from in_chunks(_update_beliefs, state, graph.n_nodes, (len(graph.links) + 4 * chances.size) * count)
        swept = True


def variational_em(search: SearchState) -> Pass:
    graph, corrected = search.graph, search.model.degree_corrected
    return expectation_maximisation(search, lambda mixture: variational_steps(graph, corrected, mixture))
