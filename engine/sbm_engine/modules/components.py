"""Connected components, and the nodes that modularity cannot place."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sbm_engine.modules.modularity import Edges
from sbm_engine.partitions import count_groups, without_gaps
from sbm_engine.rules import Rules


def components(edges: Edges) -> np.ndarray:
    matrix = coo_array((np.ones(len(edges.weights)), edges[:2]), shape=(len(edges.types),) * 2)
    return connected_components(matrix, directed=False)[1].astype(np.int64)


def cut_at_components(edges: Edges, modules: np.ndarray) -> np.ndarray:
    """A block model pools small components. Each becomes one module, and no module spans two components."""
    parts = components(edges)
    if not parts.any():
        return modules
    # Modularity cannot gain by dividing a component with fewer edge ends than this.
    small = 2 * np.bincount(parts[edges.sources]) <= np.sqrt(2 * len(edges.weights))
    return np.unique(parts * count_groups(modules) + np.where(small[parts], 0, modules), return_inverse=True)[1]


def with_pins_together(rules: Rules, modules: np.ndarray) -> np.ndarray:
    """Nodes that are pinned together go where most of them are."""
    if not rules.n_classes:
        return modules
    classes, moved = rules.pins[rules.pinned], modules.copy()
    votes = coo_array((np.ones(len(classes)), (classes, modules[rules.pinned])))
    moved[rules.pinned] = np.ravel(votes.argmax(axis=1))[classes]
    return without_gaps(moved)


def with_both_modes(edges: Edges, modules: np.ndarray) -> np.ndarray:
    """In a two-mode network, a module of one mode joins the one of both that it has most edges to, or the largest."""
    if count_groups(edges.types) != 2 or (edges.types[edges.sources] == edges.types[edges.targets]).any():
        return modules
    sizes, second_mode = np.bincount(modules), np.bincount(modules, edges.types)
    mixed = (second_mode > 0) & (second_mode < sizes)
    if mixed.all():
        return modules
    ends, others = modules[np.concatenate(edges[:2])], modules[np.concatenate(edges[1::-1])]
    links = coo_array((1.0 * mixed[others], (ends, others)), shape=(len(sizes),) * 2).tocsr()
    nearest = np.where(links.sum(axis=1) > 0, np.ravel(links.argmax(axis=1)), np.where(mixed, sizes, 0).argmax())
    return without_gaps(np.where(mixed[modules], modules, nearest[modules]))
