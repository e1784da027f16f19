"""The edge column that `fit_overlapping` and `fit_dynamic` take for weights."""

from typing import Any, NamedTuple

import numpy as np

from sbm_engine.likelihoods.catalog import DEFAULT_DISTRIBUTION
from sbmviz.inference import columns
from sbmviz.network import Network


class Covariate(NamedTuple):
    """`values` has a float for each edge, and NaN where it is missing."""

    title: str
    values: np.ndarray


def chosen_covariate(network: Network, option: Any) -> Covariate | None:
    """The column that the option `covariates` names. For None, the recognised weights, or else the signs."""
    recognised = network.recognised
    title = (recognised.weight or recognised.signs) if option is None else option
    if title is None or title is False:
        return None
    if isinstance(title, str) and title == recognised.signs != recognised.weight:
        values = _signs(network, title)
    else:
        values = columns.numbers(network, title)
    if option is None and np.isnan(values).all():
        return None
    columns.check_domain(title, values, DEFAULT_DISTRIBUTION)
    return Covariate(title, values)


def _signs(network: Network, title: str) -> np.ndarray:
    """Numbers give -1, 0 or 1. Words are numbered in alphabetical order, which only tells them apart."""
    given = network.edge_attributes[title]
    if columns.is_numeric(given):
        return np.sign(columns.numbers(network, title))
    codes = columns.categories(given)[0]
    return np.where(codes < 0, np.nan, codes)
