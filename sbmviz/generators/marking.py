"""Weights and layers that tell the edges inside planted groups from those between them."""

from dataclasses import replace
from string import ascii_uppercase

import numpy as np
import pandas as pd

from sbmviz.generators.sampling import planted
from sbmviz.network import Network, Recognised
from sbmviz.options import EdgeOptions, with_defaults


def with_edge_columns(network: Network, rng: np.random.Generator, given: EdgeOptions) -> Network:
    """The network with the columns that the options ask for. Its edges are drawn first, so they stay the same."""
    options = with_defaults(EdgeOptions, given)
    contrast, noise = options["weight_contrast"], options["weight_noise"]
    n_layers = max(options["n_layers"], 2 if options["layer_contrast"] else 1)
    if not contrast and not noise and n_layers == 1:
        return network
    labels = planted(network)
    inside = labels[network.edges[:, 0]] == labels[network.edges[:, 1]]
    # A stream each, so that asking for one column does not change the other.
    for_weights, for_layers = map(np.random.default_rng, rng.integers(2**63, size=2))
    columns = {}
    if contrast or noise:
        columns["weight"] = contrast * (inside - 0.5) + noise * for_weights.standard_normal(len(inside))
    if n_layers > 1:
        columns["layer"] = _layers(inside, n_layers, options["layer_contrast"], for_layers)
    table = pd.DataFrame(columns, columns=pd.Index(columns, dtype=object))
    return replace(network, edge_attributes=table, recognised=Recognised(weight="weight", layers="layer"))


def _layers(inside: np.ndarray, n_layers: int, contrast: float, rng: np.random.Generator) -> pd.Categorical:
    """A share of the edges take the first layer or one of the others by where they lie. The rest take any."""
    size = len(inside)
    telling = np.where(inside == (contrast > 0), 0, rng.integers(1, n_layers, size))
    codes = np.where(rng.random(size) < abs(contrast), telling, rng.integers(n_layers, size=size))
    return pd.Categorical.from_codes(codes, list(ascii_uppercase[:n_layers]))
