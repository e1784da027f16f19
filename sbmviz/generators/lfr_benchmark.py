"""The benchmark of Lancichinetti, Fortunato and Radicchi 2008."""

from typing import Unpack

import numpy as np
from scipy.optimize import brentq

from sbmviz.generators.sampling import planted_network
from sbmviz.generators.sizing import check_room
from sbmviz.network import Network, pair_keys
from sbmviz.options import EdgeOptions, spelled_out
from sbmviz.options.checks import integer, number, seed_sequence
from sbmviz.storage.limits import DECLARED_NODES

_ATTEMPTS = 200
_MOST_LOST = 0.03
_SHUFFLES = 20
_REPAIRS = 200


@spelled_out
def lfr(
    n_nodes: int = 1000,
    *,
    mixing: float = 0.3,
    mean_degree: float = 20.0,
    max_degree: int = 50,
    degree_exponent: float = 2.0,
    min_size: int = 20,
    max_size: int = 100,
    size_exponent: float = 1.0,
    directed: bool = False,
    seed: int | None = None,
    **options: Unpack[EdgeOptions],
) -> Network:
    """The LFR benchmark: a simple graph with power-law degrees and group sizes.

    The defaults are those of Funke and Becker 2019. If directed, each edge points one way at random.

    Parameters
    ----------
    n_nodes : int, default 1000
        The number of nodes.
    mixing : float, default 0.3
        The share μ of each node's edges that leave its group.
    mean_degree : float, default 20
        The mean degree.
    max_degree : int, default 50
        The highest degree.
    degree_exponent : float, default 2
        Of the power law of degrees.
    min_size, max_size : int, default 20 and 100
        The range of group sizes.
    size_exponent : float, default 1
        Of the power law of group sizes.
    directed : bool, default False
        Whether edges have a direction.
    seed : int, optional
        One seed gives one network.
    **options
        The keys of `EdgeOptions`, which add weights and layers.

    Returns
    -------
    Network
        Its node attribute `planted` holds the groups.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.generators.lfr(500, mixing=0.2, seed=0).is_simple
    True
    """
    n_nodes = integer("n_nodes", n_nodes, 4, DECLARED_NODES)
    mixing = number("mixing", mixing, 0, 1)
    max_degree = integer("max_degree", max_degree, 1, n_nodes - 1)
    mean_degree = number("mean_degree", mean_degree, 1, max_degree)
    min_size = integer("min_size", min_size, 2, n_nodes)
    max_size = min(integer("max_size", max_size, min_size), n_nodes)
    number("degree_exponent", degree_exponent, 0, 10)
    number("size_exponent", size_exponent, 0, 10)
    if -(-n_nodes // max_size) > n_nodes // min_size:
        raise ValueError(
            f"No groups of {min_size} to {max_size} nodes add up to {n_nodes:,}. Widen the range of sizes."
        )
    n_edges = n_nodes * mean_degree / 2
    # The measured peak of the wiring. An edge inside a group takes more than one between groups.
    check_room(n_nodes, n_edges, 350 * n_nodes + (170 - 100 * mixing) * n_edges, options)
    rng = np.random.default_rng(seed_sequence(seed))

    degrees = _degrees(n_nodes, mean_degree, max_degree, degree_exponent, rng)
    inner = np.floor(degrees * (1 - mixing) + rng.random(n_nodes)).astype(np.int64)
    for _ in range(_ATTEMPTS):
        labels = _place(inner, _sizes(n_nodes, min_size, max_size, size_exponent, rng), rng)
        if labels is not None:
            break
    else:
        raise ValueError(
            f"Nodes with up to {inner.max()} edges inside their group do not fit into groups of {min_size} to "
            f"{max_size} nodes. Raise mixing, or lower mean_degree. Or raise max_size."
        )
    edges = np.concatenate([_wire_inside(labels, inner, rng), _wire_between(labels, degrees - inner, rng)])
    if len(edges) < (1 - _MOST_LOST) * degrees.sum() / 2 - labels.max():
        raise ValueError(
            f"Only {len(edges):,} of {degrees.sum() // 2:,} edges can be placed with this mixing and these groups. "
            "Raise n_nodes, or lower mean_degree."
        )
    return planted_network(rng.permuted(edges, axis=1), labels, "LFR", directed, rng, options)


def _degrees(n_nodes: int, mean: float, highest: int, exponent: float, rng: np.random.Generator) -> np.ndarray:
    """The power law starts where it gives the mean asked for, its lowest degree taking a part of its weight."""
    values = np.arange(1, highest + 1)

    def shares(lowest: float) -> np.ndarray:
        weights = values ** -float(exponent) * np.clip(values + 1 - lowest, 0, 1)
        return weights / weights.sum()

    if shares(1) @ values > mean:
        raise ValueError(
            f"With this power law the mean degree is at least {shares(1) @ values:.2f}. "
            "Raise mean_degree. Or lower max_degree, or raise degree_exponent."
        )
    cumulative = np.cumsum(shares(brentq(lambda lowest: shares(lowest) @ values - mean, 1, highest)))
    # One draw from each quantile keeps the realised mean on target.
    quantiles = (rng.permutation(n_nodes) + rng.random(n_nodes)) / n_nodes
    return values[np.searchsorted(cumulative[:-1], quantiles, side="right")]


def _sizes(n_nodes: int, low: int, high: int, exponent: float, rng: np.random.Generator) -> np.ndarray:
    values = np.arange(low, high + 1)
    weights = values ** -float(exponent)
    sizes = rng.choice(values, n_nodes // low + 1, p=weights / weights.sum())
    sizes = sizes[: min(np.searchsorted(sizes.cumsum(), n_nodes) + 1, n_nodes // low)]
    while excess := int(sizes.sum()) - n_nodes:
        movable = np.flatnonzero(sizes > low if excess > 0 else sizes < high)
        sizes[rng.permutation(movable)[: abs(excess)]] -= np.sign(excess)
    return np.sort(sizes)[::-1]


def _place(inner: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> np.ndarray | None:
    """From the best connected down, nodes take a random free seat in a group with enough neighbours for them."""
    seats = np.repeat(np.arange(len(sizes)), sizes)
    order = np.argsort(-inner, kind="stable")
    reach = np.searchsorted(-sizes[seats], -inner[order])
    taken = np.arange(len(inner))
    if (reach <= taken).any():
        return None
    free = seats.tolist()
    for position, pick in enumerate(rng.integers(taken, reach).tolist()):
        free[position], free[pick] = free[pick], free[position]
    labels = np.empty_like(seats)
    labels[order] = free
    return labels


def _wire_inside(labels: np.ndarray, degrees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Havel and Hakimi's construction, which succeeds however dense a group is, then randomised by swaps.

    Edge ends that no simple graph can hold, such as the last of an odd number, are left out.
    """
    sources, targets = [], []
    narrow = np.min_scalar_type(-int(degrees.max()) - 1)  # numpy sorts short integers in linear time
    for members in np.split(np.argsort(labels, kind="stable"), np.bincount(labels).cumsum()[:-1]):
        left = degrees[members].astype(narrow)
        for node in np.argsort(-left, kind="stable"):
            wanted, left[node] = left[node], 0
            partners = np.argsort(-left, kind="stable")[: min(wanted, np.count_nonzero(left))]
            left[partners] -= 1
            sources.append(np.full(len(partners), members[node]))
            targets.append(members[partners])
    edges = np.column_stack([np.concatenate(sources), np.concatenate(targets)])
    groups = labels[edges[:, 0]]
    for _ in range(_SHUFFLES):
        order = np.argsort(groups + rng.random(len(edges)) / 2)[: len(edges) // 2 * 2].reshape(-1, 2)
        first, second = order[groups[order[:, 0]] == groups[order[:, 1]]].T
        _swap(edges, first, second, np.arange(len(labels)), rng)
    return edges


def _wire_between(labels: np.ndarray, degrees: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random matching of edge ends, in which repeated and inner edges swap ends with others until none is left."""
    ends = rng.permutation(np.repeat(np.arange(len(labels)), degrees))
    edges = ends[: len(ends) // 2 * 2].reshape(-1, 2)
    for _ in range(_REPAIRS):
        faulty = _faulty(edges, labels)
        if not faulty.any():
            return edges
        first = rng.permutation(np.flatnonzero(faulty))[: len(edges) // 2]
        others = np.delete(np.arange(len(edges)), first)
        _swap(edges, first, rng.choice(others, len(first), replace=False), labels, rng)
    return edges[~_faulty(edges, labels)]


def _faulty(edges: np.ndarray, labels: np.ndarray) -> np.ndarray:
    repeated = np.ones(len(edges), dtype=bool)
    repeated[np.unique(pair_keys(edges, False), return_index=True)[1]] = False
    return repeated | (labels[edges[:, 0]] == labels[edges[:, 1]])


def _swap(
    edges: np.ndarray, first: np.ndarray, second: np.ndarray, kinds: np.ndarray, rng: np.random.Generator
) -> None:
    """Each pair of edges trades ends, unless that repeats an edge or joins two nodes of one kind."""
    one, other = edges[first], rng.permuted(edges[second], axis=1)
    one[:, 1], other[:, 1] = other[:, 1].copy(), one[:, 1].copy()
    proposed = np.concatenate([one, other])
    keys = pair_keys(proposed, False)
    known = np.sort(np.concatenate([pair_keys(edges, False), keys, [np.iinfo(np.int64).max]]))
    allowed, order = kinds[proposed[:, 0]] != kinds[proposed[:, 1]], np.argsort(keys)
    # In rising order, the searches stay in the processor's cache.
    allowed[order] &= known[np.searchsorted(known, keys[order]) + 1] != keys[order]
    allowed = allowed.reshape(2, -1).all(axis=0)
    edges[first[allowed]], edges[second[allowed]] = one[allowed], other[allowed]
