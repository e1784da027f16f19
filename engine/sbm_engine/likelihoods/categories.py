"""Categories on edges (layers) or on nodes (metadata). Each cell or group has its own shares, under a flat prior.

With J categories, a cell of m edges costs ln (m + J - 1)! - ln (J - 1)! - Σ ln m_j!. That is one covariate of all the
edges, and one for each category, so a move pays only for the categories that it touches. A code of -1 is missing.
"""

import numpy as np

from sbm_engine.models.extras import Covariate, Term
from sbm_engine.models.special import log_factorial
from sbm_engine.partitions import cell_keys, count_groups

_SIGNALS = 6


def _covariates(pairs: np.ndarray, codes: np.ndarray) -> tuple[Covariate, ...]:
    order = np.argsort(codes, kind="stable")
    parts = np.split(pairs[order], np.cumsum(np.bincount(codes))[:-1])
    parts = [part for part in parts if len(part)]
    if len(parts) < 2:
        return ()
    whole = log_factorial(np.arange(len(pairs) + 1) + len(parts) - 1) - log_factorial(len(parts) - 1)
    return Covariate(pairs, whole), *(Covariate(part, -log_factorial(np.arange(len(part) + 1))) for part in parts)


def layers(edges: np.ndarray, codes: np.ndarray, n_nodes: int, directed: bool) -> Term:
    edges, codes = edges[codes >= 0], codes[codes >= 0]
    # Repeated edges have no order, so all the ways to deal a pair's layers to its edges are the same data.
    keys = cell_keys(edges, np.arange(n_nodes), directed)
    _, pairs, repeats = np.unique(keys, return_inverse=True, return_counts=True)
    alike = np.unique(pairs * count_groups(codes) + codes, return_counts=True)[1]
    covariates = _covariates(edges, codes)
    # The last layer follows from the others.
    commonest = np.argsort(-np.bincount(codes), kind="stable")[: min(max(len(covariates) - 2, 0), _SIGNALS)]
    constant = log_factorial(alike).sum() - log_factorial(repeats).sum()
    return Term(covariates, constant, tuple(codes == layer for layer in commonest))


def metadata(codes: np.ndarray) -> Term:
    nodes = np.flatnonzero(codes >= 0)
    return Term(_covariates(np.column_stack([nodes, nodes]), codes[nodes]), classes=codes + 1)
