"""Telling communities from roles, to which modularity also gives a positive score."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from sbm_engine.modules.modularity import Edges, inner_weights
from sbm_engine.partitions import count_groups, group_types, without_gaps

# A group is torn if another module gets this much of what its own does. In a chain, two torn groups are at
# the ends of more than this share of the weight between modules.
_TORN, _TORN_SHARE = 0.5, 0.3


def are_communities(edges: Edges, groups: np.ndarray, modules: np.ndarray) -> bool:
    """Both have one label a node, and the modules are made of whole groups."""
    blocks, homes = edges.joined(groups), group_types([groups], modules)
    return _count_cohesive(blocks, np.bincount(groups), homes) > 1 and not _cut_a_chain(blocks.positive(), homes)


def _count_cohesive(blocks: Edges, sizes: np.ndarray, modules: np.ndarray) -> int:
    """The modules whose nodes of each type link more densely within it than to any other. A periphery's do not."""
    parts = without_gaps(modules * count_groups(blocks.types) + blocks.types)
    cells, homes = blocks.joined(parts), group_types([parts], modules)
    shape = count_groups(cells.types), count_groups(modules)
    linked_types = _towards(cells.bare(), cells.types, cells.types) > 0
    partners = (linked_types @ csr_array((np.bincount(parts, sizes), (cells.types, homes)), shape=shape)).toarray()
    densities = _towards(cells, np.arange(len(homes)), homes).tocoo()
    # A node is no partner of itself.
    itself = linked_types.diagonal()[cells.types[densities.row]] & (homes[densities.row] == densities.col)
    densities.data /= np.maximum(partners[cells.types[densities.row], densities.col] - itself, 1)
    own, other = _own_and_best_other(densities, homes)
    return int(np.count_nonzero(np.bincount(homes, own <= other) == 0))


def _cut_a_chain(blocks: Edges, homes: np.ndarray) -> bool:
    """Whether the groups avoid themselves and the modules are mere stretches of them, as in a food chain."""
    seen, expected = inner_weights(blocks, np.arange(len(blocks.types)))
    if seen.sum() >= expected.sum() / 2:
        return False
    own, other = _own_and_best_other(_towards(blocks, np.arange(len(homes)), homes).tocoo(), homes)
    torn, cut = other >= _TORN * own, blocks.where(homes[blocks.sources] != homes[blocks.targets])
    return bool(cut.weights[torn[cut.sources] & torn[cut.targets]].sum() > _TORN_SHARE * cut.weights.sum())


def _towards(edges: Edges, rows: np.ndarray, columns: np.ndarray) -> csr_array:
    """The weight, in either direction, between the nodes with each label of `rows` and those with each of `columns`."""
    ends, other_ends = np.concatenate(edges[:2]), np.concatenate(edges[1::-1])
    shape = count_groups(rows), count_groups(columns)
    return csr_array((np.tile(edges.weights, 2), (rows[ends], columns[other_ends])), shape=shape)


def _own_and_best_other(table: coo_array, homes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's entry in its home column, and its highest in any other."""
    at_home = table.col == homes[table.row]
    others_listed = np.bincount(table.row[~at_home], minlength=len(homes))
    other = np.where(others_listed < table.shape[1] - 1, 0, -np.inf)
    np.maximum.at(other, table.row[~at_home], table.data[~at_home])
    return np.bincount(table.row[at_home], table.data[at_home], len(homes)), other
