"""What lies between each pair of groups: the edges, the mean of a column, or the share of a layer."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sbm_engine.models.catalog import Model
from sbm_engine.partitions import block_matrix
from sbmviz.inference.columns import layer_codes, numbers
from sbmviz.network import Network
from sbmviz.options import checks
from sbmviz.text.words import listed, quoted


def edge_values(network: Network, settings: Mapping[str, Any], mean: str | None, layer: Any) -> np.ndarray:
    """The number on each edge whose mean is asked for. For a layer it is 1 or 0. NaN is left out."""
    if mean is not None and layer is not None:
        raise ValueError("Give either mean or layer, as a table holds one number for each pair of groups.")
    if mean is not None:
        return numbers(network, mean, "mean")
    if settings.get("layers") is None:
        raise ValueError("This result was made without layers, so it has no layer to show. Set layers.")
    codes, names = layer_codes(network, settings["layers"])
    if layer not in names:
        raise ValueError(f"There is no layer {quoted(layer)}. Choose from {listed(names)}.")
    return np.where(codes < 0, np.nan, codes == names.index(layer))


def block_means(network: Network, model: Model, labels: np.ndarray, values: np.ndarray) -> np.ndarray:
    """NaN for a pair of groups with no value between them."""
    known = ~np.isnan(values)
    if model.needs_values:
        known &= network.edges[:, 0] != network.edges[:, 1]
    totals = block_matrix(network.edges[known], labels, network.directed, values[known]).toarray()
    counts = block_matrix(network.edges[known], labels, network.directed).toarray()
    return np.divide(totals, counts, out=np.full(counts.shape, np.nan), where=counts > 0)


def node_pairs(labels: np.ndarray, directed: bool) -> np.ndarray:
    """The pairs of nodes between each two groups, and at least 1. Edges divided by these are densities."""
    sizes = np.bincount(labels).astype(float)
    pairs = np.outer(sizes, sizes)
    np.fill_diagonal(pairs, np.maximum(sizes * (sizes - 1) / (1 if directed else 2), 1))
    return pairs


def check_one_measure(density: bool, mean: str | None, layer: Any) -> None:
    if checks.flag("density", density) and (mean is not None or layer is not None):
        raise ValueError("Give only one of density, mean and layer, as a cell holds one number.")
