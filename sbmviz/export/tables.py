"""The node table, the block matrix and the table of groups, as CSV, TSV, Excel or Parquet."""

from typing import Any

from sbmviz.results.base import Result
from sbmviz.storage.spreadsheets import write_table
from sbmviz.storage.targets import Target


def write_nodes(result: Result, target: Target, *, format: str | None = None) -> None:
    """Write one row for each node: its name, its group at each level, its module, and its attributes.

    Parameters
    ----------
    result : Result
        Any result.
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


def write_groups(result: Result, target: Target, *, format: str | None = None, level: int = 0) -> None:
    """Write one row for each group, as `groups_table` or the result's own `groups` gives it.

    Parameters
    ----------
    result : Result
        Any result.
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
    write_table(result.tables(level)["groups"].make(), target, format)


def write_edges(result: Result, target: Target, *, format: str | None = None) -> None:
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
    if (table := result.tables().get("edges")) is None:
        raise ValueError("Only the result of fit_overlapping gives each edge a group.")
    write_table(table.make(), target, format)


def write_block_matrix(
    result: Result,
    target: Target,
    *,
    format: str | None = None,
    level: int = 0,
    mean: str | None = None,
    layer: Any = None,
    density: bool = False,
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
    mean, layer, density : optional
        As in `Fit.block_matrix`.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write_block_matrix(result, "blocks.csv")
    """
    if (table := result.tables(level).get("blocks")) is None:
        raise ValueError(f"{result.title} have no block matrix, as a node may be in several groups.")
    write_table(table.make(mean, layer, density), target, format)
