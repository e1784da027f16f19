"""Each objective counted from scratch in numpy. It needs no compiling, and the kernels are tested against it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.special import betaln, entr, gammaln, xlogy

from sbm_engine.models.catalog import Family, Model
from sbm_engine.models.extras import Extras
from sbm_engine.models.priors import TypedPrior, count_prior, edge_prior
from sbm_engine.models.special import cell_total, log_choose, log_factorial, log_multisets, log_q
from sbm_engine.partitions import cell_counts, project


class BlockCounts:
    """The counts of one partition. `sizes` are in nodes unless given."""

    def __init__(self, edges: np.ndarray, directed: bool, labels: np.ndarray, sizes: np.ndarray | None = None) -> None:
        self.edges, self.directed, self.labels = edges, directed, labels
        self.sizes = np.bincount(labels) if sizes is None else sizes
        self.n_items, self.n_groups, self.n_edges = int(self.sizes.sum()), len(self.sizes), len(edges)
        self.n_cells = float(cell_total(self.n_groups, directed))
        cells = cell_counts(edges, labels, directed)
        self.counts, self.rows, self.columns = cells.data, cells.row, cells.col
        self.degrees = [np.bincount(ends, minlength=len(labels)) for ends in (edges.T if directed else [edges.ravel()])]
        self.totals = [np.bincount(labels, degrees, self.n_groups).astype(np.int64) for degrees in self.degrees]

    def capacities(self, rows: Any, columns: Any, loops: int) -> np.ndarray:
        """The pairs of items in each cell. An item pairs with itself 0 times at `loops` = -1, and once at +1."""
        first, second = self.sizes[rows].astype(float), self.sizes[columns]
        return np.where(rows == columns, first * (first + loops) / (1 if self.directed else 2), first * second)

    def over_cells(self, cost: Callable[[Any, Any], Any], loops: int) -> float:
        """Σ cost(m, capacity) over all cells. Empty ones are summed by pairs of sizes, so memory stays O(N + E)."""
        sizes, repeats = np.unique(self.sizes.astype(float), return_counts=True)
        pairs = (np.outer(repeats, repeats) - np.diag(repeats)) / (1 if self.directed else 2)
        groups = np.arange(self.n_groups)
        empty = (pairs * cost(0, np.outer(sizes, sizes))).sum() + cost(0, self.capacities(groups, groups, loops)).sum()
        capacities = self.capacities(self.rows, self.columns, loops)
        return empty + (cost(self.counts, capacities) - cost(0, capacities)).sum()

    def loop_cost(self) -> float:
        return 0.0 if self.directed else np.log(2) * self.counts[self.rows == self.columns].sum()

    def log_arrangements(self) -> float:
        return log_factorial(self.counts).sum() + self.loop_cost()

    def log_orders(self) -> float:
        return log_factorial(self.n_items) - log_factorial(self.sizes).sum()

    def partition_cost(self) -> float:
        return log_choose(self.n_items - 1, self.n_groups - 1) + self.log_orders() + np.log(self.n_items)

    def log_degree_orders(self) -> float:
        return sum(log_factorial(degrees).sum() for degrees in self.degrees)

    def histograms(self) -> list[np.ndarray]:
        """The non-zero numbers of nodes of each degree in each group."""
        keys = self.labels.astype(np.int64) << 32
        return [np.unique(keys + degrees, return_counts=True)[1] for degrees in self.degrees]


def recount(
    model: Model, edges: np.ndarray, directed: bool, levels: Sequence[np.ndarray], extras: Extras | None = None
) -> float:
    """The entropy in nats, for labels that run from 0 without gaps."""
    if len(levels[0]) == 0:
        return 0.0
    blocks = BlockCounts(edges, directed, levels[0])
    total = _FAMILIES[model.family](model, blocks)
    for labels, of_nodes in zip(levels[1:], project(levels)[1:], strict=True):
        upper = BlockCounts(edges, directed, of_nodes, np.bincount(labels))
        total += log_multisets(upper.capacities(upper.rows, upper.columns, 0 if directed else 1), upper.counts).sum()
        total += upper.partition_cost()
    if extras is not None:
        total += sum(term.recount(levels[0], directed) for term in extras.terms)
        if extras.rules.typed:
            total += TypedPrior(model, edges, directed, extras.rules.types).correction(levels)
    return float(total)


def _bayesian(model: Model, blocks: BlockCounts) -> float:
    sizes = blocks.sizes
    total = BlockCounts(blocks.edges, blocks.directed, np.arange(blocks.n_items, dtype=np.int32)).log_arrangements()
    total += edge_prior(model, blocks.n_cells, blocks.n_edges) + blocks.partition_cost() - blocks.log_arrangements()
    if not model.degree_corrected:
        return total + sum(xlogy(ends, sizes).sum() for ends in blocks.totals)
    total += sum(log_factorial(ends).sum() for ends in blocks.totals) - blocks.log_degree_orders()
    if not model.degree_histograms:
        return total + sum(log_multisets(sizes, ends).sum() for ends in blocks.totals)
    total += sum((log_q(ends, sizes) + log_factorial(sizes)).sum() for ends in blocks.totals)
    return total - sum(log_factorial(counts).sum() for counts in blocks.histograms())


def _planted(model: Model, blocks: BlockCounts) -> float:
    """The general model, but with the edges between groups spread evenly over their cells."""
    within = blocks.rows == blocks.columns
    inner, outer = blocks.counts[within].sum(), blocks.counts[~within].sum()
    total = _bayesian(model, blocks) + log_multisets(blocks.n_groups, inner)
    if blocks.n_groups > 1:
        total += np.log(blocks.n_edges + 1) + outer * np.log(blocks.n_cells - blocks.n_groups)
        total += log_factorial(blocks.counts[~within]).sum() - log_factorial(outer)
    return total


def _newman_reinert(model: Model, blocks: BlockCounts) -> float:
    n, sizes = blocks.n_items, blocks.sizes
    density = blocks.n_edges * (1 if blocks.directed else 2) / n**2
    total = count_prior(model, n, blocks.n_groups) - log_factorial(sizes).sum()
    total += blocks.over_cells(lambda m, w: (m + 1) * np.log1p(density * w) - log_factorial(m), 0)
    if model.degree_corrected:
        total -= sum((xlogy(ends, sizes) + gammaln(sizes) - gammaln(sizes + ends)).sum() for ends in blocks.totals)
    return total


def _icl(model: Model, blocks: BlockCounts) -> float:
    a, groups = 0.5 if model.jeffreys else 1.0, blocks.n_groups
    total = gammaln(blocks.n_items + groups * a) - gammaln(groups * a) - (gammaln(blocks.sizes + a) - gammaln(a)).sum()
    return total + blocks.over_cells(lambda m, u: betaln(a, a) - betaln(m + a, u - m + a), -1)


def _karrer_newman(model: Model, blocks: BlockCounts) -> float:
    total = sum(xlogy(ends, ends if model.degree_corrected else blocks.sizes).sum() for ends in blocks.totals)
    return total - xlogy(blocks.counts, blocks.counts).sum() - blocks.loop_cost()


def _microcanonical(model: Model, blocks: BlockCounts) -> float:
    if model.degree_corrected:
        return _karrer_newman(model, blocks) - blocks.n_edges - blocks.log_degree_orders()
    return blocks.over_cells(lambda m, w: w * (entr(m / w) + entr(1 - m / w)), 0)


_FAMILIES = {
    Family.BAYESIAN: _bayesian,
    Family.NEWMAN_REINERT: _newman_reinert,
    Family.ICL: _icl,
    Family.KARRER_NEWMAN: _karrer_newman,
    Family.MICROCANONICAL: _microcanonical,
    Family.PLANTED: _planted,
    Family.VALUES: lambda model, blocks: blocks.partition_cost(),
}


def penalty(criterion: str, model: Model, edges: np.ndarray, directed: bool, labels: np.ndarray) -> float:
    """What a criterion adds to a bare likelihood's entropy, in nats, in order to choose the number of groups."""
    blocks = BlockCounts(edges, directed, labels)
    cells, groups, nodes = blocks.n_cells, blocks.n_groups, blocks.n_items
    if criterion == "aic":
        return cells + groups * (2 if model.degree_corrected else 1)
    if criterion == "bic":
        return float(1.5 * cells * np.log(nodes))
    if criterion == "mdl-2013":
        # E h(P/E), written so that it holds without edges too.
        both = blocks.n_edges + cells
        matrix = xlogy(both, both) - xlogy(cells, cells) - xlogy(blocks.n_edges, blocks.n_edges)
        return float(matrix + nodes * np.log(groups))
    total = log_multisets(cells, blocks.n_edges) + log_multisets(groups, nodes) + blocks.log_orders()
    if model.degree_corrected:
        total += sum(xlogy(blocks.sizes, blocks.sizes).sum() - xlogy(each, each).sum() for each in blocks.histograms())
    return float(total)
