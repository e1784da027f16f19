"""The levels of a partition: from labels in any form, from a saved file, and which level is best to show."""

import re
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from sbm_engine.partitions import count_groups
from sbmviz.inference.inputs import ModelInputs
from sbmviz.network import Network
from sbmviz.network.matching import Labelled, covers, in_order
from sbmviz.storage.archive import Archive
from sbmviz.typing import Labels

READABLE_GROUPS = 40


def coded_levels(network: Network, labels: Any, nested: bool) -> list[np.ndarray]:
    """Codes count from 0 without gaps, in the sorted order of the labels."""
    given = _listed(network, labels, nested)
    if len(given) > 1 and not nested:
        raise ValueError(f"A flat model takes one label per node, not {len(given)} levels. Pass the first.")
    levels: list[np.ndarray] = []
    used, groups = network.names, np.arange(network.n_nodes)
    for depth, level in enumerate(given):
        if depth:
            values = _parents(level, network.names, groups, used, depth, of_nodes=isinstance(labels, pd.DataFrame))
        else:
            values = _row(in_order(level, used, "labels"))
        if len(values) != len(used):
            what = f"groups of level {depth - 1}" if depth else "nodes"
            raise ValueError(f"There are {len(values):,} labels for the {len(used):,} {what}; give one label each.")
        if pd.isna(values).any():
            raise ValueError(f"Label {int(pd.isna(values).argmax()):,} is missing; every node needs a group.")
        codes, used = pd.factorize(values, sort=True)
        levels.append(codes.astype(np.int32))
        groups = codes[groups]
    return levels


def _listed(network: Network, labels: Any, nested: bool) -> list[Any]:
    if isinstance(labels, Labelled):
        return [labels, *labels.levels[1:]] if nested else [labels]
    if isinstance(labels, pd.DataFrame):
        table = labels.set_index("name") if "name" in labels else labels
        return _columns(in_order(table, network.names, "labels"), nested)
    if isinstance(labels, str | bytes) or not hasattr(labels, "__len__"):
        raise ValueError(f"labels must be a list or array with one label per node, not {labels!r}.")
    if isinstance(labels, list | tuple) and labels and (isinstance(labels[0], Mapping) or np.ndim(labels[0]) > 0):
        return list(labels)
    return [labels]


def _columns(table: pd.DataFrame, nested: bool) -> list[pd.Series]:
    """Every column is a level, unless the table is laid out as `to_frame` does it."""
    if "group" in table:
        table = table[["group", *(title for title in table if nested and re.fullmatch(r"group_level_\d+", str(title)))]]
    if table.columns.empty:
        raise ValueError("The table of labels has no column of groups. Give it one for each level.")
    return [column for _, column in table.reset_index(drop=True).items()]


def _parents(
    level: Any, names: np.ndarray, groups: np.ndarray, used: np.ndarray, depth: int, *, of_nodes: bool
) -> np.ndarray:
    """A label for each of the `used` groups below. A Series or a mapping may give it through the groups' nodes."""
    by_name = len(used) < len(names) and covers(level, names)
    if of_nodes or by_name or (isinstance(level, pd.Series) and len(used) < len(level) == len(names)):
        values = _row(in_order(level, names, "labels"))
        members, codes = np.unique(groups, return_index=True)[1], pd.factorize(values)[0]
        if not (parted := np.flatnonzero(codes != codes[members[groups]])).size:
            return values[members]
        if of_nodes or (by_name and not covers(level, used)):
            pair = "{!r} and {!r}".format(*names[[members[groups[parted[0]]], parted[0]]].tolist())
            raise ValueError(
                f"The nodes {pair} share a group at level {depth - 1}, but not at level {depth}. "
                "List the levels from the lowest up, each joining whole groups of the one below."
            )
    values = _row(in_order(level, used, f"labels of level {depth}", noun="group", spare=True))
    if len(values) != len(used) and used.dtype.kind in "iu" and 0 <= used[0] <= used[-1] < len(values):
        # The level below skips some numbers, and this one has entries for them too.
        return values[used]
    return values


def _row(level: Any) -> np.ndarray:
    values = np.asarray(level)
    if values.ndim != 1:
        raise ValueError(f"Labels must be one row, or a list of rows, not an array of shape {values.shape}.")
    return values


def check_levels(inputs: ModelInputs, labels: Labels) -> list[np.ndarray]:
    """Labels or levels as codes from 0 without gaps. A hierarchy ends in a level with one group of each type."""
    model, rules = inputs.model, inputs.rules
    levels = coded_levels(inputs.network, labels, model.nested)
    # A single group above the nodes' groups can only mean the top, which is added again for each type.
    levels = [levels[0], *takewhile(lambda labels: count_groups(labels) > 1, levels[1:])]
    inputs.constraints.check(levels)
    if not model.nested:
        return levels
    levels = rules.without_repeats(levels)
    return rules.padded(levels, len(levels) + (len(levels) == 1 or count_groups(levels[-1]) > rules.n_types))


def level_arrays(prefix: str, levels: list[np.ndarray]) -> dict[str, np.ndarray]:
    return {f"{prefix}_{depth}": labels for depth, labels in enumerate(levels)}


def stored_levels(archive: Archive, inputs: ModelInputs, prefix: str, count: int) -> list[np.ndarray]:
    """Kernels do not check bounds, so a file's labels are checked here."""
    levels = [archive.arrays[f"{prefix}_{depth}"] for depth in range(count)]
    checked = check_levels(inputs, levels)
    gapless = all(
        labels.dtype.kind == "i" and np.array_equal(labels, np.unique(labels, return_inverse=True)[1])
        for labels in levels
    )
    sizes = [archive.network.n_nodes, *map(count_groups, levels[:-1])]
    if not gapless or [len(labels) for labels in levels] != sizes or len(checked) > max(count, 2 * inputs.model.nested):
        raise ValueError("its groups do not fit its network")
    inputs.constraints.check(levels)
    return levels


def group_counts(groups: Sequence[np.ndarray]) -> list[int]:
    """The number of groups at each level below the top."""
    return [int(np.count_nonzero(np.bincount(labels))) for labels in groups[:-1] or groups]


def readable_level(counts: Sequence[int], most: float = READABLE_GROUPS) -> int:
    """The lowest level with few enough groups. One that lumps nearly all of them together is no better."""
    telling = [level for level, count in enumerate(counts) if level == 0 or count > 2 or counts[level - 1] > 3 * most]
    return next((level for level in telling if counts[level] <= most), telling[-1])
