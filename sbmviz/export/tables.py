"""The node table, the block matrix and the table of groups, as CSV, TSV, Excel or Parquet."""

from typing import Any

import pandas as pd

from sbm_engine.partitions import block_matrix
from sbmviz.export.groups import groups_table
from sbmviz.export.parts import node_groups
from sbmviz.storage.spreadsheets import write_table
from sbmviz.storage.targets import Target

DENSE_GROUPS = 2000


def write_nodes(result: Any, target: Target, *, format: str | None = None) -> None:
    """One row per node: its name, its group at each level, and its attributes."""
    write_table(result.to_frame(), target, format)


def write_groups(result: Any, target: Target, *, format: str | None = None, level: int = 0) -> None:
    """One row per group, as `groups_table` gives it."""
    write_table(groups_table(result.network, node_groups(result, level)), target, format)


def write_block_matrix(result: Any, target: Target, *, format: str | None = None, level: int = 0) -> None:
    """The edges from each row's group to each column's. Past 2,000 groups, one row per connected pair instead."""
    counts = block_matrix(result.network.edges, node_groups(result, level), result.network.directed)
    if counts.shape[0] > DENSE_GROUPS:
        entries = counts.tocoo()
        frame = pd.DataFrame({"from_group": entries.row, "to_group": entries.col, "edges": entries.data})
    else:
        frame = pd.DataFrame(counts.toarray()).reset_index(names="group")
    write_table(frame, target, format)
