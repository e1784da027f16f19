"""Which edges the posterior expects but does not see, and which it sees but does not expect.

A pair's score is P(network with the edge) / P(network without it), averaged over partitions as in Guimerà and
Sales-Pardo 2009. Each partition's ratio has a closed form under the microcanonical models with uniform priors.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from sbm_engine.partitions import block_matrix, group_types
from sbmviz.network import Network, pair_keys
from sbmviz.posterior.consensus import Levels
from sbmviz.posterior.record import thinned

_EDGE_VISITS = 10_000_000
_SEARCHED_SAMPLES = 16
# Cells without edges are searched among this many groups only, those with the best connected nodes.
_LEADING_GROUPS = 100
_ONE_TYPE = np.ones((1, 1), bool)


class Odds:
    """The ratio under one partition: a factor for each end of the edge, times a factor for their two groups."""

    def __init__(self, net: Network, levels: Levels, degree_corrected: bool, types: np.ndarray | None = None) -> None:
        self.directed, self.degree_corrected = net.directed, degree_corrected
        self.levels = [np.asarray(level, dtype=np.int64) for level in levels]
        self.labels = self.levels[0]
        # A flat model's prior on the edge counts is that of a hierarchy with a single group above.
        self.levels.append(np.zeros(self.levels[-1].max() + 1, dtype=np.int64))
        # Pairs of types that hold no edge have no cells, so an edge between them is impossible.
        self.types = np.zeros(net.n_nodes, np.int32) if types is None else types
        self.linked = block_matrix(net.edges, self.types, net.directed).toarray() > 0 if self.types.any() else _ONE_TYPE
        self.tables = []
        pairs = net.edges
        weights: np.ndarray = np.ones(net.n_edges)
        for level in self.levels:
            keys, cells = np.unique(pair_keys(level[pairs], net.directed), return_inverse=True)
            pairs, weights = np.column_stack(np.divmod(keys, 1 << 32)), np.bincount(cells, weights, len(keys))
            self.tables.append((keys, weights))
        sides = [np.bincount(end, minlength=net.n_nodes) for end in net.edges.T] if net.directed else [net.degrees] * 2
        self.weights = [side * float(degree_corrected) + 1 for side in sides]
        self.totals = [np.bincount(self.labels, weights) for weights in self.weights]

    def of_pairs(self, pairs: np.ndarray, present: np.ndarray) -> np.ndarray:
        """`present` is 1 for a pair whose edge must first be taken out of the counts."""
        ends = [self.weights[side][pairs[:, side]] - present * self.degree_corrected for side in (0, 1)]
        return ends[0] * ends[1] * self._of_cells(self.labels[pairs], present)

    def ranked_pairs(self) -> Iterator[tuple[int, int]]:
        """Pairs of nodes from the highest ratio down, by a best-first walk over each cell's sorted ends."""
        sizes = np.bincount(self.labels)
        stops, starts = sizes.cumsum(), sizes.cumsum() - sizes
        sources, targets = (np.lexsort((-weights, self.labels)) for weights in self.weights)
        out, into = self.weights[0][sources], self.weights[1][targets]
        leading = np.argsort(-out[starts] / self.totals[0] - into[starts] / self.totals[1])[:_LEADING_GROUPS]
        among_leading = np.stack(np.meshgrid(leading, leading), axis=-1).reshape(-1, 2)
        keys = np.union1d(self.tables[0][0], pair_keys(among_leading, self.directed))
        cells = np.column_stack(np.divmod(keys, 1 << 32))
        factors = self._of_cells(cells, np.zeros(len(cells)))
        first, last = starts[cells], stops[cells]
        tops = factors * out[first[:, 0]] * into[first[:, 1]]
        heap = [each for each in zip((-tops).tolist(), range(len(cells)), *first.T.tolist(), strict=True) if each[0]]
        heapq.heapify(heap)
        while heap:
            _, cell, row, column = heapq.heappop(heap)
            yield sources[row], targets[column]
            if column + 1 < last[cell, 1]:
                heapq.heappush(heap, (-factors[cell] * out[row] * into[column + 1], cell, row, column + 1))
            if column == first[cell, 1] and row + 1 < last[cell, 0]:
                heapq.heappush(heap, (-factors[cell] * out[row + 1] * into[column], cell, row + 1, column))

    def _of_cells(self, groups: np.ndarray, present: np.ndarray) -> np.ndarray:
        possible = self.linked[tuple(group_types([self.labels], self.types)[groups].T)]
        inner = (groups[:, 0] == groups[:, 1]) & (not self.directed)
        sources, targets = (self.totals[side][groups[:, side]] for side in (0, 1))
        if self.degree_corrected:
            sources, targets = sources - present * (1 + inner), targets - present * (1 + inner) + inner
        odds = (self._count(0, groups) - present + 1) * (1 + inner) / (sources * targets)
        for depth, level in enumerate(self.levels[1:], start=1):
            groups = level[groups]
            sizes = np.bincount(level)[groups]
            inner = (groups[:, 0] == groups[:, 1]) & (not self.directed)
            places = sizes[:, 0] * (sizes[:, 1] + inner) / (1 + inner)
            count = self._count(depth, groups) - present
            odds *= (count + 1) / (count + places)
        return odds * possible

    def _count(self, depth: int, groups: np.ndarray) -> np.ndarray:
        return _look_up(*self.tables[depth], pair_keys(groups, self.directed))


