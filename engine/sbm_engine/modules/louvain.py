"""Raising modularity by moving nodes, and then whole modules, to their best neighbour (Blondel et al. 2008)."""

import numpy as np

from sbm_engine.jit import Floats, Ints, Struct, lazy_kernel, routine
from sbm_engine.modules.modularity import Edges, NullModel
from sbm_engine.partitions import without_gaps
from sbm_engine.state.rng import Rng, draw_state, shuffle

_MOST_SWEEPS, _PASSES, _NONE = 6, 2, -1
# Weights have a mean of about 1, so a smaller gain is a rounding error.
_LEAST_GAIN = 1e-9


class Louvain(Struct):
    """A unit is what moves as one: a node, or a module of the round before. Both are numbered as nodes are."""

    rng: Rng
    sources: Ints
    targets: Ints
    edge_weights: Floats
    starts: Ints
    neighbours: Ints
    weights: Floats
    width: int  # of the tables of chance
    left: Floats  # by node, scaled
    right: Floats  # by node
    totals: Floats  # of `right`, by module
    unit_left: Floats
    unit_right: Floats
    labels: Ints
    homes: Ints
    home_bonuses: Floats  # what a node gains by being in its home module
    units: Ints  # by node
    first_members: Ints  # by unit
    next_members: Ints  # by node
    order: Ints
    candidates: Ints
    listed: Ints  # by module: whether it is a candidate
    links: Floats  # by module: its weight to the unit


@routine
def _list_neighbours(state: Louvain) -> None:
    starts, n_nodes = state.starts, len(state.labels)
    for node in range(n_nodes + 1):
        starts[node] = 0
    for edge in range(len(state.sources)):
        starts[state.sources[edge]] += 1
        starts[state.targets[edge]] += 1
    for node in range(n_nodes):
        starts[node + 1] += starts[node]
    for edge in range(len(state.sources)):
        node, other = state.sources[edge], state.targets[edge]
        for _ in range(2):
            starts[node] -= 1
            state.neighbours[starts[node]], state.weights[starts[node]] = other, state.edge_weights[edge]
            node, other = other, node


@routine
def _make_units(state: Louvain, whole_modules: bool) -> int:
    """Lists them in `order`, and returns their number."""
    count, width = 0, state.width
    for node in range(len(state.labels)):
        state.first_members[node] = _NONE
        for column in range(width):
            state.totals[node * width + column] = 0.0
    for node in range(len(state.labels)):
        unit = state.labels[node] if whole_modules else node
        if state.first_members[unit] == _NONE:
            state.order[count] = unit
            count += 1
        state.units[node], state.next_members[node] = unit, state.first_members[unit]
        state.first_members[unit] = node
        for column in range(width):
            state.totals[state.labels[node] * width + column] += state.right[node * width + column]
    return count


@routine
def _gather(state: Louvain, unit: int) -> int:
    """Sums the unit's weights and chance. Returns the number of candidates, of which its own module is the first."""
    node, width, count = state.first_members[unit], state.width, 1
    state.candidates[0], state.listed[state.labels[node]] = state.labels[node], 1
    for column in range(width):
        state.unit_left[column] = state.unit_right[column] = 0.0
    while node != _NONE:
        for column in range(width):
            state.unit_left[column] += state.left[node * width + column]
            state.unit_right[column] += state.right[node * width + column]
        for link in range(state.starts[node], state.starts[node + 1]):
            other = state.neighbours[link]
            if state.units[other] != unit:
                module = state.labels[other]
                state.candidates[count] = module
                count += 1 - state.listed[module]
                state.listed[module] = 1
                state.links[module] += state.weights[link]
        node = state.next_members[node]
    return count


@routine
def _move(state: Louvain, unit: int) -> bool:
    count, width = _gather(state, unit), state.width
    own = best = state.candidates[0]
    for column in range(width):
        state.totals[own * width + column] -= state.unit_right[column]
    most = -np.inf
    for index in range(count):
        module = state.candidates[index]
        gain = state.links[module] + (state.home_bonuses[unit] if module == state.homes[unit] else 0.0)
        state.links[module], state.listed[module] = 0.0, 0
        for column in range(width):
            gain -= state.unit_left[column] * state.totals[module * width + column]
        if gain > most + _LEAST_GAIN:
            best, most = module, gain
    for column in range(width):
        state.totals[best * width + column] += state.unit_right[column]
    node = state.first_members[unit]
    while best != own and node != _NONE:
        state.labels[node] = best
        node = state.next_members[node]
    return best != own


@routine
def _settle(state: Louvain, whole_modules: bool) -> bool:
    """Sweeps until few units move. Returns whether any did."""
    count, total = _make_units(state, whole_modules), 0
    shuffle(state.rng, state.order, count)
    for _ in range(_MOST_SWEEPS):
        moves = 0
        for index in range(count):
            moves += _move(state, state.order[index])
        total += moves
        if moves * 200 <= count:
            break
    return total > 0


@routine
def _score(state: Louvain) -> float:
    """Modularity, times the total weight."""
    total, width = 0.0, state.width
    for edge in range(len(state.sources)):
        if state.labels[state.sources[edge]] == state.labels[state.targets[edge]]:
            total += state.edge_weights[edge]
    for node in range(len(state.labels)):
        for column in range(width):
            total -= state.left[node * width + column] * state.totals[state.labels[node] * width + column] / 2
    return total


@lazy_kernel
def _optimise(state: Louvain, join: bool) -> float:
    _list_neighbours(state)
    for _ in range(_PASSES if join else 1):
        _settle(state, False)
        while join and _settle(state, True):
            pass
    return _score(state)


def _prepared(edges: Edges, resolution: float, generator: np.random.Generator) -> Louvain:
    null_model, n_nodes = NullModel.of(edges), len(edges.types)
    # A higher resolution for the negative weights would reward large modules.
    scales = np.where(null_model.scales > 0, resolution, 1) * null_model.scales
    state = Louvain(rng=Rng(state=draw_state(generator)), width=len(scales))
    state.sources, state.targets, state.edge_weights = edges[:3]
    state.neighbours, state.weights = np.empty(2 * len(edges.weights), np.int32), np.empty(2 * len(edges.weights))
    state.left, state.right = (null_model.left * scales).ravel(), null_model.right.ravel()
    state.totals, state.unit_left, state.unit_right = np.empty(null_model.right.size), scales.copy(), scales.copy()
    state.home_bonuses, state.links = np.zeros((2, n_nodes))
    for name in ("starts", "homes", "units", "first_members", "next_members", "order", "candidates", "listed"):
        setattr(state, name, np.zeros(n_nodes + 1, np.int32))
    return state


def louvain(
    edges: Edges, resolution: float, generator: np.random.Generator, tries: int = 1
) -> tuple[float, np.ndarray]:
    """The score and the modules of the best try. Each starts with every node alone."""
    state, found = _prepared(edges, resolution, generator), []
    for _ in range(tries):
        state.labels = np.arange(len(edges.types), dtype=np.int32)
        found.append((_optimise(state, True), state.labels))
    score, labels = max(found, key=lambda each: round(each[0], 6))
    return score, without_gaps(labels)


def with_nodes_moved(
    edges: Edges, labels: np.ndarray, home_bonuses: np.ndarray, generator: np.random.Generator
) -> np.ndarray:
    """Each node leaves its module if that gains it more weight than its loyalty."""
    state = _prepared(edges, 1.0, generator)
    state.labels, state.homes, state.home_bonuses = labels.astype(np.int32), labels, home_bonuses
    _optimise(state, False)
    return without_gaps(state.labels)
