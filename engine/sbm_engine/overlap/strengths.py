"""How much an edge counts, given its weight: as much as edges of like weight keep within the groups of a block model.

Only the order of the weights matters, and nothing assumes that the heavy ones are those within groups.
"""

import math

import numpy as np
from scipy.special import entr, ndtr, ndtri

from sbm_engine.models.special import ranks
from sbm_engine.overlap.em import EdgeList
from sbm_engine.partitions import count_groups

_MOST_BINS, _EDGES_PER_BIN = 8, 40
# A node's mean is shrunk as if it had this many further edges of middling weight.
_SHRINKAGE, _ROUNDS = 2, 20
# A cell is dense if it holds this many times what its row and column would give it by chance.
_DENSE = 1.1
# In standard errors.
_CLEAR = 3.5
# Every node with an edge must get shares.
_LEAST_STRENGTH = 0.02


def strengths(links: EdgeList, weights: np.ndarray, labels: np.ndarray, types: np.ndarray) -> list[np.ndarray]:
    """Ways to give each edge up to 1, of which there are none unless the weights identify the inner edges.

    The first goes by the weight alone, with NaN for a missing one. If the weights by themselves pay for the labels, a
    second counts every edge within a group in full. It is for groups too faint to be found from the first.
    """
    known, scores = ~np.isnan(weights), np.zeros(len(weights))
    scores[known] = _beyond_nodes(links.rows[known], ndtri(ranks(weights[known])))
    cells = labels[links.edges]
    # Where groups are lighter within, as with distances, the light edges are the ties.
    inner = scores[cells[:, 0] == cells[:, 1]]
    scores *= -1 if inner.sum() < -_CLEAR * math.sqrt(len(inner)) else 1
    # Edges between two modes are taken to run from the first to the second.
    cells = np.where((types[links.edges[:, :1]] > 0), cells[:, ::-1], cells)
    dense, by_chance = _dense_cells(cells, ndtr(scores), count_groups(labels), links.directed or bool(types.any()))
    count = min(max(int(known.sum()) // _EDGES_PER_BIN, 2), _MOST_BINS)
    bins = np.where(known, np.searchsorted(np.quantile(scores[known], np.arange(1, count) / count), scores), count)
    bins, inside = np.unique(bins, return_inverse=True)[1], dense[tuple(cells.T)]
    sizes = np.bincount(bins)
    shares = np.bincount(bins, inside) / sizes
    saving = len(bins) * _binary_entropy(inside.mean()) - sizes @ _binary_entropy(shares)
    trend = (inside - inside.mean()) @ scores / (inside.std() * math.sqrt(scores @ scores) + 1e-9)
    if (saving <= len(sizes) / 2 * math.log(len(bins)) and trend < _CLEAR) or shares.max() <= by_chance:
        return []
    by_weight = np.maximum((shares - by_chance) / (shares.max() - by_chance), _LEAST_STRENGTH)[bins]
    pays = saving > links.n_nodes * entr(np.bincount(labels) / links.n_nodes).sum()
    return [by_weight, np.where(inside, 1, by_weight / 2)] if pays else [by_weight]


def _beyond_nodes(rows: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Subtract a term for each end, as a node whose edges are all heavy reveals nothing about its groups."""
    degrees = np.bincount(rows.ravel())
    terms = np.zeros(len(degrees))
    for _ in range(_ROUNDS):
        rest = np.bincount(rows.ravel(), (scores - terms[rows].sum(axis=1)).repeat(2)) - _SHRINKAGE * terms
        terms += rest / (degrees + _SHRINKAGE) / 2
    return scores - terms[rows].sum(axis=1)


def _dense_cells(cells: np.ndarray, values: np.ndarray, n_groups: int, directed: bool) -> tuple[np.ndarray, float]:
    """Which pairs of groups are dense in these values, and the share of random edges that would fall in them."""
    shares = np.bincount(cells[:, 0] * n_groups + cells[:, 1], values / values.sum(), n_groups**2)
    shares = shares.reshape(n_groups, n_groups)
    shares = shares if directed else (shares + shares.T) / 2
    by_chance = np.outer(shares.sum(axis=1), shares.sum(axis=0))
    dense = shares > _DENSE * by_chance
    return dense, by_chance[dense].sum()


def _binary_entropy(chance: np.ndarray) -> np.ndarray:
    return entr(chance) + entr(1 - chance)
