"""Connected components. scipy's own search would sort the edges first, which takes as long as finding the modules."""

import numpy as np

from sbm_engine.jit import Longs, Struct, lazy_kernel
from sbm_engine.modules.modularity import Edges
from sbm_engine.partitions import count_groups, without_gaps
from sbm_engine.search.group_merges import find_root


class Forest(Struct):
    sources: Longs
    targets: Longs
    parents: Longs


@lazy_kernel
def _unite(forest: Forest) -> None:
    """Leaves each node with its component's first node for a parent."""
    for edge in range(len(forest.sources)):
        first, second = find_root(forest.parents, forest.sources[edge]), find_root(forest.parents, forest.targets[edge])
        forest.parents[max(first, second)] = min(first, second)
    for node in range(len(forest.parents)):
        forest.parents[node] = find_root(forest.parents, node)


def components(edges: Edges) -> np.ndarray:
    forest = Forest(sources=edges.sources, targets=edges.targets, parents=np.arange(len(edges.types)))
    _unite(forest)
    return without_gaps(forest.parents)


def cut_at_components(edges: Edges, modules: np.ndarray) -> np.ndarray:
    """A block model pools small components. Each becomes one module, and no module spans two components."""
    parts = components(edges)
    if not parts.any():
        return modules
    # Modularity cannot gain by dividing a component with fewer edge ends than this.
    small = 2 * np.bincount(parts[edges.sources]) <= np.sqrt(2 * len(edges.weights))
    return np.unique(parts * count_groups(modules) + np.where(small[parts], 0, modules), return_inverse=True)[1]
