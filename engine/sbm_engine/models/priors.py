"""The priors on the block matrix and on the numbers of groups, and how types of node change them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import gammaln, xlogy

from sbm_engine.models.catalog import Family, Model
from sbm_engine.models.special import cell_total, log_choose, log_factorial, log_multisets
from sbm_engine.partitions import cell_counts, group_types


def has_edge_prior(model: Model) -> bool:
    return model.family is Family.BAYESIAN and not model.nested


def edge_prior(model: Model, n_cells: Any, n_edges: int) -> Any:
    """The cost of the block matrix in a flat Bayesian model. The others pay for it elsewhere."""
    if not has_edge_prior(model):
        return 0.0 * n_cells
    if model.poisson_edges:
        return (n_edges + n_cells) * np.log1p(n_edges / n_cells) - xlogy(n_edges, n_edges / n_cells)
    return log_multisets(n_cells, n_edges)


def _count_cost(items: Any, groups: Any) -> float:
    """The part of a partition's prior that does not depend on the sizes of its groups."""
    return float(np.sum(log_choose(items - 1, groups - 1) + log_factorial(items) + np.log(items)))


def count_prior(model: Model, n_nodes: int, n_groups: Any) -> Any:
    """The part of a Newman-Reinert model's prior on partitions that depends on their number of groups."""
    if model.queueing:
        return n_groups * np.log(max(n_nodes - 2, 1)) - gammaln(n_groups + 1)
    return np.log(n_nodes) + gammaln(n_nodes + n_groups) - gammaln(n_groups)


class TypedPrior:
    """Each type has a partition prior of its own, and only pairs of types that hold an edge have cells.

    For two modes this is the prior of Yen and Larremore 2020.
    """

    def __init__(self, model: Model, edges: np.ndarray, directed: bool, types: np.ndarray) -> None:
        self.model, self.directed, self.types, self.n_edges = model, directed, types, len(edges)
        self.linked = cell_counts(edges, types, directed)

    def cells(self, groups: np.ndarray) -> np.ndarray:
        """The cells of each linked pair of types, given each type's number of groups."""
        first, second = groups[self.linked.row].astype(float), groups[self.linked.col]
        return np.where(self.linked.row == self.linked.col, cell_total(first, self.directed), first * second)

    def correction(self, levels: Sequence[np.ndarray]) -> float:
        """What to add to the entropy that the same levels would have without types."""
        total, types = 0.0, self.types
        for labels in levels:
            items, types = np.bincount(types), group_types([labels], types)
            groups = np.bincount(types)
            total += _count_cost(items, groups) - _count_cost(items.sum(), groups.sum())
        if self.model.nested:
            return total + float(log_multisets(self.cells(groups).sum(), self.n_edges))
        allowed, every = max(self.cells(groups).sum(), 1), cell_total(groups.sum(), self.directed)
        change = edge_prior(self.model, allowed, self.n_edges) - edge_prior(self.model, every, self.n_edges)
        return total + float(change)

    def cost_of_top(self, groups: np.ndarray) -> float:
        """The extra cost of a flat partition as a hierarchy, with one group of each type above it."""
        cells, top = self.cells(groups), log_multisets(self.linked.nnz, self.n_edges)
        nested = np.log(groups).sum() + log_multisets(cells, self.linked.data).sum() + top
        return float(nested - log_multisets(cells.sum(), self.n_edges))
