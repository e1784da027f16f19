"""Simple graphs with equal groups: the two models of Peixoto 2014, and Girvan and Newman's test."""

from typing import Unpack

import numpy as np

from sbmviz.generators.sampling import count_pairs, independent_bytes, independent_edges, planted_network
from sbmviz.generators.sizing import check_room
from sbmviz.network import Network
from sbmviz.options import EdgeOptions, spelled_out
from sbmviz.options.checks import integer, number, seed_sequence
from sbmviz.storage.limits import DECLARED_NODES

_GROUP_BYTES = 110


@spelled_out
def planted_partition(
    n_nodes: int = 1000,
    n_groups: int = 4,
    *,
    mean_degree: float = 10.0,
    strength: float = 0.8,
    directed: bool = False,
    seed: int | None = None,
    **options: Unpack[EdgeOptions],
) -> Network:
    """A simple graph with equal groups, denser inside them or between them (Peixoto 2014).

    Parameters
    ----------
    n_nodes : int, default 1000
        The number of nodes.
    n_groups : int, default 4
        The number of groups.
    mean_degree : float, default 10
        2E/N, which counts in- and out-edges together.
    strength : float, default 0.8
        The share c of the edges that lie inside groups. At 1 / n_groups the graph is random.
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
    >>> net = sbmviz.generators.planted_partition(600, 3, strength=0.9, seed=0)
    >>> sbmviz.fit(net, seed=0).n_groups
    3
    """
    return _ring("Planted partition", 0, n_nodes, n_groups, mean_degree, strength, directed, seed, options)


@spelled_out
def circular_multipartite(
    n_nodes: int = 1000,
    n_groups: int = 6,
    *,
    mean_degree: float = 10.0,
    strength: float = 0.8,
    directed: bool = False,
    seed: int | None = None,
    **options: Unpack[EdgeOptions],
) -> Network:
    """A simple graph with equal groups in a ring, each linked to its two neighbours (Peixoto 2014).

    Parameters
    ----------
    n_nodes : int, default 1000
        The number of nodes.
    n_groups : int, default 6
        The number of groups.
    mean_degree : float, default 10
        2E/N, which counts in- and out-edges together.
    strength : float, default 0.8
        The share of the edges that must join neighbouring groups. The rest fall anywhere.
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
    >>> sbmviz.generators.circular_multipartite(300, seed=0).attributes["planted"].nunique()
    6
    """
    return _ring("Circular multipartite", 1, n_nodes, n_groups, mean_degree, strength, directed, seed, options)


@spelled_out
def girvan_newman(
    k_out: float = 4.0, *, directed: bool = False, seed: int | None = None, **options: Unpack[EdgeOptions]
) -> Network:
    """Girvan and Newman's test: four groups of 32 nodes, with a mean degree of 16.

    Parameters
    ----------
    k_out : float, default 4
        How many of a node's 16 edges leave its group, on average.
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
    >>> sbmviz.fit(sbmviz.generators.girvan_newman(2, seed=0), seed=0).n_groups
    4
    """
    return _ring("Girvan-Newman", 0, 128, 4, 16, 1 - number("k_out", k_out, 0, 16) / 16, directed, seed, options)


def _ring(
    title: str,
    step: int,
    n_nodes: int,
    n_groups: int,
    mean_degree: float,
    strength: float,
    directed: bool,
    seed: int | None,
    options: EdgeOptions,
) -> Network:
    """One probability for groups `step` apart on a ring and another for all others, so no B × B table is needed."""
    n_nodes = integer("n_nodes", n_nodes, 2, DECLARED_NODES)
    n_groups = integer("n_groups", n_groups, 1 + step, n_nodes)
    n_edges = n_nodes * number("mean_degree", mean_degree, 0, (n_nodes - 1) * (2 if directed else 1)) / 2
    strength = number("strength", strength, 0, 1)
    check_room(n_nodes, n_edges, _ring_bytes(step, n_nodes, n_groups, n_edges, strength, directed), options)
    rng = np.random.default_rng(seed_sequence(seed))

    groups = np.arange(n_groups)
    sizes = n_nodes // n_groups + (groups < n_nodes % n_groups)
    labels = np.repeat(groups, sizes)
    both_ways = np.concatenate([groups * n_groups + (groups + shift) % n_groups for shift in (step, -step)])
    rows, columns = np.divmod(np.unique(both_ways), n_groups)
    if not directed:
        rows, columns = rows[rows <= columns], columns[rows <= columns]
    near_pairs = count_pairs(sizes, rows, columns, directed).sum()
    all_pairs = n_nodes * (n_nodes - 1) / (1 if directed else 2)
    near_share = strength + step * (1 - strength) * near_pairs / all_pairs if n_groups > 1 else 1.0
    near = _probability(n_edges * near_share, near_pairs)
    far = _probability(n_edges * (1 - near_share), all_pairs - near_pairs)

    anywhere = independent_edges(np.array([n_nodes]), (groups[:1], groups[:1], np.array([far])), directed, rng)
    apart = np.abs(labels[anywhere[:, 0]] - labels[anywhere[:, 1]])
    close = independent_edges(sizes, (rows, columns, np.full(len(rows), near)), directed, rng)
    edges = np.concatenate([close, anywhere[np.minimum(apart, n_groups - apart) != step]])
    # The nodes are shuffled, so that their numbers give no hint of the groups.
    numbers, shuffled = rng.permutation(n_nodes).astype(np.int32), np.empty_like(labels)
    shuffled[numbers] = labels
    edges = numbers[edges]
    return planted_network(edges, shuffled, title, directed, rng, options)


def _ring_bytes(step: int, n_nodes: int, n_groups: int, n_edges: float, strength: float, directed: bool) -> float:
    """The peak of `_ring`, taking the groups as exactly equal, since even a list of them may be too much."""
    near = min(1 + step, n_groups - step) / n_groups
    near_share = strength + step * (1 - strength) * near if n_groups > 1 else 1.0
    area = float(n_nodes) ** 2
    density = n_edges * (1 if directed else 2) / area
    draws = [(area * near / (2 if step and not directed else 1), density * near_share / near)]
    if n_groups > 1:
        draws.append((area, density * (1 - near_share) / (1 - near)))
    peak = max(independent_bytes(np.array([pairs]), np.array([min(chance, 1)])) for pairs, chance in draws)
    return _GROUP_BYTES * n_groups + peak


def _probability(n_edges: float, n_pairs: float) -> float:
    if n_edges > n_pairs + 1e-6:
        raise ValueError(
            f"These settings put {n_edges:,.0f} edges among {n_pairs:,.0f} pairs of nodes, which do not have room "
            "for them. Lower mean_degree, or make the groups larger."
        )
    return min(n_edges / n_pairs, 1.0) if n_pairs else 0.0
