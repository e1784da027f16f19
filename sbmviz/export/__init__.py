"""Taking results away: tables, graph files, figures, a report, and the code that repeats a run.

A `target` is a path, which is replaced in one step, or a binary buffer.
"""

from sbmviz.export.by_suffix import write
from sbmviz.export.code import python_code
from sbmviz.export.figures import figures_for, write_figure
from sbmviz.export.graphs import to_networkx, write_graph
from sbmviz.export.report import write_report
from sbmviz.export.tables import write_block_matrix, write_edges, write_groups, write_nodes
from sbmviz.results.groups_table import groups_matching, groups_table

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
