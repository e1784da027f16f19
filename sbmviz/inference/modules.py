"""Modules: a result's groups joined into communities, or one module where there are none."""

from typing import NamedTuple

import numpy as np

from sbm_engine.partitions import cell_counts, count_groups, largest_first, without_gaps
from sbmviz.inference.uses import Uses

BASES = JOINED, SHUFFLES, ROLES, CHANCE = "joined", "shuffles", "roles", "chance"


class Modules(NamedTuple):
    """`labels` run from 0 for the largest module. `basis` says how they came about, or why there is only one."""

    labels: np.ndarray
    modularity: float
    basis: str


def find_modules(uses: Uses, labels: np.ndarray) -> Modules:
    """The modules of a result whose lowest-level groups are `labels`."""
    network, labels = uses.fitted, without_gaps(labels)
    one = np.zeros(network.n_nodes, np.int64)
    if count_groups(labels) <= uses.rules.n_types or not len(network.edges):
        return Modules(one, 0.0, CHANCE)
    shares = cell_counts(network.edges, labels, True).toarray() / len(network.edges)
    shares = shares if network.directed else (shares + shares.T) / 2
    gains = shares - np.outer(shares.sum(axis=1), shares.sum(axis=0))
    gains, joined = gains + gains.T, np.arange(len(gains))
    modularity = float(np.trace(gains)) / 2
    np.fill_diagonal(gains, -np.inf)
    while gains.max() > 0:
        kept, gone = np.unravel_index(gains.argmax(), gains.shape)
        modularity += gains[kept, gone]
        gains[kept] = gains[:, kept] = gains[kept] + gains[gone]
        gains[gone] = gains[:, gone] = -np.inf
        joined[joined == gone] = kept
    if modularity < 0.05:
        return Modules(one, 0.0, ROLES)
    return Modules(largest_first([without_gaps(joined[labels])])[0].astype(np.int64), float(modularity), JOINED)


def in_words(modules: Modules, n_groups: int) -> str:
    """One sentence on how the modules came about."""
    found = f"{count_groups(modules.labels):,} modules (modularity {modules.modularity:.2f})"
    return {
        JOINED: f"The {n_groups:,} groups join into {found}.",
        SHUFFLES: f"There are {found}, which are clearer than in shuffled copies of the network.",
        ROLES: f"The {n_groups:,} groups are roles and form no communities, so there is one module.",
        CHANCE: "No division into communities beats chance, so there is one module.",
    }[modules.basis]
