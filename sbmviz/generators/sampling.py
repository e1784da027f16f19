"""Drawing edges between groups in time proportional to their number, and drawing their weights and layers."""

from dataclasses import replace
from string import ascii_uppercase

import numpy as np
import pandas as pd

from sbmviz.network import Network, Recognised
from sbmviz.options import EdgeOptions, with_defaults

# Above this probability it is cheaper to toss a coin for every pair than to skip from edge to edge.
_DENSE = 0.5
# The peak of `poisson_edges`, for each edge.
POISSON_BYTES = 42
# The rows, columns and values of some cells of a block matrix.
Cells = tuple[np.ndarray, np.ndarray, np.ndarray]


def planted(network: Network) -> np.ndarray:
    """Each node's group in a generated network."""
    return network.attributes["planted"].to_numpy()


def count_pairs(sizes: np.ndarray, rows: np.ndarray, columns: np.ndarray, directed: bool) -> np.ndarray:
    """The number of possible edges in each cell of a simple graph."""
    inside = sizes[rows] * (sizes[rows] - 1.0) / (1 if directed else 2)
    return np.where(rows == columns, inside, sizes[rows] * sizes[columns].astype(float))


def independent_edges(sizes: np.ndarray, cells: Cells, directed: bool, rng: np.random.Generator) -> np.ndarray:
    """A simple graph on nodes numbered group by group: each pair in a listed cell is joined with its probability."""
    rows, columns, probabilities = cells
    areas, starts = sizes[rows] * sizes[columns], np.cumsum(sizes) - sizes
    found = []
    for chosen, draw in ((probabilities > _DENSE, _toss), ((probabilities > 0) & (probabilities <= _DENSE), _skip)):
        counts, positions = draw(areas[chosen], probabilities[chosen], rng)
        row, column = rows[chosen], columns[chosen]
        source, target = np.divmod(positions, np.repeat(sizes[column], counts))
        source += np.repeat(starts[row], counts)
        target += np.repeat(starts[column], counts)
        kept = source != target if directed else (source < target) | np.repeat(row != column, counts)
        found.append(np.column_stack([source[kept].astype(np.int32), target[kept].astype(np.int32)]))
    return np.concatenate(found)


def independent_bytes(areas: np.ndarray, probabilities: np.ndarray) -> float:
    """The peak of `independent_edges`. It follows the ordered pairs that are tried, also those it then drops."""
    dense = probabilities > _DENSE
    tossed = areas[dense] @ np.maximum(25, 8 + 36 * probabilities[dense])
    return float(tossed + 40 * areas[~dense] @ -np.log1p(-probabilities[~dense]))


def _toss(areas: np.ndarray, probabilities: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    cells = np.repeat(np.arange(len(areas)), areas)
    hits = np.flatnonzero(rng.random(len(cells)) < probabilities[cells])
    return np.bincount(cells[hits], minlength=len(areas)), hits - (np.cumsum(areas) - areas)[cells[hits]]


def _skip(areas: np.ndarray, probabilities: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each pair owns a stretch -ln(1-p) of a line, and is joined if a Poisson process puts a point on it."""
    stretch = -np.log1p(-probabilities)
    bounds = np.concatenate([[0], np.cumsum(areas * stretch)])
    # Normalised sums of exponentials are uniform points that come already sorted.
    points = np.cumsum(rng.standard_exponential(rng.poisson(bounds[-1]) + 1))
    points = points[:-1] * (bounds[-1] / points[-1])
    cells = np.repeat(np.arange(len(areas), dtype=np.int32), np.diff(np.searchsorted(points, bounds)))
    points = points[: len(cells)] - bounds[cells]
    positions = np.minimum((points / stretch[cells]).astype(np.int64), areas[cells] - 1)
    first = np.ones(len(cells), dtype=bool)
    first[1:] = (positions[1:] != positions[:-1]) | (cells[1:] != cells[:-1])
    return np.bincount(cells[first], minlength=len(areas)), positions[first]


def weighted_members(
    groups: np.ndarray, labels: np.ndarray, weights: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """For each entry of `groups` one of its nodes, drawn in proportion to the weights."""
    members, places = np.argsort(labels, kind="stable"), np.argsort(groups, kind="stable")
    sizes = np.bincount(labels)
    wanted = np.bincount(groups, minlength=len(sizes))
    nodes = np.empty(len(groups), dtype=np.int32)
    for own, slots in zip(np.split(members, sizes.cumsum()), np.split(places, wanted.cumsum()), strict=True):
        if len(slots):
            ends = np.repeat(own, rng.multinomial(len(slots), weights[own] / weights[own].sum()))
            nodes[slots] = rng.permutation(ends)
    return nodes


def poisson_edges(labels: np.ndarray, cells: Cells, weights: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A multigraph with a Poisson number of edges in each cell (Karrer and Newman 2011, Sec. IV B)."""
    *sides, means = cells
    counts = rng.poisson(means)
    return np.column_stack([weighted_members(np.repeat(side, counts), labels, weights, rng) for side in sides])


def planted_network(
    edges: np.ndarray, labels: np.ndarray, title: str, directed: bool, rng: np.random.Generator, given: EdgeOptions
) -> Network:
    """The network, with any weights and layers that are asked for. These are drawn last, so the edges stay the same."""
    network = Network.from_edges(edges, len(labels), directed, attributes={"planted": labels}, title=title)
    options = with_defaults(EdgeOptions, given)
    contrast, noise = options["weight_contrast"], options["weight_noise"]
    n_layers = max(options["n_layers"], 2 if options["layer_contrast"] else 1)
    if not contrast and not noise and n_layers == 1:
        return network
    inside = labels[network.edges[:, 0]] == labels[network.edges[:, 1]]
    # Each column has its own random stream, so that asking for one does not change the other.
    for_weights, for_layers = map(np.random.default_rng, rng.integers(2**63, size=2))
    columns = {}
    if contrast or noise:
        columns["weight"] = contrast * (inside - 0.5) + noise * for_weights.standard_normal(len(inside))
    if n_layers > 1:
        columns["layer"] = _layers(inside, n_layers, options["layer_contrast"], for_layers)
    table = pd.DataFrame(columns, columns=pd.Index(columns, dtype=object))
    return replace(network, edge_attributes=table, recognised=Recognised(weight="weight", layers="layer"))


def _layers(inside: np.ndarray, n_layers: int, contrast: float, rng: np.random.Generator) -> pd.Categorical:
    """A share of the edges get a layer that shows whether they lie inside a group. The rest get a random one."""
    size = len(inside)
    telling = np.where(inside == (contrast > 0), 0, rng.integers(1, n_layers, size))
    codes = np.where(rng.random(size) < abs(contrast), telling, rng.integers(n_layers, size=size))
    return pd.Categorical.from_codes(codes, list(ascii_uppercase[:n_layers]))
