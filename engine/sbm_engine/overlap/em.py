"""The model and its EM. A pair i → j expects Σ_z θ_iz θ_jz edges, with a θ for each direction if edges have one."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sbm_engine.chunked_sweeps import Stepwise, in_chunks
from sbm_engine.jit import Floats, Ints, Struct, lazy_kernel
from sbm_engine.models.recount import BlockCounts
from sbm_engine.search.estimators.bethe import Spectrum, spectrum

# A θ of 0 would stay 0, and one on its way there would slow the processor as a subnormal number.
_LEAST = 1e-12
_MOST_STEPS, _LAG = 2000, 10
# The spectrum knows no strengths, so it sees only the edges above this one.
_STRONG = 0.4


class EdgeList(NamedTuple):
    """With `strengths`, each edge counts as that fraction of one."""

    edges: np.ndarray
    n_nodes: int
    directed: bool
    strengths: np.ndarray | None = None

    @property
    def counts(self) -> np.ndarray:
        return np.ones(len(self.edges)) if self.strengths is None else self.strengths

    def only(self, kept: np.ndarray) -> "EdgeList":
        return self._replace(edges=self.edges[kept], strengths=None if self.strengths is None else self.strengths[kept])

    @property
    def rows(self) -> np.ndarray:
        """For each edge end, its row of θ. If directed, the senders' rows come first and then the receivers'."""
        return self.edges + np.array([0, self.n_nodes * self.directed], np.int32)

    def by_side(self, table: np.ndarray) -> np.ndarray:
        """A table of such rows, by side, node and group."""
        return table.reshape(1 + self.directed, self.n_nodes, -1)

    def constant(self) -> float:
        """The part of the entropy that is due to repeated edges and loops."""
        return BlockCounts(self.edges, self.directed, np.arange(self.n_nodes, dtype=np.int32)).log_arrangements()


class Solution(NamedTuple):
    """`ends` has the expected edge ends by row and group. `entropy` is without the constant."""

    entropy: float
    ends: np.ndarray


class Colours(Struct):
    n_groups: int
    rows: Ints  # two for each edge
    counts: Floats  # by edge
    thetas: Floats  # by row and group
    ends: Floats  # likewise
    log_rates: float  # Σ ln λ over the edges


@lazy_kernel
def _share_edges(state: Colours, start: int, stop: int) -> None:
    count, thetas, ends = state.n_groups, state.thetas, state.ends
    for edge in range(start, stop):
        first, second, rate = state.rows[2 * edge] * count, state.rows[2 * edge + 1] * count, 0.0
        for group in range(count):
            rate += thetas[first + group] * thetas[second + group]
        state.log_rates += state.counts[edge] * math.log(rate)
        inverse = state.counts[edge] / rate
        for group in range(count):
            share = thetas[first + group] * thetas[second + group] * inverse
            ends[first + group] += share
            ends[second + group] += share


def thetas_of(links: EdgeList, ends: np.ndarray) -> np.ndarray:
    """The M step."""
    totals = links.by_side(ends)[0].sum(axis=0)
    return np.maximum(ends / np.sqrt(np.maximum(totals, _LEAST)), _LEAST)


def edge_groups(links: EdgeList, ends: np.ndarray) -> np.ndarray:
    """Each edge's likeliest group."""
    thetas, chunks = thetas_of(links, ends), np.array_split(links.rows, 1 + len(links.edges) // 50_000)
    return np.concatenate([thetas[rows].prod(axis=1).argmax(axis=1) for rows in chunks])


def steps(links: EdgeList, ends: np.ndarray) -> Iterator[Solution | None]:
    """Endless EM steps: the entropy before each, which never rises, and its new ends. None marks a pause."""
    state = Colours(n_groups=ends.shape[1], rows=links.rows.ravel(), counts=links.counts)
    while True:
        thetas = thetas_of(links, ends)
        state.thetas, state.ends, state.log_rates = thetas.ravel(), np.zeros(thetas.size), 0.0
        yield from in_chunks(_share_edges, state, len(links.edges), 4 * len(links.edges) * (state.n_groups + 5))
        totals, ends = links.by_side(thetas).sum(axis=1), state.ends.reshape(thetas.shape)
        yield Solution(totals[0] @ totals[-1] / (2 - links.directed) - state.log_rates, ends)


class Solver:
    """Runs on one set of edges. The spectrum costs more than the steps, so it is kept for later runs."""

    def __init__(self, links: EdgeList) -> None:
        self.links = links
        self._spectrum: Spectrum | None = None

    def _start(self, n_groups: int, generator: np.random.Generator, spectral: bool) -> Stepwise[np.ndarray]:
        links = self.links
        degrees = np.bincount(links.rows.ravel(), links.counts.repeat(2), links.n_nodes * (1 + links.directed))
        shares = generator.random((len(degrees), n_groups)) + 0.01
        if spectral and n_groups > 1:
            if self._spectrum is None or len(self._spectrum.values) < n_groups:
                wanted = n_groups if self._spectrum is None else 2 * n_groups
                strong = links.edges[links.counts > _STRONG]
                self._spectrum = yield from spectrum(strong, links.n_nodes, wanted, wanted, generator)
            labels = (yield from self._spectrum.clusters(n_groups, generator)).argmax(axis=1)
            links.by_side(shares)[:, np.arange(links.n_nodes), labels] += 2 * n_groups
        return shares * (degrees / shares.sum(axis=1))[:, None]

    def run(
        self, n_groups: int, generator: np.random.Generator, *, spectral: bool, settled: float
    ) -> Iterator[Solution | None]:
        """The steps from the Bethe Hessian's groups or from random shares, until they gain `settled` nats per edge."""
        seen: list[float] = []
        for step in steps(self.links, (yield from self._start(n_groups, generator, spectral))):
            yield step
            if step is not None:
                seen.append(step.entropy)
                gain = (seen[-1 - _LAG] - seen[-1]) / _LAG if len(seen) > _LAG else math.inf
                if gain <= settled * len(self.links.edges) or len(seen) == (_MOST_STEPS if n_groups > 1 else 2):
                    return
