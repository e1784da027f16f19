"""Belief propagation with EM (Decelle, Krzakala, Moore and Zdeborová 2011; with degrees, Yan et al. 2014).

Each node sends each neighbour its marginal over the groups, computed without that neighbour. Pairs without an edge
act through the mixture's totals. On a sparse network this gives the posterior's marginals, down to the threshold.
"""

import math
from collections.abc import Generator

import numpy as np
from scipy.sparse import csr_array

from sbm_engine.chunked_sweeps import Pass, Stepwise, in_chunks
from sbm_engine.jit import Floats, Ints, Singles, Struct, inline, kernel
from sbm_engine.search.estimators.mixture import Mixture, begin_logs, expectation_maximisation, set_beliefs, withdraw
from sbm_engine.search.search_state import SearchState

# A factor lies between this and 1, so a product of `_BATCH` of them cannot underflow, and needs only one logarithm.
_LEAST, _BATCH = 1e-30, 8


class Messages(Struct, plain=("multiplicities", "totals")):
    """A slot is one end of a linked pair. Pairs with the same numbers of edges out and in are of one kind."""

    mixture: Mixture
    starts: Ints  # each node's slots
    opposite: Ints  # the slot at the pair's other end
    kinds: Ints
    incoming: Singles  # by slot and group: the neighbour's message
    factors: Floats  # by kind, the neighbour's group and the node's: the chance of such edges, up to a constant
    joint: Floats  # likewise: the pairs' summed chances, but for their factor
    votes: Floats  # scratch, by a node's slot and group: that neighbour's factor for the node being in the group
    product: Floats  # scratch, by group

    def __init__(self, mixture: Mixture) -> None:
        size, count, (first, second) = len(mixture.chances), mixture.n_groups, mixture.edges.T
        # One sparse matrix counts both directions: edges out in the high half of a number, and in, in the low half.
        out, back = (1 << 32, 1) if mixture.directed else (1 << 32, 1 << 32)
        ends = np.concatenate([first, second]), np.concatenate([second, first])
        pairs = csr_array((np.repeat(np.array([out, back], np.int64), len(first)), ends), shape=(size, size))
        keys, self.kinds, self.totals = np.unique(pairs.data, return_inverse=True, return_counts=True)
        self.multiplicities = np.divmod(keys[:, None, None], 1 << 32)
        self.mixture, self.starts, self.opposite = mixture, pairs.indptr, np.argsort(pairs.indices, kind="stable")
        self.incoming = mixture.chances.astype(np.float32)[pairs.indices].ravel()
        self.votes, self.product = np.zeros(np.diff(pairs.indptr).max() * count), np.ones(count)


@inline
def _receive_messages(state: Messages, node: int) -> None:
    """Add the neighbours' votes to the mixture's `logs`."""
    count, first, stop = state.mixture.n_groups, state.starts[node], state.starts[node + 1]
    for slot in range(first, stop):
        at, table = (slot - first) * count, state.kinds[slot] * count * count
        for group in range(count):
            state.votes[at + group] = 0.0
        for other in range(count):
            message = state.incoming[slot * count + other]
            for group in range(count):
                state.votes[at + group] += state.factors[table + other * count + group] * message
        for group in range(count):
            state.product[group] *= state.votes[at + group]
        if (slot - first) % _BATCH == _BATCH - 1 or slot == stop - 1:
            for group in range(count):
                state.mixture.logs[group] += math.log(state.product[group])
                state.product[group] = 1.0


@inline
def _send_messages(state: Messages, node: int) -> None:
    """Send the node's messages, and count each pair once towards the M step and the free energy."""
    mixture, count, first = state.mixture, state.mixture.n_groups, state.starts[node]
    for slot in range(first, state.starts[node + 1]):
        at, table, total = (slot - first) * count, state.kinds[slot] * count * count, 0.0
        for group in range(count):
            state.votes[at + group] = mixture.beliefs[node * count + group] / state.votes[at + group]
            total += state.votes[at + group]
        for group in range(count):
            share = state.votes[at + group] / total
            state.incoming[state.opposite[slot] * count + group] = share if share > _LEAST else 0.0
        if slot < state.opposite[slot]:
            mixture.energy -= math.log(total)
            for other in range(count):
                message = state.incoming[slot * count + other]
                for group in range(count):
                    state.joint[table + other * count + group] += state.votes[at + group] * message


@kernel
def _pass_messages(state: Messages, start: int, stop: int) -> None:
    mixture = state.mixture
    for index in range(start, stop):
        node = mixture.order[index]
        begin_logs(mixture, node)
        _receive_messages(state, node)
        withdraw(mixture, node, 1.0)
        mixture.energy -= set_beliefs(mixture, node)
        withdraw(mixture, node, -1.0)
        _send_messages(state, node)


def propagate(state: Messages, rates: np.ndarray) -> Stepwise[np.ndarray]:
    """One sweep at these ω. Returns the expected edges by cell."""
    mixture, (outs, ins) = state.mixture, state.multiplicities
    logs = outs * np.log(rates.T) + ins * np.log(rates)
    scales = logs.max(axis=(1, 2), keepdims=True, initial=-np.inf)
    factors = np.maximum(np.exp(logs - scales), _LEAST)
    state.factors, state.joint, mixture.gaps = factors.ravel(), np.zeros(factors.size), rates.ravel()
    mixture.energy = -scales.ravel() @ state.totals / 2
    operations = 2 * (len(state.incoming) + mixture.chances.size) * (mixture.n_groups + 8)
    yield from in_chunks(_pass_messages, state, len(mixture.chances), operations)
    mixture.energy -= mixture.out_totals @ rates @ mixture.in_totals
    joint = factors * state.joint.reshape(factors.shape)
    return (outs * joint).sum(axis=0).T + (ins * joint).sum(axis=0)


def belief_steps(mixture: Mixture) -> Generator[bool | None, None, None]:
    state, count = Messages(mixture), mixture.n_groups
    first, second = mixture.chances.argmax(axis=1)[mixture.edges.T]
    edges = np.bincount(first * count + second, minlength=count**2).reshape(count, count) + 0.1
    while True:
        rates = np.maximum(mixture.both_ways(edges) / np.maximum(mixture.pairs(), 1e-10), 1e-20)
        edges = yield from propagate(state, rates)
        yield True


def belief_propagation(search: SearchState) -> Pass:
    return expectation_maximisation(search, belief_steps)
