"""Partitions made without searching."""

import math

import numpy as np

from sbm_engine.partitions import count_groups
from sbm_engine.rules import Rules
from sbm_engine.search.search_state import SearchState, Solution


def random_labels(rules: Rules, n_groups: int, generator: np.random.Generator) -> np.ndarray:
    """Uniform labels, as far as the rules allow, with no group empty."""
    n_nodes = len(rules.types)
    if rules.binding:
        return rules.with_count(generator.permutation(n_nodes), n_groups, evenly=True)
    labels = generator.integers(n_groups, size=n_nodes)
    labels[generator.choice(n_nodes, n_groups, replace=False)] = np.arange(n_groups)
    return labels


def usual_count(rules: Rules) -> int:
    """The number of groups of a random start."""
    return min(max(math.ceil(math.sqrt(len(rules.types))), rules.fewest), rules.most)


def forced_to(search: SearchState, n_groups: int) -> Solution:
    """For a search stopped before it reached `n_groups`: its largest groups, and the rest as one."""
    labels = search.editor.partition.levels()[0]
    if count_groups(labels) < n_groups:
        labels = np.arange(len(labels))
    levels = search.rules.padded([search.rules.with_count(labels, n_groups)], search.plan.height)
    entropy = search.graph.recount(search.model, levels)
    return Solution(entropy, entropy, levels)
