"""The groups of a partition, set in an order that holds still while the chain runs."""

from typing import NamedTuple

import numpy as np

from sbm_engine.diagnostics.agreement import group_codes, nmi
from sbm_engine.layout.ordering import order_groups
from sbm_engine.models.catalog import DEFAULT_MODEL
from sbm_engine.partitions import block_matrix, group_types
from sbmviz.inference.blocks import block_means
from sbmviz.inference.uses import Uses
from sbmviz.live.drawing.backbone import outline
from sbmviz.live.intake.suggestions import VALUES_MODEL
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


class Side(NamedTuple):
    """The groups along the rows or the columns. If they are very many, `per_row` neighbours share each row."""

    numbers: np.ndarray
    title: str = ""

    @property
    def per_row(self) -> int:
        return -(-len(self.numbers) // MOST_ROWS)

    @property
    def firsts(self) -> np.ndarray:
        return self.numbers[:: self.per_row]

    def holds(self, group: int | None) -> np.ndarray:
        """For each row, whether the group is in it."""
        return np.isin(np.arange(len(self.firsts)), np.flatnonzero(self.numbers == group) // self.per_row)


class Blocks(NamedTuple):
    """Edge counts, densities and means in drawing order. The two sides are one, unless the network has two modes."""

    groups: Groups
    rows: Side
    columns: Side
    counts: np.ndarray
    densities: np.ndarray
    means: np.ndarray | None


class Arrangement:
    """Puts similar groups side by side, and the children of one parent together."""

    def __init__(self) -> None:
        self._network: Network | None = None
        self._ranks = np.empty(0, int)

    def levels(self, network: Network, partition: ShownPartition) -> list[Groups]:
        codes = [group_codes(groups) for groups in partition.groups]
        if network is not self._network or nmi(codes[0], self._ranks) < LEAST_LIKENESS:
            order = order_groups(block_matrix(outline(network), codes[0], network.directed))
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

    def blocks(
        self,
        network: Network,
        partition: ShownPartition,
        level: int,
        uses: Uses | None = None,
        values: np.ndarray | None = None,
    ) -> Blocks:
        """`values` holds a number for each edge, whose means are wanted."""
        levels = self.levels(network, partition)
        groups = levels[min(level, len(levels) - 1)]
        kinds, titles = _modes(uses) or (np.zeros(network.n_nodes, int), [""])
        of_groups = group_types([groups.places], kinds)
        sides = [Side(groups.numbers[of_groups == kind], title) for kind, title in enumerate(titles)]
        # Both sides' rows are counted in one square matrix, of which a two-mode network shows one corner.
        lines, first = np.empty(len(of_groups), int), len(sides[0].firsts)
        for kind, side in enumerate(sides):
            lines[of_groups == kind] = kind * first + np.arange(len(side.numbers)) // side.per_row
        rows, corner = lines[groups.places], np.s_[:first, first * (len(sides) - 1) :]
        counts = block_matrix(network.edges, rows, network.directed).toarray().astype(float)
        sizes = np.bincount(rows).astype(float)
        pairs = np.outer(sizes, sizes)
        np.fill_diagonal(pairs, np.maximum(sizes * (sizes - 1) / (1 if network.directed else 2), 1))
        given = uses is not None and uses.model.needs_values
        means = None if values is None else block_means(network, VALUES_MODEL if given else DEFAULT_MODEL, rows, values)
        densities = (counts / pairs)[corner]
        return Blocks(groups, sides[0], sides[-1], counts[corner], densities, None if means is None else means[corner])


def _modes(uses: Uses | None) -> tuple[np.ndarray, list[str]] | None:
    """Each node's side and the sides' names, if every edge runs from the first to the second."""
    if uses is None or uses.rules.n_types != 2 or not uses.network.n_edges:
        return None
    types, names = uses.rules.types, [str(name) for name in uses.constraints.type_names]
    sources, targets = types[uses.network.edges].T
    if (sources == targets).any() or (uses.network.directed and (sources != sources[0]).any()):
        return None
    return (1 - types, names[::-1]) if sources[0] else (types, names)
