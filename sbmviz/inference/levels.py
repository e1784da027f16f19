"""From labels in any form to one array of codes for each level."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.network import Network
from sbmviz.network.matching import covers, in_order, is_result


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
    if is_result(labels):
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
