"""Telling a matrix of correlations from other values on edges, and reading covariances and Fisher's z as one."""

import math

import numpy as np

from sbm_engine.likelihoods.catalog import DEFAULT_DISTRIBUTION
from sbm_engine.likelihoods.factors import as_matrix
from sbmviz.inference import columns
from sbmviz.network import Network
from sbmviz.text.words import quoted

# Two factors need three series each.
_FEWEST_NODES = 6
# The tests look at the block of this many nodes, evenly spaced.
_SAMPLED_NODES = 300
_MOST_MISSING = 0.1
# Rounding may have turned all but this share of the pairs into zeros, which a reader drops.
_LEAST_LISTED = 0.25
_ROUNDING = 0.011
# Fisher's z of 0.9993.
_LARGEST_Z = 4.0
# Rounding and pairwise deletion push eigenvalues below 0, by at most this times √N - 2.
_SLACK = 0.15
_IMPUTATIONS = 10
# Distances have their structure in negative eigenvalues, which skews them below this.
LEAST_SKEW = -0.3


def is_correlation(network: Network, title: str) -> bool:
    """Whether an edge column is a whole matrix of correlations, of covariances or of Fisher's z."""
    if network.n_nodes < _FEWEST_NODES or not _is_dense(network):
        return False
    if title not in network.edge_attributes or not columns.is_numeric(network.edge_attributes[title]):
        return False
    values = columns.numbers(network, title)
    # Counts and signs are whole, as are their products with themselves, which would pass for covariances.
    if not (values[np.isfinite(values)] % 1).any():
        return False
    try:
        matrix = sampled_matrix(network, as_correlations(network, title))
    except ValueError:
        return False
    if len(matrix) < _FEWEST_NODES:
        return False
    # Correlations near 0 have both signs. A narrow kernel or a thresholded matrix has only one.
    if np.nanmin(matrix) >= 0 and np.nanquantile(matrix, 0.25) < 0.01:
        return False
    matrix = _completed(matrix)
    lowest = -_SLACK * (math.sqrt(len(matrix)) - 2)
    return bool(np.linalg.eigvalsh(matrix)[0] > lowest and skew(matrix) > LEAST_SKEW)


def as_correlations(network: Network, title: str) -> np.ndarray:
    """The column's values as correlations, with NaN on the diagonal, or an error that says why they are none."""
    values = columns.numbers(network, title)
    loops, variances = network.edges[:, 0] == network.edges[:, 1], np.full(network.n_nodes, np.nan)
    variances[network.edges[loops, 0]] = values[loops]
    values = np.where(loops, np.nan, values)
    largest = np.abs(np.nan_to_num(values)).max(initial=0)
    with np.errstate(all="ignore"):
        scales = np.sqrt(np.where(np.isfinite(variances) & (variances > 0), variances, np.nan))
        scaled = values / scales[network.edges[:, 0]] / scales[network.edges[:, 1]]
    if (np.abs(scaled[~np.isnan(values)]) <= 1 + _ROUNDING).all():
        values = scaled
    elif 1 + _ROUNDING < largest <= _LARGEST_Z:
        values = np.tanh(values)
    elif largest > _LARGEST_Z:
        raise _refusal(title, f"it holds a value of size {largest:g}, and its diagonal has no variances to scale it by")
    sample = _sampled_edges(network, values)
    if not (_is_dense(network) and len(sample[0])) or np.isnan(as_matrix(*sample)[1]).mean() > _MOST_MISSING:
        raise _refusal(title, f"more than {_MOST_MISSING:.0%} of the pairs of nodes have no value")
    if not _is_symmetric(*sample):
        raise _refusal(title, "some pairs of nodes have two different values")
    return values.clip(-1, 1)


def sampled_matrix(network: Network, values: np.ndarray) -> np.ndarray:
    """The values among up to 300 of the nodes, with 1 on the diagonal."""
    edges, values = _sampled_edges(network, values)
    return as_matrix(edges, values)[1] if len(edges) else np.empty((0, 0))


def _refusal(title: str, cause: str) -> ValueError:
    return ValueError(
        f"The family correlation takes a whole matrix of correlations or covariances, and {quoted(title)} is none: "
        f"{cause}. {DEFAULT_DISTRIBUTION} takes any numbers."
    )


def _is_dense(network: Network) -> bool:
    return network.n_edges >= _LEAST_LISTED * network.n_nodes * (network.n_nodes - 1) / 2 > 0


def _sampled_edges(network: Network, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    step = math.ceil(network.n_nodes / _SAMPLED_NODES)
    kept = (network.edges[:, 0] % step == 0) & (network.edges[:, 1] % step == 0) & ~np.isnan(values)
    return network.edges[kept] // step, values[kept]


def _is_symmetric(edges: np.ndarray, values: np.ndarray) -> bool:
    """Whether all the edges of each pair agree, in either direction."""
    keys = edges.min(axis=1) * _SAMPLED_NODES + edges.max(axis=1)
    last = np.zeros(_SAMPLED_NODES**2)
    last[keys] = values
    return bool((np.abs(values - last[keys]) <= _ROUNDING).all())


def _completed(matrix: np.ndarray) -> np.ndarray:
    """The unknown cells filled so as to come near to a positive semi-definite matrix."""
    unknown = np.isnan(matrix)
    filled = np.where(unknown, np.nanmedian(matrix), matrix)
    for _ in range(_IMPUTATIONS if unknown.any() else 0):
        values, vectors = np.linalg.eigh(filled)
        filled[unknown] = ((vectors * np.maximum(values, 0)) @ vectors.T)[unknown]
    return filled


def skew(matrix: np.ndarray) -> float:
    """From -1 to 1: of the eigenvalues, once the diagonal and each node's mean are taken out."""
    size = len(matrix)
    rest = matrix - np.eye(size)
    effects = (rest.sum(axis=1) - rest.sum() / (2 * size - 2)) / (size - 2)
    rest -= effects + effects[:, None]
    np.fill_diagonal(rest, 0)
    return float(np.vdot(rest @ rest, rest) / (np.vdot(rest, rest) ** 1.5 + 1e-30))
