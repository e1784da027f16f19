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
    """It holds the nodes that the group had when it was opened, so it stays put while a chain moves them.

    Its `network` has only some of their edges, but its `degrees` are those in the whole network.
    """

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
        vars(part)["degrees"] = network.degrees[nodes]
        return cls(level, number, part, nodes, inside[nodes])

    @property
    def name(self) -> str:
        return f"Group {self.number}" + (f" of level {self.level}" if self.level else "")

    def holds(self, node: int) -> bool:
        return node in self.nodes[self.members]

    def differs(self, labels: np.ndarray) -> bool:
        """Whether the group has other members by now."""
        return not np.array_equal(np.flatnonzero(labels == self.number), self.nodes[self.members])

    def place_of(self, node: int | None) -> int | None:
        """The number that a node of the whole network has here, if it is drawn."""
        return next(iter(np.flatnonzero(self.nodes == node).tolist()), None)

    def counts(self, groups: tuple[np.ndarray, ...]) -> list[int]:
        """The number of groups among the members, at each level below its own."""
        return group_counts([labels[self.nodes[self.members]] for labels in groups[: self.level + 1]])

    def part_of(self, whole: PlotData, level: int | None = None) -> PlotData:
        """The part of the whole that this group covers, by default at a level that has few enough groups to read."""
        nodes = self.nodes
        groups = tuple(labels[nodes] for labels in whole.groups[: self.level + 1])
        level = readable_level(self.counts(whole.groups)) if level is None else min(level, len(groups) - 1)
        return PlotData(
            self.network,
            whole.encoding.only(nodes),
            groups,
            whole.colouring.within(nodes, self.members, groups),
            level,
            whole.picked,
            self.place_of(whole.found),
            self.members,
            replace(whole, level=level),
        )
