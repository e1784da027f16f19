"""One group, opened: its members as a network of their own."""

from dataclasses import dataclass, replace

import numpy as np

from sbmviz.inference.levels import group_counts, readable_level
from sbmviz.network import Network
from sbmviz.pictures.parts.plot_data import PlotData

# A group that keeps less than this share of its edge ends to itself makes sense only beside its neighbours.
_SELF_CONTAINED = 0.3


@dataclass(frozen=True, eq=False)
class OpenedGroup:
    """It holds the nodes that the group had when it was opened, so it stays put while a chain moves them."""

    level: int
    number: int
    network: Network
    nodes: np.ndarray
    members: np.ndarray

    @classmethod
    def of(cls, whole: PlotData, level: int, number: int) -> "OpenedGroup":
        network, inside = whole.network, whole.groups[level] == number
        ends = inside[network.edges]
        alone = 2 * ends.all(axis=1).sum() >= _SELF_CONTAINED * ends.sum()
        rows = np.flatnonzero(ends.all(axis=1) if alone else ends.any(axis=1))
        nodes = np.union1d(np.flatnonzero(inside), network.edges[rows])
        part = replace(
            network,
            edges=np.searchsorted(nodes, network.edges[rows]).astype(np.int32),
            names=network.names[nodes],
            attributes=network.attributes.iloc[nodes].reset_index(drop=True),
            edge_attributes=network.edge_attributes.iloc[rows].reset_index(drop=True),
        )
        return cls(level, number, part, nodes, inside[nodes])

    def counts(self, groups: tuple[np.ndarray, ...]) -> list[int]:
        """The number of groups among the members, at each level below its own."""
        return group_counts([labels[self.nodes[self.members]] for labels in groups[: self.level + 1]])

    def part_of(self, whole: PlotData, level: int | None = None) -> PlotData:
        """The part of the whole that this group covers, by default at a level that has few enough groups to read."""
        nodes = self.nodes
        groups = tuple(labels[nodes] for labels in whole.groups[: self.level + 1])
        found = np.flatnonzero(nodes == whole.found)
        return PlotData(
            self.network,
            whole.encoding.only(nodes),
            groups,
            whole.colouring.within(nodes, self.members, groups),
            readable_level(self.counts(whole.groups)) if level is None else min(level, len(groups) - 1),
            whole.picked,
            int(found[0]) if len(found) else None,
            self.members,
        )
