"""Which nodes may share a group, and how valid labels are drawn or repaired. Kernels use `extended/rules.py`.

Nodes of different types never share a group, at any level. Pins put some nodes into classes: a class shares one group
of the lowest level, and two classes never do.
"""

import math
from collections.abc import Sequence

import numpy as np

from sbm_engine.partitions import count_groups, group_types

FREE = -1


class Rules:
    """Types and classes are codes from 0. A class lies within one type. `quotas` fixes the groups of each type."""

    def __init__(
        self,
        n_nodes: int,
        types: np.ndarray | None = None,
        pins: np.ndarray | None = None,
        quotas: np.ndarray | None = None,
    ) -> None:
        self.types = np.zeros(n_nodes, np.int32) if types is None else types
        self.pins = np.full(n_nodes, FREE, np.int32) if pins is None else pins
        self.quotas = quotas
        self.n_types, self.n_classes = max(1, count_groups(self.types)), count_groups(self.pins)
        self.typed, self.binding = self.n_types > 1, self.n_types > 1 or self.n_classes > 0
        self.pinned = self.pins != FREE
        self._class_types = group_types([self.pins[self.pinned]], self.types[self.pinned])
        classes = self._by_type(self._class_types)
        self.fewest_by_type = np.maximum(classes, 1)
        self.most_by_type = classes + self._by_type(self.types[~self.pinned])
        self.fewest, self.most = int(self.fewest_by_type.sum()), int(self.most_by_type.sum())

    def padded(self, levels: Sequence[np.ndarray], height: int) -> list[np.ndarray]:
        """The hierarchy with its top added, and repeated up to `height`."""
        levels = list(levels)
        while len(levels) < height:
            top = group_types(levels, self.types) if self.typed else np.zeros(count_groups(levels[-1]), np.int32)
            levels.append(top)
        return levels

    def without_repeats(self, levels: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The hierarchy up to its top, which is the first level with a single group of each type."""
        tops = (depth for depth, labels in enumerate(levels) if count_groups(labels) <= self.n_types)
        return list(levels[: next(tops, len(levels)) + 1])

    def counts(self, labels: np.ndarray) -> np.ndarray:
        """The number of groups of each type."""
        return self._by_type(group_types([labels], self.types))

    def coarsest(self) -> np.ndarray:
        """The coarsest valid partition: a group for each type, or for each class."""
        return self.separated(np.zeros(len(self.types), np.int32))

    def separated(self, labels: np.ndarray) -> np.ndarray:
        """The labels cut up by type. Each class takes the part that holds most of it, or else gets a new group."""
        if not self.binding:
            return labels
        parts = np.unique(labels.astype(np.int64) * self.n_types + self.types, return_inverse=True)[1]
        n_parts, classes = count_groups(parts), self.pins[self.pinned].astype(np.int64)
        keys, shared = np.unique(classes * n_parts + parts[self.pinned], return_counts=True)
        homes, taken = n_parts + np.arange(self.n_classes), set()
        for key in keys[np.argsort(-shared, kind="stable")].tolist():
            pin, part = divmod(key, n_parts)
            if homes[pin] >= n_parts and part not in taken:
                homes[pin] = part
                taken.add(part)
        parts[self.pinned] = homes[classes]
        return np.unique(parts, return_inverse=True)[1]

    def fine_enough(self, labels: np.ndarray, n_groups: int | None) -> np.ndarray:
        """Valid labels from which merges can reach `n_groups` and the quotas. A type with too few is fully split."""
        labels = self.separated(labels)
        if not self.binding or n_groups is None:
            return labels
        quotas = self.quotas
        short = count_groups(labels) < n_groups if quotas is None else (self.counts(labels) < quotas)[self.types]
        return self.separated(np.where(short, len(labels) + np.arange(len(labels)), labels))

    def with_count(self, labels: np.ndarray, n_groups: int, *, evenly: bool = False) -> np.ndarray:
        """Valid labels with exactly `n_groups`. A type's smallest groups become one, or are dealt out `evenly`."""
        labels = self.fine_enough(labels, n_groups)
        kinds, sizes = group_types([labels], self.types), np.bincount(labels)
        quotas = self._shared_out(n_groups, self.counts(labels)) if self.quotas is None else self.quotas
        # Pinned groups come first, so they all stay.
        order = np.lexsort((-sizes, np.bincount(labels, self.pinned) == 0, kinds))
        ranks = np.arange(len(order)) - np.searchsorted(kinds[order], kinds[order])
        renamed = np.empty(len(order), np.int64)
        first, room = (np.cumsum(quotas) - quotas)[kinds[order]], quotas[kinds[order]]
        renamed[order] = first + (ranks % room if evenly else np.minimum(ranks, room - 1))
        return renamed[labels]

    def _shared_out(self, n_groups: int, most: np.ndarray) -> np.ndarray:
        """Groups for each type, about in proportion to the square root of its size."""
        quotas, claims = self.fewest_by_type.copy(), np.sqrt(self._by_type(self.types))
        for _ in range(n_groups - self.fewest):
            quotas[np.where(quotas < most, claims / (quotas + 0.5), -1).argmax()] += 1
        return quotas

    def _by_type(self, types: np.ndarray) -> np.ndarray:
        return np.bincount(types, minlength=self.n_types)


def random_labels(rules: Rules, n_groups: int, generator: np.random.Generator) -> np.ndarray:
    """Uniform labels, as far as the rules allow, with no group empty."""
    n_nodes = len(rules.types)
    if rules.binding:
        return rules.with_count(generator.permutation(n_nodes), n_groups, evenly=True)
    labels = generator.integers(n_groups, size=n_nodes)
    labels[generator.choice(n_nodes, n_groups, replace=False)] = np.arange(n_groups)
    return labels


def usual_count(rules: Rules) -> int:
    """The number of groups of a random start."""
    return min(max(math.ceil(math.sqrt(len(rules.types))), rules.fewest), rules.most)
