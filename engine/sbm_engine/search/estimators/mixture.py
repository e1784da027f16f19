"""What the two EM methods share: each node's chance of each group, the field of the pairs without an edge, and starts.

A pair i → j expects θ_i θ_j ω_rs edges, where θ is the degree, or 1 without degree correction. An undirected pair is
treated as two directed ones with θ / √2, so that one set of formulas serves for both.
"""

import math
from collections.abc import Callable, Generator

import numpy as np

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.jit import Floats, Ints, Struct, inline
from sbm_engine.rules import random_labels
from sbm_engine.search.estimators.bethe import bethe_clusters
from sbm_engine.search.estimators.counting import estimate, show
from sbm_engine.search.points import Estimate
from sbm_engine.search.search_state import SearchState
from sbm_engine.search.spectral import spectral_labels

# The share of a start's belief that is spread over all groups, as a chance of 0 would stay 0.
_SMOOTHING = 0.2
_MOST_SWEEPS, _SETTLED = 200, 2e-4
# A small problem gets more starts, up to this many operations a sweep in all.
_MOST_STARTS, _CHEAP = 8, 4e6
_SWEEPS_BETWEEN_SHOWS = 20


class Mixture(Struct, plain=("chances", "directed", "edges")):
    n_groups: int
    order: Ints  # of the nodes in this sweep
    beliefs: Floats  # by node and group; `chances` is the same memory as a table
    outs: Floats  # θ, as a sender
    ins: Floats
    out_totals: Floats  # Σ θ_i × belief, by group
    in_totals: Floats
    log_shares: Floats  # ln γ
    gaps: Floats  # by cell: what a pair without an edge costs, for θ = 1
    logs: Floats  # scratch, by group
    moved: float  # the beliefs' change in this sweep
    energy: float  # and its free energy

    def __init__(self, search: SearchState, labels: np.ndarray, n_groups: int) -> None:
        graph, self.n_groups, self.logs = search.graph, n_groups, np.zeros(n_groups)
        self.directed, self.edges = graph.directed, graph.edges[graph.edges[:, 0] != graph.edges[:, 1]]
        ends = self.edges.T if graph.directed else [self.edges.ravel()] * 2
        weights: list[np.ndarray] = [np.bincount(each, minlength=len(labels)) for each in ends]
        if not search.model.degree_corrected:
            weights = [np.ones(len(labels))] * 2
        self.outs, self.ins = (each / (1 if graph.directed else math.sqrt(2)) for each in weights)
        self.beliefs = np.full(len(labels) * n_groups, _SMOOTHING / n_groups)
        self.chances = self.beliefs.reshape(-1, n_groups)
        self.chances[np.arange(len(labels)), labels] += 1 - _SMOOTHING

    def pairs(self) -> np.ndarray:
        """Fit γ, and return Σ θ_i θ_j by cell, over ordered pairs."""
        self.log_shares = np.log(self.chances.mean(axis=0) + 1e-12)
        self.out_totals, self.in_totals = self.outs @ self.chances, self.ins @ self.chances
        return np.outer(self.out_totals, self.in_totals)

    def both_ways(self, counts: np.ndarray) -> np.ndarray:
        """Edges by cell, with half of an undirected one in each direction."""
        return counts if self.directed else (counts + counts.T) / 2


@inline
def withdraw(mixture: Mixture, node: int, sign: float) -> None:
    """Take a node out of the totals, or with a sign of -1 put it back."""
    for group in range(mixture.n_groups):
        belief = sign * mixture.beliefs[node * mixture.n_groups + group]
        mixture.out_totals[group] -= mixture.outs[node] * belief
        mixture.in_totals[group] -= mixture.ins[node] * belief


@inline
def begin_logs(mixture: Mixture, node: int) -> None:
    """Set `logs` to the prior and the cost of having no edge at all."""
    count = mixture.n_groups
    for group in range(count):
        sending = receiving = 0.0
        for other in range(count):
            sending += mixture.gaps[group * count + other] * mixture.in_totals[other]
            receiving += mixture.gaps[other * count + group] * mixture.out_totals[other]
        mixture.logs[group] = mixture.log_shares[group] - mixture.outs[node] * sending - mixture.ins[node] * receiving


@inline
def set_beliefs(mixture: Mixture, node: int) -> float:
    """Make `logs` the node's beliefs, and return the logarithm of their sum."""
    count, logs, highest, total = mixture.n_groups, mixture.logs, -math.inf, 0.0
    for group in range(count):
        highest = max(highest, logs[group])
    for group in range(count):
        logs[group] = math.exp(logs[group] - highest)
        total += logs[group]
    for group in range(count):
        mixture.moved += abs(logs[group] / total - mixture.beliefs[node * count + group])
        mixture.beliefs[node * count + group] = logs[group] / total
    return highest + math.log(total)


# It takes a mixture at its start, and yields True after each sweep with its M step.
Steps = Callable[[Mixture], Generator[bool | None, None, None]]


def _starts(search: SearchState, n_groups: int, index: int) -> Estimate:
    """The Bethe Hessian's groups; walks, which also see directions; and last, uniform labels."""
    if search.plan.start:
        return search.plan.start[0]
    if search.plan.uniform_starts or index == _MOST_STARTS - 1:
        return random_labels(search.rules, n_groups, search.generator)
    if index % 2 == 0:
        return (yield from bethe_clusters(search.graph, n_groups, search.generator)).argmax(axis=1)
    return (yield from spectral_labels(search.graph, n_groups, search.generator))


def expectation_maximisation(search: SearchState, steps: Steps) -> Pass:
    """From each of a few starts until the beliefs settle. The lowest free energy wins."""
    graph, plan = search.graph, search.plan

    def with_groups(n_groups: int) -> Estimate:
        affordable = int(_CHEAP / ((len(graph.edges) + graph.n_nodes) * n_groups**2))
        best, starts = None, min(max(affordable, 1 + graph.directed), _MOST_STARTS)
        for index in range(1 if plan.start or plan.uniform_starts else starts):
            mixture, sweeps = Mixture(search, (yield from _starts(search, n_groups, index)), n_groups), 0
            mixture.order = search.generator.permutation(graph.n_nodes)
            for swept in steps(mixture):
                yield
                if not swept:
                    continue
                if (sweeps := sweeps + 1) == _MOST_SWEEPS or mixture.moved < _SETTLED * graph.n_nodes:
                    break
                if best is None and sweeps % _SWEEPS_BETWEEN_SHOWS == 1:
                    show(search, mixture.chances)
                mixture.order, mixture.moved = search.generator.permutation(graph.n_nodes), 0.0
            best = mixture if best is None or mixture.energy < best.energy else best
        assert best is not None
        return best.chances

    return estimate(search, with_groups)
