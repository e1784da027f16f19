"""Choosing an export from the name of its file."""

import os
from typing import Any

from sbmviz.export.figures import write_figure
from sbmviz.export.graphs import write_graph
from sbmviz.export.report import write_report
from sbmviz.export.tables import write_nodes
from sbmviz.storage.targets import FIGURE_FORMATS, GRAPH_FORMATS, SUFFIXES, TABLE_FORMATS, chosen_format


def write(result: Any, target: str | os.PathLike[str], *, positions: Any = None, code: str = "") -> None:
    """Write what the suffix calls for: the node table, a graph file, the network's picture, the report or a .sbm."""
    suffix = chosen_format(target, None, SUFFIXES)
    if suffix in TABLE_FORMATS:
        write_nodes(result, target)
    elif suffix in GRAPH_FORMATS:
        write_graph(result, target, positions=positions)
    elif suffix in FIGURE_FORMATS:
        write_figure(result, target, positions=positions)
    elif suffix == "html":
        write_report(result, target, positions=positions, code=code)
    else:
        result.save(target)
