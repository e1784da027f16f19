"""The edges by snapshot, and what follows from them before any group is known."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sbm_engine.models.special import log_factorial, log_multisets
from sbm_engine.partitions import cell_keys, without_gaps

# This many new ties make a period.
_PERIOD = 100
# A loop that is expected less often than this is not missed.
_RARE = 0.01


class Repeats(NamedTuple):
    """The edges that may repeat another, with a column for each pool that they could be drawn from.

    The pools are the last snapshot's edges, all earlier edges, all earlier pairs, and the snapshot's own edges in
    reverse. Of two opposite edges, only one can be the repeat.
    """

    rows: np.ndarray
    shares: np.ndarray  # of its pool, by row
    pools: np.ndarray  # their sizes, by snapshot


@dataclass(frozen=True, eq=False)
class Snapshots:
    """`times` has each edge's snapshot, and `sides` each node's kind. If `simple`, a pair shows only once in each.

    The last `n_hidden` edges are loops that were not seen, but that may have been drawn any number of times.
    """

    edges: np.ndarray
    times: np.ndarray
    sides: np.ndarray
    n_times: int
    directed: bool
    simple: bool
    n_hidden: int = 0

    def with_hidden_loops(self) -> "Snapshots":
        """A network without any loop is taken to be unable to show one, or a hub would stand out by lacking its own."""
        if np.equal(*self.edges.T).any() or self.sides.any():
            return self
        ends = self.degrees().sum(axis=0)
        times, nodes = np.nonzero(ends**2 > _RARE * 4 * self.per_snapshot()[:, None])
        edges = np.vstack([self.edges, np.column_stack([nodes, nodes])])
        return replace(self, edges=edges, times=np.append(self.times, times), n_hidden=len(nodes))

    @cached_property
    def seen(self) -> np.ndarray:
        """By edge."""
        return np.arange(len(self.edges)) < len(self.edges) - self.n_hidden

    @property
    def n_nodes(self) -> int:
        return len(self.sides)

    @cached_property
    def items(self) -> np.ndarray:
        """The items at each edge's ends."""
        return self.edges + self.n_nodes * self.times[:, None]

    @cached_property
    def pairs(self) -> np.ndarray:
        """Each edge's pair of nodes, numbered from 0."""
        return np.unique(cell_keys(self.edges, np.arange(self.n_nodes), self.directed), return_inverse=True)[1]

    def per_snapshot(self, values: np.ndarray | None = None) -> np.ndarray:
        """The number of edges, or the sum of a value of each."""
        return np.bincount(self.times, values, self.n_times)

    def degrees(self, values: np.ndarray | None = None) -> np.ndarray:
        """By direction, snapshot and node: the number of edges, or the sum of a value of each."""
        outs, ins = (np.bincount(ends, values, self.n_times * self.n_nodes) for ends in self.items.T)
        return np.reshape([outs, ins] if self.directed else outs + ins, (-1, self.n_times, self.n_nodes))

    @cached_property
    def repeats(self) -> Repeats:
        keys, rows, counts = np.unique(self.pairs * self.n_times + self.times, return_inverse=True, return_counts=True)
        pairs, times = np.divmod(keys, self.n_times)
        first, before = np.diff(pairs, prepend=-1) > 0, counts.cumsum() - counts
        last = np.roll(counts, 1) * (~first & (times == np.roll(times, 1) + 1))
        reverse, leading = self._opposites()
        places = np.column_stack([last[rows], (before - before[first][pairs])[rows], ~first[rows], reverse])
        edges, new = self.per_snapshot(self.seen), self.per_snapshot(self.seen * (first / counts)[rows]).round()
        earlier = (np.append(0, edges[:-1]), edges.cumsum() - edges, new.cumsum() - new)
        pools = np.column_stack([*earlier, self.per_snapshot(leading)])
        old = np.flatnonzero(places.any(axis=1) & self.seen)
        return Repeats(old, places[old] / np.maximum(pools[self.times[old]], 1), pools)

    def _opposites(self) -> tuple[np.ndarray, np.ndarray]:
        """For each edge: how many opposite ones it could repeat, and whether it leads, so that it can be repeated."""
        if not self.directed:
            return np.zeros(len(self.edges)), np.zeros(len(self.edges))
        sources, targets = self.edges.T
        pairs = np.unique(cell_keys(self.edges, np.arange(self.n_nodes), False), return_inverse=True)[1]
        # Any rule that went by the nodes' numbers would be a pattern for the groups to find.
        upward = np.random.default_rng(0).random(len(pairs))[pairs] < 0.5
        leading = np.where(upward, sources < targets, sources > targets)
        ties = np.unique(pairs * self.n_times + self.times, return_inverse=True)[1]
        return np.bincount(ties, leading)[ties] * ~leading, leading

    @cached_property
    def periods(self) -> np.ndarray:
        """By snapshot. One with few new ties says too little about the degrees, and shares a period with the next."""
        lasting = self.repeats.rows[self.repeats.shares[:, 0] > 0]
        news = self.per_snapshot(self.seen) - np.bincount(self.times[lasting], minlength=self.n_times)
        periods, period, held = np.zeros(self.n_times, int), 0, 0
        for time, count in enumerate(news):
            if held >= _PERIOD and news[time:].sum() >= _PERIOD:
                period, held = period + 1, 0
            periods[time], held = period, held + count
        return periods

    @cached_property
    def fixed_cost(self) -> float:
        """The cost of the degrees, and of the order of a pair's edges in a snapshot."""
        copies = np.unique(self.pairs * self.n_times + self.times, return_counts=True)[1]
        degrees = log_multisets(self.n_nodes, self.degrees(self.seen).sum(axis=2)).sum()
        return float(degrees + log_factorial(copies).sum())

    def apart(self, history: np.ndarray) -> np.ndarray:
        """The history without gaps in its labels, and with any group that mixes sides divided."""
        return without_gaps((history * (self.sides.max() + 1) + self.sides).ravel()).reshape(history.shape)
