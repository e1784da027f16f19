"""What the user is looking at: the opened groups, the level, the highlighted group and the node pointed at."""

from dataclasses import replace
from typing import Any

import numpy as np

from sbmviz.inference.levels import READABLE_GROUPS, readable_level
from sbmviz.live.running.relabelling import ShownPartition
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.pictures.parts.encoding import VisualEncoding
from sbmviz.pictures.parts.opened_group import OpenedGroup
from sbmviz.pictures.parts.plot_data import PlotData

# A level that was chosen for being readable is kept while its number of groups is within this factor of the limit.
_LEEWAY = 1.4


class Focus:
    """A new run forgets the opened groups and the highlighted one. `finds` counts the nodes that were found."""

    def __init__(self) -> None:
        self._trail: tuple[int, tuple[OpenedGroup, ...]] = (0, ())
        self._chosen: tuple[OpenedGroup | None, int] | None = None
        self._readable: tuple[Any, OpenedGroup | None, int] = (None, None, 0)
        self._picked: tuple[int, int, int] | None = None
        self._pointed: tuple[Network, int] | None = None
        self.finds = 0
        self._seen: ShownPartition | None = None

    def trail(self, snapshot: Snapshot) -> tuple[OpenedGroup, ...]:
        """The opened groups, outermost first."""
        return self._trail[1] if self._trail[0] == snapshot.run else ()

    def opened(self, snapshot: Snapshot) -> OpenedGroup | None:
        return next(reversed(self.trail(snapshot)), None)

    def pointed(self, snapshot: Snapshot) -> int | None:
        """The node that was last clicked or found."""
        return self._pointed[1] if self._pointed and self._pointed[0] is snapshot.network else None

    def depth(self, snapshot: Snapshot) -> int:
        """The number of levels that can be chosen."""
        opened, depth = self.opened(snapshot), len(snapshot.partition.counts) if snapshot.partition else 1
        return depth if opened is None else min(depth, max(opened.level, 1))

    def level(self, snapshot: Snapshot) -> int:
        """The level that was chosen, or else the lowest that has few enough groups to read."""
        partition, opened = snapshot.partition, self.opened(snapshot)
        if partition is None:
            return 0
        if self._chosen is not None and self._chosen[0] is opened:
            return min(self._chosen[1], self.depth(snapshot) - 1)
        judged, within, level = self._readable
        if judged is not partition or within is not opened:
            counts = partition.counts if opened is None else opened.counts(partition.groups)
            low, best, high = (readable_level(counts, READABLE_GROUPS * each) for each in (_LEEWAY, 1, 1 / _LEEWAY))
            level = level if within is opened and snapshot.phase == "sampling" and low <= level <= high else best
            self._readable = (partition, opened, level)
        return level

    def picked(self, snapshot: Snapshot) -> int | None:
        """The group that was clicked, or else that of the node pointed at, unless that group is the whole picture."""
        level, node, opened = self.level(snapshot), self.pointed(snapshot), self.opened(snapshot)
        if self._picked and self._picked[:2] == (snapshot.run, level):
            return self._picked[2]
        if node is None or snapshot.partition is None or (opened and not opened.level and opened.holds(node)):
            return None
        return int(snapshot.partition.at(level)[node])

    def state(self, snapshot: Snapshot) -> tuple:
        return (self.opened(snapshot), self.level(snapshot), self.picked(snapshot), self.pointed(snapshot))

    def plot_data(self, snapshot: Snapshot, *, of_groups: bool = False) -> PlotData | None:
        """What the pictures show. A picture `of_groups` cannot open a lowest-level group, and highlights it instead."""
        if (data := self._whole(snapshot)) is None:
            return None
        trail = self.trail(snapshot)
        if of_groups and trail and not trail[-1].level:
            data, trail = replace(data, picked=trail[-1].number), trail[:-1]
        return trail[-1].part_of(data, data.level) if trail else data

    def follow(self, snapshot: Snapshot) -> None:
        """The answer has numbers of its own. The lit and opened groups become those that have most of their nodes."""
        before, now, self._seen = self._seen, snapshot.partition, snapshot.partition
        if before is None or now is None or now is before or not snapshot.answered:
            return
        trail, picked, pointed = self.trail(snapshot), self._picked, self._pointed
        self.back(snapshot, 0)
        for each in trail:
            self.open(snapshot, each.level, int(np.bincount(now.at(each.level)[each.nodes[each.members]]).argmax()))
        if self._chosen is not None and trail and self._chosen[0] is trail[-1]:
            self.choose_level(snapshot, self._chosen[1])
        self._pointed = pointed
        if picked is not None and picked[0] == snapshot.run and (lit := before.at(picked[1]) == picked[2]).any():
            self._picked = (*picked[:2], int(np.bincount(now.at(picked[1])[lit]).argmax()))

    def choose_level(self, snapshot: Snapshot, level: int) -> None:
        self._chosen = (self.opened(snapshot), level)

    def pick(self, snapshot: Snapshot, group: int | None) -> None:
        self._picked = None if group is None else (snapshot.run, self.level(snapshot), int(group))
        self._pointed = None

    def point_at(self, snapshot: Snapshot, node: int | None) -> None:
        self._picked, self._pointed = None, None if node is None else (snapshot.network, node)

    def find(self, snapshot: Snapshot, node: int | None) -> None:
        """Point at a node, and go back along the trail until it is in view."""
        self.point_at(snapshot, node)
        if node is not None:
            self.finds += 1
            self._keep(snapshot, [each for each in self.trail(snapshot) if each.holds(node)])

    def open(self, snapshot: Snapshot, level: int, number: int) -> None:
        """Open a group, unless it has dissolved meanwhile. Opened groups that do not contain it are closed."""
        whole = self._whole(snapshot)
        if whole is None or level >= len(whole.groups) or not (inside := whole.groups[level] == number).any():
            return
        around = [
            each
            for each in self.trail(snapshot)
            if each.level > level and 2 * np.count_nonzero(inside[each.nodes[each.members]]) > inside.sum()
        ]
        self._keep(snapshot, [*around, OpenedGroup.of(whole, level, number)])
        if whole.found is not None and not inside[whole.found]:
            self._pointed = None

    def back(self, snapshot: Snapshot, kept: int) -> None:
        self._keep(snapshot, self.trail(snapshot)[:kept])

    def _keep(self, snapshot: Snapshot, trail: Any) -> None:
        self._trail, self._picked = (snapshot.run, tuple(trail)), None

    def _whole(self, snapshot: Snapshot) -> PlotData | None:
        if (partition := snapshot.partition) is None or not snapshot.network.n_nodes:
            return None
        encoding = VisualEncoding.of(snapshot.inputs)
        return PlotData(snapshot.network, encoding, partition.groups, partition.colouring, *self.state(snapshot)[1:])
