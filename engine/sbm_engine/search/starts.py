"""Partitions made without searching."""

import numpy as np

from sbm_engine.models.recount import recount
from sbm_engine.partitions import count_groups, padded
from sbm_engine.search.search_state import Found, SearchState


def random_labels(n_nodes: int, n_groups: int, generator: np.random.Generator) -> np.ndarray:
    """Uniform labels, with no group empty."""
    labels = generator.integers(n_groups, size=n_nodes)
    labels[generator.choice(n_nodes, n_groups, replace=False)] = np.arange(n_groups)
    return labels


def forced_to(search: SearchState, n_groups: int) -> Found:
    """For a search stopped before it reached `n_groups`: its largest groups, and the rest as one."""
    labels = search.editor.partition.levels()[0]
    if count_groups(labels) < n_groups:
        labels = np.arange(len(labels))
    ranks = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))
    levels = padded([np.minimum(ranks, n_groups - 1)[labels]], search.plan.height)
    entropy = recount(search.model, search.graph.edges, search.graph.directed, levels)
    return Found(entropy, entropy, levels)
