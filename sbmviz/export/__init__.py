"""Taking results away: tables, graph files, figures, a report, and the code that repeats a run.

A `target` is a path, which is replaced in one step, or a binary buffer.
"""

import os

from sbmviz.export.code import python_code
from sbmviz.export.figures import figures_for, write_figure
from sbmviz.export.graphs import to_networkx, write_graph
from sbmviz.export.report import write_report
from sbmviz.export.tables import write_block_matrix, write_edges, write_groups, write_nodes
from sbmviz.results.base import Result
from sbmviz.results.groups_table import groups_matching, groups_table
from sbmviz.storage.targets import FIGURE_FORMATS, GRAPH_FORMATS, SUFFIXES, TABLE_FORMATS, chosen_format
from sbmviz.typing import Positions

__all__ = [
    "figures_for",
    "groups_matching",
    "groups_table",
    "python_code",
    "to_networkx",
    "write",
    "write_block_matrix",
    "write_edges",
    "write_figure",
    "write_graph",
    "write_groups",
    "write_nodes",
    "write_report",
]


def write(
    result: Result, target: str | os.PathLike[str], *, positions: Positions | None = None, code: str = ""
) -> None:
    """Write whichever export the file's suffix calls for.

    Parameters
    ----------
    result : Result
        Any result.
    target : str or path
        .csv, .tsv, .xlsx or .parquet for the node table; .graphml or .gexf for the graph; .png, .svg or .pdf
        for its picture; .html for the report; .sbm for the saved result.
    positions : array-like, DataFrame or mapping by name, optional
        An x and a y for each node. By default, a force-directed layout.
    code : str, optional
        Python to show in a report, such as `python_code` gives.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write(result, "groups.csv")
    """
    suffix = chosen_format(target, None, SUFFIXES)
    if suffix in TABLE_FORMATS:
        write_nodes(result, target)
    elif suffix in GRAPH_FORMATS:
        write_graph(result, target, positions=positions)
    elif suffix in FIGURE_FORMATS:
        write_figure(result, target, figure=figures_for(result)[0], positions=positions)
    elif suffix == "html":
        write_report(result, target, positions=positions, code=code)
    else:
        result.save(target)
