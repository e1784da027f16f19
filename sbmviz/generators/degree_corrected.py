"""The benchmarks of Karrer and Newman 2011, Eqs. 27 to 30."""

from typing import Unpack

import numpy as np

from sbmviz.generators.sampling import POISSON_BYTES, planted_network, poisson_edges
from sbmviz.generators.sizing import check_room
from sbmviz.network import Network
from sbmviz.options import EdgeOptions, spelled_out
from sbmviz.options.checks import integer, number, one_of, seed_sequence
from sbmviz.storage.limits import DECLARED_NODES

STRUCTURES = ("diagonal", "core-periphery", "hierarchical")
_LOWEST_DEGREE, _EXPONENT = 10.0, 2.5


@spelled_out
def karrer_newman(
    structure: str = "diagonal",
    n_nodes: int = 1000,
    *,
    strength: float = 0.7,
    directed: bool = False,
    seed: int | None = None,
    **options: Unpack[EdgeOptions],
) -> Network:
    """A multigraph with uneven degrees (Karrer and Newman 2011).

    Parameters
    ----------
    structure : str, default "diagonal"
        "diagonal" has two groups and expected degrees of 10 and 30. "core-periphery" (two groups; the core is
        0) and "hierarchical" (three) draw expected degrees from a power law that starts at 10.
    n_nodes : int, default 1000
        The number of nodes.
    strength : float, default 0.7
        The share λ of the edges that follow the groups. The rest are random.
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
    >>> sbmviz.generators.karrer_newman("hierarchical", seed=0).attributes["planted"].nunique()
    3
    """
    one_of("structure", structure, STRUCTURES)
    n_nodes = integer("n_nodes", n_nodes, 4, DECLARED_NODES)
    strength = number("strength", strength, 0, 1)
    mean_degree = 20 if structure == "diagonal" else _LOWEST_DEGREE * (_EXPONENT - 1) / (_EXPONENT - 2)
    n_edges = n_nodes * mean_degree / 2
    check_room(n_nodes, n_edges, POISSON_BYTES * n_edges, options)
    rng = np.random.default_rng(seed_sequence(seed))

    shares = (0.5, 0.25, 0.25) if structure == "hierarchical" else (0.5, 0.5)
    labels = rng.permutation(np.searchsorted(np.cumsum(shares), (np.arange(n_nodes) + 0.5) / n_nodes))
    if structure == "diagonal":
        degrees = rng.choice([10.0, 30.0], n_nodes)
    else:
        degrees = np.minimum(_LOWEST_DEGREE * (1 + rng.pareto(_EXPONENT - 1, n_nodes)), max(n_nodes, _LOWEST_DEGREE))
    if structure == "core-periphery" and degrees[labels == 0].sum() < degrees[labels == 1].sum():
        labels = 1 - labels

    totals = np.bincount(labels, degrees)
    # All three structures are diagonal but for the edge ends that the first two groups share.
    shared = {"diagonal": 0, "core-periphery": totals[1], "hierarchical": totals[:2].min() / 4}[structure]
    planted = np.diag(totals)
    planted[:2, :2] += shared * np.array([[-1, 1], [1, -1]])
    ends = strength * planted + (1 - strength) * np.outer(totals, totals) / totals.sum()
    rows, columns = np.indices(ends.shape).reshape(2, -1)
    edges = poisson_edges(labels, (rows, columns, ends.ravel() / 2), degrees, rng)
    return planted_network(edges, labels, f"Karrer-Newman {structure}", directed, rng, options)
