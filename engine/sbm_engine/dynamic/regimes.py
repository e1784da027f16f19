"""Sorting the snapshots into regimes, for a given history."""

from collections.abc import Sequence

import numpy as np

from sbm_engine.chunked_sweeps import Stepwise
from sbm_engine.dynamic.model import by_time, regime_prior, shares_cost, table_cost
from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.likelihoods.normal import normal_cost
from sbm_engine.models.special import log_choose, log_factorial
from sbm_engine.partitions import cell_keys, count_groups, without_gaps

_MOST_PASSES = 6


def _cells_cost(cells: np.ndarray) -> np.ndarray:
    """The last axis has a cell's sums."""
    cost = -log_factorial(cells[..., 0])
    return cost if cells.shape[-1] == 1 else cost + normal_cost(*np.moveaxis(cells[..., 1:], -1, 0))


class _Sorting:
    """`cells` and `sizes` have a row for each snapshot, and `tables` and `presence` their sums for each regime.

    A row of `sizes` has the nodes of each group, and then their edge ends in each direction.
    """

    def __init__(self, cells: np.ndarray, sizes: np.ndarray, snapshots: Snapshots, regimes: np.ndarray) -> None:
        self.cells, self.sizes, self.snapshots, self.regimes = cells, sizes, snapshots, regimes.copy()
        self.tables, self.presence = np.zeros_like(cells), np.zeros_like(sizes)
        np.add.at(self.tables, regimes, cells)
        np.add.at(self.presence, regimes, sizes)
        self.lengths, self.edges = np.bincount(regimes, minlength=len(cells)), self.tables[..., 0].sum(axis=1)

    def _cost(self, presence: np.ndarray, edges: np.ndarray) -> np.ndarray:
        tables = table_cost(self.snapshots, np.count_nonzero(presence[:, 0], axis=1), edges)
        return tables + shares_cost(presence[:, 1:]).sum(axis=1)

    def cost(self) -> float:
        tables = self._cost(self.presence, self.edges).sum() + _cells_cost(self.tables[self.lengths > 0]).sum()
        return tables + regime_prior(self.lengths[self.lengths > 0])

    def move(self, times: np.ndarray) -> bool:
        """Take some snapshots of one regime to where they cost least, which may be a regime of their own."""
        source, cells, sizes = self.regimes[times[0]], self.cells[times].sum(axis=0), self.sizes[times].sum(axis=0)
        self._add(source, -cells, -sizes, -len(times))
        used, filled = np.flatnonzero(self.lengths), np.flatnonzero(cells.any(axis=1))
        targets = np.append(used, self.lengths.argmin() if self.lengths[source] else source)
        tables, presence, edges = self.tables[np.ix_(targets, filled)], self.presence[targets], self.edges[targets]
        costs = self._cost(presence + sizes, edges + cells[:, 0].sum()) - self._cost(presence, edges)
        costs += (_cells_cost(tables + cells[filled]) - _cells_cost(tables)).sum(axis=1)
        counts, lengths = len(used) + (self.lengths[targets] == 0), self.lengths[targets]
        costs += log_choose(len(self.cells) - 1, counts - 1) - log_factorial(counts)
        costs -= log_factorial(lengths + len(times)) - log_factorial(lengths)
        self.regimes[times] = target = targets[(costs - 1e-7 * (targets == source)).argmin()]
        self._add(target, cells, sizes, len(times))
        return target != source

    def _add(self, regime: int, cells: np.ndarray, sizes: np.ndarray, length: int) -> None:
        self.tables[regime] += cells
        self.presence[regime] += sizes
        self.edges[regime] += cells[:, 0].sum()
        self.lengths[regime] += length


def best_regimes(
    snapshots: Snapshots, history: np.ndarray, loads: np.ndarray, starts: Sequence[np.ndarray]
) -> Stepwise[np.ndarray]:
    """From each start, single snapshots and whole regimes move while that helps."""
    keys, columns = np.unique(cell_keys(snapshots.items, history.ravel(), snapshots.directed), return_inverse=True)
    places, shape = snapshots.times * len(keys) + columns, (len(history), len(keys))
    cells = np.stack([np.bincount(places, each, shape[0] * shape[1]).reshape(shape) for each in loads.T], axis=-1)
    by_item = [np.ones(history.shape), *snapshots.degrees(loads[:, 0])]
    sizes = np.stack([by_time(history, count_groups(history), each) for each in by_item], axis=1)
    sortings = [_Sorting(cells, sizes, snapshots, start) for start in starts]
    for sorting in sortings:
        for _ in range(_MOST_PASSES):
            moved = False
            for time in range(len(history)):
                moved |= sorting.move(np.array([time]))
                yield
            for regime in np.flatnonzero(sorting.lengths > 1):
                moved |= sorting.move(np.flatnonzero(sorting.regimes == regime))
                yield
            if not moved:
                break
    return without_gaps(min(sortings, key=_Sorting.cost).regimes)
