"""Repairing modules that separate pinned nodes, or hold only one of two modes."""

import numpy as np
from scipy.sparse import coo_array

from sbm_engine.modules.modularity import Edges
from sbm_engine.partitions import count_groups, without_gaps
from sbm_engine.rules import Rules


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
