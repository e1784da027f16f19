"""`lint-imports` checks the order of the packages, and this the modules within them."""

import grimp
import networkx as nx


def test_no_modules_import_each_other_in_a_circle():
    """The one way back up is a result's `plot`, which loads the pictures beside it on first use."""
    found = grimp.build_graph("sbmviz", "sbm_engine", exclude_type_checking_imports=True, cache_dir=None)
    graph = nx.DiGraph((one, other) for one in found.modules for other in found.find_modules_directly_imported_by(one))
    graph.remove_edges_from((f"sbmviz.{task}.result", f"sbmviz.{task}.plots") for task in ("overlapping", "dynamic"))
    assert [circle for circle in nx.strongly_connected_components(graph) if len(circle) > 1] == []
