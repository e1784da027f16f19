"""The spectrum of the Bethe Hessian H(r) = (r² - 1) I - r A + diag(k) (Saade, Krzakala and Zdeborová 2014).

The number of groups is that of the negative eigenvalues of H(r) and of H(-r), whose groups avoid themselves. With
D = (r² - 1) I + diag(k), these are as many as the eigenvalues of L = r D^-½ A D^-½ outside [-1, 1]. So one matrix
serves for both, and hubs do not stretch its spectrum, which would slow any solver.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, diags_array

from sbm_engine.chunked_sweeps import Stepwise
from sbm_engine.search.points import Estimate, k_means, unit_length, whitening
from sbm_engine.state.graph import Graph

_DENSE, _SPARE = 400, 4
# The number of products with L. This many bring out an eigenvalue that is 0.2% beyond the noise, in a million nodes.
_STEPS = 160
# A filter may amplify one direction by this much over another, before rounding would swamp the weaker.
_RANGE = 1e5
# The weight of a vector whose eigenvalue is within the noise.
_FAINT = 0.3


class Spectrum(NamedTuple):
    """Eigenvalues of L, by falling size, and their vectors."""

    values: np.ndarray
    vectors: np.ndarray

    @property
    def n_groups(self) -> int:
        return max(1, int((np.abs(self.values) > 1 + 1e-9).sum()))

    def clusters(self, n_groups: int, generator: np.random.Generator) -> Estimate:
        weights = np.where(np.arange(n_groups) < max(self.n_groups, 2), 1, _FAINT)
        return k_means(unit_length(self.vectors[:, :n_groups] * weights), n_groups, generator)


def _matrix(edges: np.ndarray, n_nodes: int) -> tuple[csr_array, float]:
    """L, and r, which bounds its eigenvalues. Directions, self-loops and repeated edges are ignored."""
    first, second = edges[edges[:, 0] != edges[:, 1]].T
    ends = np.concatenate([first, second]), np.concatenate([second, first])
    adjacency = csr_array((np.ones(len(ends[0])), ends), shape=(n_nodes, n_nodes)).sign()
    degrees = adjacency.sum(axis=1)
    branching = max(1.0, degrees @ degrees / max(degrees.sum(), 1) - 1)
    scale = diags_array(branching**0.25 / np.sqrt(np.maximum(branching - 1 + degrees, 1)))
    return csr_array(scale @ adjacency @ scale), math.sqrt(branching)


def _ordered(matrix: np.ndarray) -> Spectrum:
    values, vectors = np.linalg.eigh(matrix)
    order = np.argsort(-np.abs(values).round(9), kind="stable")
    return Spectrum(values[order], vectors[:, order])


def _largest(
    matrix: csr_array, bound: float, width: int, most: int, generator: np.random.Generator
) -> Stepwise[Spectrum]:
    """Subspace iteration with Chebyshev filters, which unlike scipy's solvers can be paused and takes a fixed time.

    The block widens, up to `most` vectors, while nearly all of its eigenvalues are outside the noise.
    """
    block, edge, steps = generator.standard_normal((matrix.shape[0], width)), 1.0, 0
    while True:
        before, block = block, matrix @ block / edge
        for _ in range(degree := int(math.acosh(_RANGE) / math.acosh(max(bound / edge, 1.2))) - 1):
            yield
            before, block = block, matrix @ block * (2 / edge) - before
        block = block @ whitening(block)
        image = matrix @ block
        values, turn = _ordered(block.T @ image)
        # What the block has no room for is damped next.
        edge = max(math.sqrt(max(np.linalg.eigvalsh(image.T @ image)[0], 0)), 0.05)
        found, steps = Spectrum(values, block @ turn), steps + degree + 2
        if found.n_groups + _SPARE // 2 > width < most:
            more = generator.standard_normal((len(block), min(width, most - width)))
            block, steps, edge = np.hstack([found.vectors, more / math.sqrt(len(block))]), 0, 1.0
            width = block.shape[1]
        elif steps >= _STEPS:
            return found
        yield


def spectrum(
    edges: np.ndarray, n_nodes: int, n_groups: int | None, most: int, generator: np.random.Generator
) -> Stepwise[Spectrum]:
    """Enough of the spectrum for `n_groups`, or else all that is outside the noise, for up to `most` groups."""
    matrix, bound = _matrix(edges, n_nodes)
    if n_nodes <= max(_DENSE, 2 * (n_groups or 0)):
        return _ordered(matrix.toarray())
    width = min(most + _SPARE, n_nodes)
    return (yield from _largest(matrix, bound, width if n_groups else min(width, 2 * _SPARE), width, generator))


def bethe_clusters(graph: Graph, n_groups: int, generator: np.random.Generator) -> Estimate:
    found = yield from spectrum(graph.edges, graph.n_nodes, n_groups, n_groups, generator)
    return (yield from found.clusters(n_groups, generator))
