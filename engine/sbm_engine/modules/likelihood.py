"""Whether modules describe the edges and their weights well enough to pay for naming each node's module.

A partition of noise saves x nats with a chance of about exp(-x), however hard it was searched for.
"""

import math

import numpy as np
from scipy.special import chdtri, xlogy

from sbm_engine.models.special import log_choose, log_factorial, ranks
from sbm_engine.modules.modularity import Edges, inner_weights
from sbm_engine.partitions import cell_numbers, count_groups, without_gaps

CLEAR_NATS = 5.0
_CORE_DEGREES = 4, 10


def pay_for_themselves(pairs: Edges, modules: np.ndarray) -> bool:
    """Repeated and returned edges count as one pair with more weight, as they are seldom independent."""
    if saving_on_edges(pairs, modules) > CLEAR_NATS or saving(pairs, modules) > CLEAR_NATS:
        return True
    # A node of few edges costs more to name than it saves, so many of them would hide the modules of the others.
    degrees = pairs.bare().degrees()
    for least in _CORE_DEGREES:
        core = degrees >= least
        links = pairs.where(core[pairs.sources] & core[pairs.targets])
        if len(links.weights) and saving(links.among(core), without_gaps(modules[core])) > CLEAR_NATS:
            return True
    return False


def saving(pairs: Edges, modules: np.ndarray) -> float:
    return saving_on_edges(pairs, modules) + (_saving_on_weights(pairs, modules) if np.ptp(pairs.weights) else 0)


def saving_on_edges(pairs: Edges, modules: np.ndarray) -> float:
    """The log-likelihood ratio of a degree-corrected planted partition, less the cost of the partition."""
    n_nodes, n_modules, n_pairs = len(modules), count_groups(modules), len(pairs.weights)
    cost = log_factorial(n_nodes) - log_factorial(np.bincount(modules)).sum() - log_factorial(n_modules)
    cost += log_choose(n_nodes - 1, n_modules - 1)
    seen, expected = inner_weights(pairs.bare(), modules)
    if seen <= expected + 1e-6:
        return float(-cost)
    return float(xlogy(seen, seen / expected) + xlogy(n_pairs - seen, (n_pairs - seen) / (n_pairs - expected)) - cost)


def _saving_on_weights(pairs: Edges, modules: np.ndarray) -> float:
    """The saving from a higher mean rank inside modules, beyond what the two ends' own means explain."""
    scores, ends = ranks(pairs.weights) - 0.5, np.concatenate(pairs[:2])
    # As if each node had two more edges of middling rank, or a leaf's mean would explain its only edge.
    means = np.bincount(ends, np.tile(scores, 2)) / (np.bincount(ends) + 2)
    scores -= means[pairs.sources] + means[pairs.targets]
    inside = modules[pairs.sources] == modules[pairs.targets]
    if not (scores.std() and inside.std()):
        return 0.0
    correlation = np.clip(np.corrcoef(scores, inside)[0, 1], 0, 1 - 1e-9)
    return -len(scores) / 2 * math.log1p(-(correlation**2))


def weights_follow(edges: Edges, groups: np.ndarray) -> bool:
    """Whether the mean weight differs between pairs of groups by more than chance, by an analysis of variance."""
    cells = cell_numbers(np.column_stack(edges[:2]), groups, edges.directed)
    counts, sums = np.bincount(cells), np.bincount(cells, edges.weights - edges.weights.mean())
    n_cells, explained = np.count_nonzero(counts), (sums**2 / np.maximum(counts, 1)).sum()
    return bool(explained > edges.weights.var() * chdtri(max(n_cells - 1, 1), math.exp(-CLEAR_NATS)))
