"""From the values on the edges to weights that modularity can take."""

import math

import numpy as np

from sbm_engine.models.special import ranks
from sbm_engine.modules.modularity import Edges

# The most that a heavy weight, at the 90th percentile, may exceed the median, and that any may exceed the 99th.
_HEAVY, _OUTLIER = 8.0, 5.0
_RANK_POWER = 1.5
# Quantiles are read from about this many values.
_SAMPLE = 5_000


def as_weights(values: np.ndarray) -> np.ndarray:
    """Finite numbers from -1 to 1. A missing value is the median. Values that are never positive count by rank."""
    known = values[np.isfinite(values)]
    if not len(known):
        return np.ones(len(values))
    if len(known) < len(values):
        middle = np.quantile(known, 0.5, method="higher")
        values = np.nan_to_num(values, nan=middle, posinf=known.max(), neginf=known.min())
    if known.max() <= 0:
        values = ranks(values)
    return values / np.abs(values).max()


def tempered(weights: np.ndarray) -> np.ndarray:
    """With a mean size of 1, and raised to a power below 1 if a few edges would outweigh all the others."""
    sizes = np.abs(weights)
    if not sizes.any():
        return weights
    middle, heavy, top = np.quantile(_sample(sizes[sizes > 0]), [0.5, 0.9, 0.99], method="lower")
    spread = math.log(heavy) - math.log(middle)
    if spread > math.log(_HEAVY):
        power = math.log(_HEAVY) / spread
        sizes, top = sizes**power, top**power
    sizes = np.minimum(sizes, _OUTLIER * top)
    return np.copysign(sizes / sizes.mean(), weights)


def centred(edges: Edges) -> Edges:
    """Subtract the mean weight, if it is positive, so that what all edges share does not count."""
    weights = edges.weights - max(edges.weights.mean(), 0)
    return edges._replace(weights=weights / np.abs(weights).mean()) if weights.any() else edges


def ranked(edges: Edges) -> Edges:
    """With weights by the rank of their size. Among a few hundred edges, the heaviest would otherwise decide."""
    sizes = ranks(np.abs(edges.weights)) ** _RANK_POWER
    return edges._replace(weights=np.sign(edges.weights) * sizes / sizes.mean())


def _sample(values: np.ndarray) -> np.ndarray:
    return values if len(values) <= _SAMPLE else values[np.random.default_rng(0).integers(len(values), size=_SAMPLE)]
