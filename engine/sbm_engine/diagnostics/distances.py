"""How far each of many partitions is from one. The distances are computed a batch at a time.

Labels run from 0, and are not checked.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

Partitions = Sequence[np.ndarray] | np.ndarray
_BATCH_LABELS = 500_000


class _Tables(NamedTuple):
    """The non-empty cells of a batch's contingency tables. `shape` counts partitions, rows and columns."""

    partitions: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    counts: np.ndarray
    shape: tuple[int, int, int]

    def margins(self, combine: np.ufunc) -> Iterator[np.ndarray]:
        """Each table's rows combined, and then its columns."""
        for groups, width in zip((self.rows, self.columns), self.shape[1:], strict=True):
            margin = np.zeros(self.shape[0] * width, self.counts.dtype)
            combine.at(margin, self.partitions * width + groups, self.counts)
            yield margin.reshape(-1, width)


def variations(partitions: Partitions, landmark: np.ndarray) -> np.ndarray:
    """The variation of information (Meilă 2007) between each partition and the landmark, in nats."""
    numbers, found = np.arange(len(landmark) + 1), [np.empty(0)]
    n_log_n = numbers * np.log(np.maximum(numbers, 1))
    for tables in _tables(partitions, landmark):
        apart = sum(n_log_n[sizes].sum(axis=1) for sizes in tables.margins(np.add))
        nats = apart - 2 * np.bincount(tables.partitions, n_log_n[tables.counts])
        # Different partitions are at least 2 ln 2 apart here, so less is rounding.
        found.append(np.where(nats < 1, 0, nats / len(landmark)))
    return np.concatenate(found)


def displacements(partitions: Partitions, landmark: np.ndarray) -> np.ndarray:
    """For each partition, the share of nodes outside the largest part into which the landmark cuts their group.

    It is also computed with the two roles swapped, and the larger share counts.
    """
    kept = [
        np.minimum(*(largest.sum(axis=1) for largest in tables.margins(np.maximum)))
        for tables in _tables(partitions, landmark)
    ]
    return 1 - np.concatenate([np.empty(0), *kept]) / len(landmark)


def _tables(partitions: Partitions, landmark: np.ndarray) -> Iterator[_Tables]:
    n_nodes, width = len(landmark), int(landmark.max()) + 1
    step = max(_BATCH_LABELS // n_nodes, 1)
    for first in range(0, len(partitions), step):
        batch = np.asarray(partitions[first : first + step])
        height = int(batch.max()) + 1
        # Narrow keys sort several times faster.
        kind = np.int32 if height * width < 2**31 else np.int64
        keys = batch.astype(kind) * width + landmark.astype(kind)
        keys.sort(axis=1)
        begins = np.ones(keys.shape, bool)
        np.not_equal(keys[:, 1:], keys[:, :-1], out=begins[:, 1:])
        starts = np.flatnonzero(begins)
        rows, columns = np.divmod(keys.ravel()[starts], width)
        yield _Tables(starts // n_nodes, rows, columns, np.diff(starts, append=keys.size), (len(batch), height, width))
