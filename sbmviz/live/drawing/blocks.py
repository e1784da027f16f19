"""The groups of a partition, set in an order that holds still while the chain runs."""

from typing import NamedTuple

import numpy as np

from sbm_engine.diagnostics.agreement import group_codes, nmi
from sbm_engine.layout.ordering import order_groups
from sbm_engine.partitions import block_matrix
from sbmviz.live.running.shown import ShownPartition
from sbmviz.network import Network

# The order is worked out afresh once the partition has drifted this far from the one that it was made for.
LEAST_LIKENESS = 0.8
MOST_ROWS = 240


class Groups(NamedTuple):
    """The numbers and sizes of one level's groups in drawing order, and each node's place in that order."""

    numbers: np.ndarray
    sizes: np.ndarray
    places: np.ndarray


class Blocks(NamedTuple):
    """Edge counts and densities in drawing order. With very many groups, `per_row` neighbours share each row."""

    groups: Groups
    per_row: int
    counts: np.ndarray
    densities: np.ndarray


class Arrangement:
    """Puts similar groups side by side, and the children of one parent together."""

    def __init__(self) -> None:
        self._network: Network | None = None
        self._ranks = np.empty(0, int)

    def levels(self, network: Network, partition: ShownPartition) -> list[Groups]:
        codes = [group_codes(groups) for groups in partition.groups]
        if network is not self._network or nmi(codes[0], self._ranks) < LEAST_LIKENESS:
            order = order_groups(block_matrix(network.edges, codes[0], network.directed))
            self._network, self._ranks = network, np.argsort(order)[codes[0]]
        arranged: list[Groups] = []
        above = np.zeros(network.n_nodes, int)
        for labels, groups in zip(codes[::-1], partition.groups[::-1], strict=True):
            sizes = np.bincount(labels)
            member = np.empty(len(sizes), int)
            member[labels] = np.arange(len(labels))
            order = np.lexsort((np.bincount(labels, self._ranks) / sizes, above[member]))
            above = np.argsort(order)[labels]
            arranged.insert(0, Groups(groups[member][order], sizes[order], above))
        return arranged

    def blocks(self, network: Network, partition: ShownPartition, level: int) -> Blocks:
        levels = self.levels(network, partition)
        groups = levels[min(level, len(levels) - 1)]
        per_row = -(-len(groups.sizes) // MOST_ROWS)
        rows = groups.places // per_row
        counts = block_matrix(network.edges, rows, network.directed).toarray().astype(float)
        sizes = np.bincount(rows).astype(float)
        pairs = np.outer(sizes, sizes)
        np.fill_diagonal(pairs, np.maximum(sizes * (sizes - 1) / (1 if network.directed else 2), 1))
        return Blocks(groups, per_row, counts, counts / pairs)