class Links:
    def __init__(
        self, net: Network, samples: Sequence[Levels], degree_corrected: bool, types: np.ndarray | None = None
    ) -> None:
        self._net, self._degree_corrected, self._types = net, degree_corrected, types
        most = min(max(_EDGE_VISITS // (net.n_edges + net.n_nodes), 8), 400)
        self._samples = thinned(samples, most)
        self._keys, self._counts = np.unique(pair_keys(net.edges, net.directed), return_counts=True)

    def scores(self, pairs: np.ndarray) -> np.ndarray:
        present = self._present(pairs)
        # The samples are those of the observed network, so for an edge that it has, the inverse ratio is averaged.
        total = np.zeros(len(pairs))
        for odds in self._odds(len(self._samples)):
            ratios = odds.of_pairs(pairs, present.astype(float))
            total += np.divide(1, ratios, out=ratios, where=present)
        means = total / len(self._samples)
        return np.divide(1, means, out=means, where=present)

    def missing(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Only pairs that lead under one of several partitions are scored under all of them."""
        wanted, found = 5 * count + 500, [np.empty(0, dtype=np.int64)]
        for odds in self._odds(_SEARCHED_SAMPLES):
            ranked, have = odds.ranked_pairs(), 0
            while have < wanted and (batch := list(islice(ranked, wanted))):
                pairs = np.array(batch)
                found.append(pair_keys(pairs[(pairs[:, 0] != pairs[:, 1]) & ~self._present(pairs)], odds.directed))
                have += len(found[-1])
        return self._extremes(np.unique(np.concatenate(found)), count, -1)

    def spurious(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        return self._extremes(self._keys, count, 1)

    def _extremes(self, keys: np.ndarray, count: int, sign: int) -> tuple[np.ndarray, np.ndarray]:
        pairs = np.column_stack(np.divmod(keys, 1 << 32))
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
        scores = self.scores(pairs)
        best = np.argsort(sign * scores, kind="stable")[:count]
        return pairs[best], scores[best]

    def _present(self, pairs: np.ndarray) -> np.ndarray:
        return _look_up(self._keys, self._counts, pair_keys(pairs, self._net.directed)) > 0

    def _odds(self, most: int) -> Iterator[Odds]:
        return (Odds(self._net, each, self._degree_corrected, self._types) for each in thinned(self._samples, most))


def _look_up(keys: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    if not len(keys):
        return np.zeros(len(wanted))
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, values[places], 0)
