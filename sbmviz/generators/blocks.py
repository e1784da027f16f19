"""Networks from any block matrix, given or fitted."""

from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from sbm_engine.models.catalog import MODELS
from sbm_engine.partitions import cell_counts
from sbmviz.generators.sampling import (
    POISSON_BYTES,
    Cells,
    count_pairs,
    independent_bytes,
    independent_edges,
    planted_network,
    poisson_edges,
    weighted_members,
)
from sbmviz.generators.sizing import check_room
from sbmviz.inference.partitioned import Partitioned
from sbmviz.network import Network
from sbmviz.network.matching import covers, in_order, is_indexed
from sbmviz.options import EdgeOptions, spelled_out
from sbmviz.options.checks import integer, seed_sequence
from sbmviz.storage.limits import DECLARED_NODES

# The peak of `from_fit` for each edge, under the models that take most.
_REDRAWN_BYTES = 95


@spelled_out
def block_model(
    sizes: ArrayLike,
    *,
    probabilities: Any = None,
    edge_counts: Any = None,
    degrees: ArrayLike | None = None,
    directed: bool = False,
    seed: int | None = None,
    **options: Unpack[EdgeOptions],
) -> Network:
    """A network from any block matrix.

    Give either `probabilities` or `edge_counts`. The matrix is dense or scipy sparse, and symmetric unless
    directed. A DataFrame is matched by name to a Series of sizes.

    Parameters
    ----------
    sizes : array-like of int
        The nodes in each group. Nodes are numbered group by group.
    probabilities : B × B matrix, optional
        The chance of an edge for each pair of nodes. It gives a simple graph.
    edge_counts : B × B matrix, optional
        The expected edges between groups, inner ones counted once. It gives a Poisson multigraph.
    degrees : array-like, optional
        With `edge_counts`, a weight for each node, which its expected degree follows within its group.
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
    >>> sbmviz.generators.block_model([3, 4], probabilities=[[0, 1], [1, 0]]).n_edges
    12
    """
    counts = _group_sizes(sizes)
    if (probabilities is None) == (edge_counts is None):
        raise ValueError("Give the block matrix either as probabilities= or as edge_counts=, and not as both.")
    rng = np.random.default_rng(seed_sequence(seed))
    n_nodes, groups = int(counts.sum()), np.arange(len(counts))
    if probabilities is not None:
        rows, columns, values = cells = _cells("probabilities", probabilities, sizes, directed)
        if degrees is not None:
            raise ValueError("degrees needs the matrix as edge_counts=, because it changes each pair's probability.")
        if (values > 1).any():
            raise ValueError("probabilities must be at most 1. For expected numbers of edges, use edge_counts=.")
        working = independent_bytes(counts[rows] * counts[columns], values)
        check_room(n_nodes, count_pairs(counts, rows, columns, directed) @ values, working, options)
        labels = np.repeat(groups, counts)
        edges = independent_edges(counts, cells, directed, rng)
    else:
        *_, values = cells = _cells("edge_counts", edge_counts, sizes, directed)
        check_room(n_nodes, values.sum(), POISSON_BYTES * values.sum(), options)
        labels = np.repeat(groups, counts)
        edges = poisson_edges(labels, cells, _weights(degrees, labels), rng)
    return planted_network(edges, labels, "Block model", directed, rng, options)


