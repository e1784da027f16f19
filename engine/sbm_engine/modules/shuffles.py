"""Whether a small network has more modularity than copies of it whose edges are shuffled, keeping every degree."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from sbm_engine.jit import Ints, Struct, inline, lazy_kernel
from sbm_engine.modules.louvain import louvain
from sbm_engine.modules.modularity import Edges
from sbm_engine.state.rng import Rng, below, draw_state

_SHUFFLES, _OWN_RUNS, _SWAPS_AN_EDGE = 199, 5, 8
# With more edges, only the first of the clear leads counts. What a closer test would pass there is mostly noise.
_CLOSELY_TESTED = 1_000
# The test ends early once the network leads by so many standard deviations of so many shuffles.
_CLEAR_LEADS = {12: 8.0, 40: 5.0}
# A tiny network, such as three triangles, comes back in a few of its shuffles.
_MOST_TIES = 3
_MOST_SLOTS = 2**20


class Swaps(Struct):
    """The edges are sorted by cell, and an edge swaps ends only within its own."""

    rng: Rng
    n_nodes: int
    sources: Ints
    targets: Ints
    firsts: Ints  # by edge: the first of its cell
    sizes: Ints  # by edge: of its cell
    reversible: Ints  # by edge: whether its ends may change places
    taken: Ints  # by slot: the edges there. Pairs share slots only in a network of over 1,024 nodes


@inline
def _slot(state: Swaps, source: int, target: int) -> int:
    return (min(source, target) * state.n_nodes + max(source, target)) & (len(state.taken) - 1)


@lazy_kernel
def _swap_ends(state: Swaps, sweeps: int) -> None:
    """No swap makes a self-loop or repeats an edge."""
    sources, targets, taken = state.sources, state.targets, state.taken
    for edge in range(len(sources)):
        taken[_slot(state, sources[edge], targets[edge])] += 1
    for _ in range(sweeps):
        for edge in range(len(sources)):
            other = state.firsts[edge] + below(state.rng, state.sizes[edge])
            if state.reversible[other] and below(state.rng, 2):
                sources[other], targets[other] = targets[other], sources[other]
            first, second = _slot(state, sources[edge], targets[other]), _slot(state, sources[other], targets[edge])
            if sources[edge] == targets[other] or sources[other] == targets[edge] or taken[first] or taken[second]:
                continue
            taken[_slot(state, sources[edge], targets[edge])] -= 1
            taken[_slot(state, sources[other], targets[other])] -= 1
            taken[first] += 1
            taken[second] += 1
            targets[edge], targets[other] = targets[other], targets[edge]
    for edge in range(len(sources)):
        taken[_slot(state, sources[edge], targets[edge])] = 0


def beats_shuffles(pairs: Edges, kinds: np.ndarray, generator: np.random.Generator) -> bool:
    """For undirected edges without repeats. The shuffles keep the edges and weights between any two `kinds` of node."""
    own = np.median([louvain(pairs, 1.0, generator)[0] for _ in range(_OWN_RUNS)])
    scores, ties = [], 0
    for shuffled in islice(shuffles(pairs, kinds, generator), _SHUFFLES):
        scores.append(louvain(shuffled, 1.0, generator)[0])
        ties += abs(scores[-1] - own) < 1e-9
        if scores[-1] > own + 1e-9 or ties > _MOST_TIES:
            return False
        lead = _CLEAR_LEADS.get(len(scores))
        if lead and own - np.mean(scores) > lead * np.std(scores, ddof=1) + 1e-9:
            return True
        if lead and len(pairs.weights) > _CLOSELY_TESTED:
            return False
    return True


def shuffles(pairs: Edges, kinds: np.ndarray, generator: np.random.Generator) -> Iterator[Edges]:
    """An endless series of shuffled copies. Each is valid until the next is drawn."""
    turned = kinds[pairs.sources] > kinds[pairs.targets]
    sources, targets = np.where(turned, pairs[1::-1], pairs[:2])
    cells = kinds[sources].astype(np.int64) * len(kinds) + kinds[targets]
    order, n_nodes = np.argsort(cells, kind="stable"), len(kinds)
    cells, weights = cells[order], pairs.weights[order]
    state = Swaps(rng=Rng(state=draw_state(generator)), n_nodes=n_nodes, sources=sources[order], targets=targets[order])
    state.firsts = np.searchsorted(cells, cells)
    state.sizes = np.searchsorted(cells, cells, "right") - state.firsts
    state.reversible = kinds[state.sources] == kinds[state.targets]
    state.taken = np.zeros(min(1 << (n_nodes**2).bit_length(), _MOST_SLOTS), np.int32)
    while True:
        _swap_ends(state, _SWAPS_AN_EDGE)
        if np.ptp(weights):
            weights = weights[np.lexsort((generator.random(len(cells)), cells))]
        yield pairs._replace(sources=state.sources, targets=state.targets, weights=weights)
