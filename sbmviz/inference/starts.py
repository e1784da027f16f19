"""Where a chain or a search begins."""

import math
from typing import Any

import numpy as np

from sbm_engine.partitions import count_groups, padded
from sbm_engine.search.starts import random_labels
from sbmviz import checks
from sbmviz.inference.models import Model, check_levels
from sbmviz.inference.result import Fit
from sbmviz.network import Network, counted

MOST_LEVELS = 32


def check_size(network: Network, n_groups: Any) -> int | None:
    """`n_groups` checked against a network that must have nodes."""
    if network.n_nodes == 0:
        raise ValueError("The network has no nodes, so there is nothing to group.")
    return None if n_groups is None else checks.whole("n_groups", n_groups, 1, network.n_nodes)


def check_height(network: Network, model: Model, max_levels: Any) -> int:
    """The number of levels that the state holds, the top one included."""
    if max_levels is None:
        return max(2, min(10, math.ceil(math.log2(network.n_nodes)) + 1)) if model.nested else 1
    if not model.nested:
        raise ValueError(f"max_levels is for nested models, and {model.name} has one level. Leave it out.")
    return checks.whole("max_levels", max_levels, 2, MOST_LEVELS)


def start_levels(
    network: Network, model: Model, start: Any, n_groups: int | None, max_levels: Any, generator: np.random.Generator
) -> list[np.ndarray]:
    """From "one", "singletons", "random", a Fit, labels or levels."""
    n_nodes = network.n_nodes
    if isinstance(start, Fit):
        start = start.levels if model.nested else start.labels
    elif isinstance(start, str):
        counts = {"one": 1, "singletons": n_nodes, "random": n_groups or math.ceil(math.sqrt(n_nodes))}
        count = counts[checks.one_of("start", start, ["fit", *counts])]
        start = np.arange(n_nodes) if count == n_nodes else random_labels(n_nodes, count, generator)
    levels = check_levels(network, start, model)
    if n_groups not in (None, count_groups(levels[0])):
        raise ValueError(
            f"The start has {counted(count_groups(levels[0]), 'group')}, but n_groups is {n_groups}. "
            'Start from "fit" or "random", or leave n_groups out.'
        )
    height = check_height(network, model, max_levels)
    if len(levels) > height and max_levels is not None:
        raise ValueError(f"The start has {len(levels)} levels, the top one included. Raise max_levels from {height}.")
    return padded(levels, height)
