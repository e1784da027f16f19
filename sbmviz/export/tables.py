"""The node table, the block matrix and the table of groups, as CSV, TSV, Excel or Parquet."""

from typing import Any

import pandas as pd

from sbm_engine.models.catalog import MODELS
from sbm_engine.partitions import block_matrix
from sbmviz.inference.blocks import block_means, edge_values
from sbmviz.inference.description import groups_table
from sbmviz.inference.grouping import node_groups
from sbmviz.overlapping.result import Overlap
from sbmviz.results.base import Several
from sbmviz.storage.spreadsheets import write_table
from sbmviz.storage.targets import Target
from sbmviz.typing import AnyResult, Result

DENSE_GROUPS = 2000


def write_nodes(result: AnyResult, target: Target, *, format: str | None = None) -> None:
    """Write one row for each node: its name, its group at each level, its module, and its attributes.

    Parameters
    ----------
    result : Fit, Chain, Posterior, Overlap or Dynamic
        The groups, with their network.
    target : str, path or binary file
        Where to write. A path is replaced in one step.
    format : str, optional
        "csv", "tsv", "xlsx" or "parquet". By default, the path's suffix.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write_nodes(result, "nodes.xlsx")
    """
    write_table(result.to_frame(), target, format)


def write_groups(result: AnyResult, target: Target, *, format: str | None = None, level: int = 0) -> None:
    """Write one row for each group, as `groups_table` or the result's own `groups` gives it.

    Parameters
    ----------
    result : Fit, Chain, Posterior, Overlap or Dynamic
        The groups, with their network.
    target : str, path or binary file
        Where to write. A path is replaced in one step.
    format : str, optional
        "csv", "tsv", "xlsx" or "parquet". By default, the path's suffix.
    level : int, default 0
        The level of a hierarchy, counted from the lowest.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write_groups(result, "groups.csv")
    """
    groups = node_groups(result, level)
    if isinstance(result, Several):
        write_table(result.groups(), target, format)
    else:
        write_table(groups_table(result.network, groups, modules=result.modules), target, format)


def write_edges(result: Overlap, target: Target, *, format: str | None = None) -> None:
    """Write one row for each edge: the names at its ends, its group, and its attributes.

    Parameters
    ----------
    result : Overlap
        Overlapping groups, which are groups of edges.
    target : str, path or binary file
        Where to write. A path is replaced in one step.
    format : str, optional
        "csv", "tsv", "xlsx" or "parquet". By default, the path's suffix.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), n_groups=2, seed=0)
    >>> sbmviz.export.write_edges(result, "edges.csv")
    """
    if not isinstance(result, Overlap):
        raise ValueError("Only the result of fit_overlapping gives each edge a group.")
    write_table(result.edge_frame(), target, format)


def write_block_matrix(
    result: Result,
    target: Target,
    *,
    format: str | None = None,
    level: int = 0,
    mean: str | None = None,
    layer: Any = None,
) -> None:
    """Write the edges from each row's group to each column's, or their mean weight, or a layer's share.

    Past 2,000 groups, it writes the edges as one row for each connected pair instead.

    Parameters
    ----------
    result : Fit, Chain or Posterior
        The groups, with their network.
    target : str, path or binary file
        Where to write. A path is replaced in one step.
    format : str, optional
        "csv", "tsv", "xlsx" or "parquet". By default, the path's suffix.
    level : int, default 0
        The level of a hierarchy, counted from the lowest.
    mean, layer : optional
        As in `Fit.block_matrix`.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write_block_matrix(result, "blocks.csv")
    """
    if isinstance(result, Several):
        raise ValueError(f"{result.title} have no block matrix, as a node may be in several groups.")
    counts = block_matrix(result.network.edges, node_groups(result, level), result.network.directed)
    if mean is not None or layer is not None:
        values = edge_values(result.network, result.settings, mean, layer)
        means = block_means(result.network, MODELS[result.model], node_groups(result, level), values)
        frame = pd.DataFrame(means).reset_index(names="group")
    elif counts.shape[0] > DENSE_GROUPS:
        entries = counts.tocoo()
        frame = pd.DataFrame({"from_group": entries.row, "to_group": entries.col, "edges": entries.data})
    else:
        frame = pd.DataFrame(counts.toarray()).reset_index(names="group")
    write_table(frame, target, format)
