"""Modularity with weights, direction (Leicht and Newman 2008), signs (Gómez et al. 2009) and types (Barber 2007).

These differ only in the weight that chance would put on a pair. Edges are sorted into layers by their sign and their
ends' types, and a layer of total weight m expects out_i in_j / m from i to j.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from sbm_engine.partitions import count_groups, group_types

# With more, the types are ignored, as each pair of them takes a column for every node.
_MOST_TYPES = 4


class Edges(NamedTuple):
    """A weighted network. `types` has one entry a node."""

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray
    types: np.ndarray
    directed: bool

    def where(self, kept: np.ndarray) -> "Edges":
        if kept.all():
            return self
        return self._replace(sources=self.sources[kept], targets=self.targets[kept], weights=self.weights[kept])

    def among(self, nodes: np.ndarray) -> "Edges":
        """With only the nodes that this mask marks, which must include every edge's ends."""
        if nodes.all():
            return self
        numbers = np.cumsum(nodes) - 1
        return self._replace(sources=numbers[self.sources], targets=numbers[self.targets], types=self.types[nodes])

    def bare(self) -> "Edges":
        return self._replace(weights=np.ones(len(self.weights)))

    def positive(self) -> "Edges":
        return self.where(self.weights > 0)

    def joined(self, labels: np.ndarray) -> "Edges":
        """The network of groups, which must lie within types, with one edge for each cell and sign."""
        count, sources, targets = count_groups(labels), labels[self.sources], labels[self.targets]
        if not self.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        keys = 2 * (sources.astype(np.int64) * count + targets) + (self.weights < 0)
        if count**2 <= len(keys):
            cells, numbers = np.arange(2 * count**2), keys
        else:
            cells, numbers = np.unique(keys, return_inverse=True)
        totals = np.bincount(numbers, self.weights, len(cells))
        rows, columns = np.divmod(cells[totals != 0] // 2, count)
        return Edges(rows, columns, totals[totals != 0], group_types([labels], self.types), self.directed)

    def pairs(self) -> "Edges":
        """One undirected edge for each linked pair, with the total weight."""
        ends = np.minimum(self.sources, self.targets), np.maximum(self.sources, self.targets)
        undirected = Edges(*ends, self.weights, self.types, False)
        if np.diff(np.sort(ends[0].astype(np.int64) * len(self.types) + ends[1])).all():
            return undirected
        totals = csr_array((self.weights, ends), shape=(len(self.types),) * 2).tocoo()
        return undirected._replace(sources=totals.row, targets=totals.col, weights=totals.data)

    def degrees(self) -> np.ndarray:
        """The weight at each node, whatever its sign and direction."""
        outs, ins = (np.bincount(ends, np.abs(self.weights), len(self.types)) for ends in self[:2])
        return outs + ins


class NullModel(NamedTuple):
    """Items i and j expect the weight Σ_c scales[c] left[i, c] right[j, c], counting both directions."""

    left: np.ndarray
    right: np.ndarray
    scales: np.ndarray

    @classmethod
    def of(cls, edges: Edges) -> "NullModel":
        sources, targets, weights, types, directed = edges
        n_items, n_types = len(types), count_groups(types) if count_groups(types) <= _MOST_TYPES else 1
        layers, n_layers = weights < 0, 2 * n_types**2
        if n_types > 1:
            if not directed:
                turned = types[sources] > types[targets]
                sources, targets = np.where(turned, targets, sources), np.where(turned, sources, targets)
            layers = layers + 2 * (types[sources] * n_types + types[targets])
        if layers.any():
            sources, targets = (layers * np.int64(n_items) + ends for ends in (sources, targets))
        size = n_layers * n_items
        outs, ins = (np.bincount(ends, weights, size).reshape(n_layers, -1) for ends in (sources, targets))
        if not directed:
            within_a_type = np.arange(n_layers) // 2 % (n_types + 1) == 0
            outs[within_a_type] = ins[within_a_type] = (outs + ins)[within_a_type] / 2
        totals = outs.sum(axis=1)
        outs, ins, totals = outs[totals != 0], ins[totals != 0], totals[totals != 0]
        return cls(np.vstack([outs, ins]).T, np.vstack([ins, outs]).T, np.tile(1 / totals, 2))

    def joined(self, labels: np.ndarray) -> "NullModel":
        left, right = (np.column_stack([np.bincount(labels, column) for column in each.T]) for each in self[:2])
        return NullModel(left, right, self.scales)

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return (self.left[first] * self.right[second] * self.scales).sum(axis=1)


def inner_weights(edges: Edges, labels: np.ndarray) -> tuple[float, float]:
    """The weight within modules, and what chance would put there."""
    labels = labels.astype(np.int32)
    seen = (edges.weights * (labels.take(edges.sources) == labels.take(edges.targets))).sum()
    left, right, scales = NullModel.of(edges).joined(labels)
    return float(seen), float((left * right * scales).sum() / 2)


def modularity(edges: Edges, labels: np.ndarray) -> float:
    seen, expected = inner_weights(edges, labels)
    return (seen - expected) / float(np.abs(edges.weights).sum())