def from_fit(fit: Partitioned, *, seed: int | None = None) -> Network:
    """A new network on the nodes and groups of a result.

    It has exactly the fitted number of edges between any two groups, and under a degree-corrected model exactly
    the same degrees; it may have loops and repeated edges. Models of simple graphs give a simple graph instead,
    with those numbers on average.

    Parameters
    ----------
    fit : Fit, Chain or Posterior
        A hierarchy gives its lowest level, and a posterior its consensus.
    seed : int, optional
        One seed gives one network.

    Returns
    -------
    Network
        Its node attribute `planted` holds the groups.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.generators.from_fit(result, seed=0).n_edges
    613
    """
    if not isinstance(fit, Partitioned):
        raise ValueError(f"from_fit needs the result of sbmviz.fit, not a {type(fit).__name__}.")
    net, labels, model = fit.network, fit.node_groups(), MODELS[fit.model]
    check_room(net.n_nodes, net.n_edges, _REDRAWN_BYTES * net.n_edges, {})
    rng = np.random.default_rng(seed_sequence(seed))
    groups = labels[net.edges]
    if model.simple_only:
        sizes, cells = np.bincount(labels), cell_counts(net.edges, labels, net.directed)
        rows, columns = cells.coords
        chances = cells.data / count_pairs(sizes, rows, columns, net.directed)
        edges = np.argsort(labels, kind="stable")[independent_edges(sizes, (rows, columns, chances), net.directed, rng)]
    elif model.degree_corrected:
        # Ends trade places within their group; a directed edge's tail may only take the place of another tail.
        pools = (2 * groups + [0, int(net.directed)]).ravel()
        shuffled = rng.permutation(len(pools))
        edges = np.empty(len(pools), dtype=np.int32)
        edges[np.argsort(pools, kind="stable")] = net.edges.ravel()[shuffled[pools[shuffled].argsort(kind="stable")]]
    else:
        edges = weighted_members(groups.ravel(), labels, np.ones(len(labels)), rng)
    edges, planted, title = edges.reshape(-1, 2), {"planted": labels}, f"Drawn from {net.title or 'a fit'}"
    return Network.from_edges(edges, directed=net.directed, names=net.names, attributes=planted, title=title)


def _group_sizes(sizes: Any) -> np.ndarray:
    if np.ndim(sizes) != 1 or not len(sizes):
        raise ValueError(f"sizes must list the number of nodes in each group, such as [50, 50], not {sizes!r}.")
    counts = [integer("Each entry of sizes", size, 1) for size in sizes]
    integer("The sum of sizes", sum(counts), 1, DECLARED_NODES)
    return np.array(counts, dtype=np.int64)


def _by_group(name: str, matrix: Any, sizes: Any) -> Any:
    """A DataFrame with its rows and columns in the order of the groups, where these have names."""
    if not isinstance(matrix, pd.DataFrame):
        return matrix
    if is_indexed(sizes):
        matrix = in_order(matrix, sizes.index.to_numpy(), f"rows of {name}", noun="group")
    groups = matrix.index.to_numpy()
    if is_indexed(matrix) and covers(matrix.T, groups):
        return in_order(matrix.T, groups, f"columns of {name}", noun="group").T
    return matrix


def _cells(name: str, matrix: Any, sizes: Any, directed: bool) -> Cells:
    matrix, n_groups = _by_group(name, matrix, sizes), len(sizes)
    try:
        numbers = matrix if sparse.issparse(matrix) else np.asarray(matrix, float)
        table = sparse.coo_array(numbers, dtype=float, copy=True)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a table of numbers with one row and one column per group.") from None
    if table.shape != (n_groups, n_groups):
        raise ValueError(f"{name} has the shape {table.shape}, but {n_groups} groups need ({n_groups}, {n_groups}).")
    table.sum_duplicates()
    if not (np.isfinite(table.data) & (table.data >= 0)).all():
        raise ValueError(f"Every entry of {name} must be a finite number from 0 up.")
    if not directed:
        if abs(table - table.T).max() > 1e-9 * table.max():
            raise ValueError(f"{name} is not symmetric. Make it so, or set directed to true.")
        table = sparse.triu(table)
    return table.row.astype(np.int64), table.col.astype(np.int64), table.data


def _weights(degrees: Any, labels: np.ndarray) -> np.ndarray:
    weights = np.ones(len(labels)) if degrees is None else np.asarray(degrees, dtype=float)
    if weights.shape != labels.shape or not (np.isfinite(weights) & (weights >= 0)).all():
        raise ValueError(f"degrees must hold one number from 0 up for each of the {len(labels):,} nodes.")
    if not np.bincount(labels, weights).all():
        raise ValueError("All degrees in one group are 0; give at least one of its nodes a positive degree.")
    return weights
