"""Records as the arrays of an .sbm file, and back."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sbmviz.inference.trace import QUANTITIES
from sbmviz.posterior.record import Kept, Record

_COUNTS = ("most_partitions", "most_draws", "planned_warmup", "sweeps")


class StoredChain(NamedTuple):
    """A chain with its replicas, as it travels between processes and lies in a checkpoint."""

    meta: dict[str, Any]
    arrays: dict[str, np.ndarray]


def within(arrays: Mapping[str, np.ndarray], folder: str) -> dict[str, np.ndarray]:
    return {name.removeprefix(folder): values for name, values in arrays.items() if name.startswith(folder)}


def pack(records: Sequence[Record]) -> tuple[list[dict[str, Any]], dict[str, np.ndarray]]:
    """A chain's partitions lie end to end in "labels", each with as many levels as "depths" says."""
    arrays: dict[str, np.ndarray] = {}
    for chain, record in enumerate(records):
        levels = [level for kept in record.partitions for level in kept.levels]
        arrays |= {
            f"{chain}/origin": record.origin,
            f"{chain}/draws": record.draws,
            f"{chain}/sweeps": np.array([kept.sweep for kept in record.partitions], dtype=np.int64),
            f"{chain}/depths": np.array([len(kept.levels) for kept in record.partitions], dtype=np.int64),
            f"{chain}/labels": np.concatenate([record.origin[:0], *levels]),
        }
    return [{name: getattr(record, name) for name in _COUNTS} for record in records], arrays


def unpack(chains: Sequence[Mapping[str, Any]], arrays: Mapping[str, np.ndarray], n_nodes: int) -> list[Record]:
    records = []
    for chain, stored in enumerate(chains):
        draws, labels = arrays[f"{chain}/draws"].astype(float), arrays[f"{chain}/labels"]
        if draws.shape[1:] != (1 + len(QUANTITIES),) or not np.isfinite(draws).all():
            raise ValueError("a trace is not a table of numbers")
        partitions, position = [], 0
        for sweep, depth in zip(arrays[f"{chain}/sweeps"].tolist(), arrays[f"{chain}/depths"].tolist(), strict=True):
            levels, size = [], n_nodes
            for _ in range(max(depth, 1)):
                levels.append(_checked(labels[position : position + size], size))
                position, size = position + size, int(levels[-1].max()) + 1
            partitions.append(Kept(int(sweep), tuple(levels)))
        record = Record(
            _checked(arrays[f"{chain}/origin"], n_nodes),
            int(stored["most_partitions"]),
            int(stored["most_draws"]),
            None if stored["planned_warmup"] is None else int(stored["planned_warmup"]),
            int(stored["sweeps"]),
            draws,
            tuple(partitions),
        )
        records.append(record)
    if not records:
        raise ValueError("it holds no chain")
    return records


def _checked(labels: np.ndarray, size: int) -> np.ndarray:
    fits = labels.shape == (size,) and labels.dtype.kind == "i" and 0 <= labels.min() <= labels.max() < size
    if not fits or not np.bincount(labels).all():
        raise ValueError("a partition does not fit the network")
    return labels
