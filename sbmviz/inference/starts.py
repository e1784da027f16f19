"""Where a chain or a search begins."""

import math

import numpy as np

from sbm_engine.models.catalog import Model
from sbm_engine.partitions import count_groups, padded
from sbm_engine.search.starts import random_labels
from sbmviz import checks
from sbmviz.aliases import Start
from sbmviz.inference.models import check_levels
from sbmviz.inference.result import Fit
from sbmviz.network import Network, counted
from sbmviz.options import STARTS


def check_size(network: Network, n_groups: int | None) -> None:
    """The network must have nodes, and enough of them for `n_groups`."""
    if network.n_nodes == 0:
        raise ValueError("The network has no nodes, so there is nothing to group.")
    if n_groups is not None and n_groups > network.n_nodes:
        raise ValueError(f"{network.n_nodes:,} nodes cannot fill {n_groups:,} groups. Lower n_groups.")


def check_height(network: Network, model: Model, max_levels: int | None) -> int:
    """The number of levels that the state holds, the top one included."""
    if max_levels is None:
        return max(2, min(10, math.ceil(math.log2(network.n_nodes)) + 1)) if model.nested else 1
    if not model.nested:
        raise ValueError("max_levels is for nested models, and this one has one level. Leave it out.")
    return max_levels


def start_levels(
    network: Network, model: Model, start: Start, n_groups: int | None, max_levels: int | None, rng: np.random.Generator
) -> list[np.ndarray]:
    """The levels of any start but "fit", which the caller has to make first."""
    n_nodes = network.n_nodes
    if isinstance(start, Fit):
        start = start.levels if model.nested else start.labels
    elif isinstance(start, str):
        counts = {"one": 1, "singletons": n_nodes, "random": n_groups or math.ceil(math.sqrt(n_nodes))}
        count = counts[checks.one_of("start", start, STARTS)]
        start = np.arange(n_nodes) if count == n_nodes else random_labels(n_nodes, count, rng)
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
