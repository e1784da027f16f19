"""The search for groups in time: static fits of windows of time give the starts, and the engine improves each."""

import math
from itertools import chain, pairwise
from typing import Any

import numpy as np

from sbm_engine.dynamic.events import Window
from sbm_engine.dynamic.model import Recount
from sbm_engine.dynamic.search import Solution, improve, joined, revised, started, with_old_names
from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.dynamic.ties import Ties
from sbm_engine.dynamic.weights import Weights
from sbm_engine.likelihoods.catalog import DEFAULT_DISTRIBUTION
from sbm_engine.likelihoods.covariates import covariate
from sbmviz.inference.search import search_within
from sbmviz.inference.search_result import SearchResult
from sbmviz.network import Network
from sbmviz.parallel.pacing import Best, Pace
from sbmviz.text.words import counted

# Snapshots times pairs of groups, which are held as a table.
_MOST_CELLS = 5_000_000
_MOST_WINDOWS = 64
# The share of the time that the starts may take.
_STARTING = 0.4
_MODEL = "dc-uniform"
_FOLLOWING = "following the groups"


class HistorySearch:
    """A scale is a list of windows: all snapshots together, each half, and so on."""

    def __init__(self, snapshots: Snapshots, weights: Weights | None, pace: Pace) -> None:
        self._snapshots, self._weights, self._pace = snapshots, weights, pace
        self._best, self._scales = Best[Solution](), list[list[Window]]()
        self._plain = self._started(np.zeros((snapshots.n_times, snapshots.n_nodes), int))
        self._best.offer(self._plain, -1)

    def run(self) -> Solution:
        pace = self._pace
        try:
            self._fit_windows()
            pace.each(self._follow, range(len(self._scales)), _STARTING, 1, _FOLLOWING)
            pace.each(self._revise, [self._best.found], 1, 1, _FOLLOWING)
        except KeyboardInterrupt:
            if not self._scales:
                raise
            pace.hurry()
        assert self._best.found is not None
        return with_old_names(self._snapshots, self._best.found)

    def _started(self, history: np.ndarray) -> Solution:
        *_, solution = self._pace.results(started(self._snapshots, history, self._weights), 1)
        return solution

    def _fit_windows(self) -> None:
        snapshots, counts = self._snapshots, _window_counts(self._snapshots)
        for index, count in enumerate(counts):
            if index and self._pace.is_late(_STARTING):
                break
            bounds = np.linspace(0, snapshots.n_times, count + 1).round().astype(int).tolist()
            began, ended = (_STARTING * (index + done) / len(counts) for done in (0, 1))
            text = f"fitting {counted(count, 'window')} of time"
            self._scales.append(self._pace.each(self._fit_window, list(pairwise(bounds)), began, ended, text))
            recount = Recount(snapshots, snapshots.apart(joined(self._scales[-1])), self._plain.regimes)
            self._best.offer(Solution.of(recount, self._plain.ties, self._weights), index)

    def _fit_window(self, bounds: tuple[int, int], generator: np.random.Generator) -> Window:
        """With the weights or without, whichever describes edges and weights together in fewer nats."""
        snapshots = self._snapshots
        network, nodes = _window_network(snapshots, self._plain, bounds, generator)
        seed, types = int(generator.integers(2**53)), "side" if snapshots.sides.any() else None

        def search(**options: Any) -> SearchResult:
            return search_within(network, _MODEL, self._pace.left(_STARTING), seed=seed, types=types, **options)

        found, most = search(), math.isqrt(_MOST_CELLS // snapshots.n_times)
        term = covariate(network.edges, network.edge_attributes["score"].to_numpy(), DEFAULT_DISTRIBUTION)
        if term.covariates:
            weighted = search(covariates="score")
            if weighted.entropy < found.entropy + term.recount(np.zeros(len(nodes), int), network.directed):
                found = weighted
        labels = np.full(snapshots.n_nodes, -1)
        labels[nodes] = (found if found.n_groups <= most else search(start=found.labels, n_groups=most)).labels
        return Window(*bounds, labels)

    def _follow(self, index: int, generator: np.random.Generator) -> None:
        if index == 0 or not self._pace.is_late(1):
            self._improve(start := self._started(joined(self._scales[index])), index, generator)
            if not self._snapshots.simple:
                # Counted edges can pass for repeats in any number, and then no move sees that their groups came back.
                recount = Recount(self._snapshots, start.history, start.regimes)
                self._improve(Solution.of(recount, Ties.all_fresh(self._snapshots), start.weights), index, generator)

    def _revise(self, solution: Solution, generator: np.random.Generator) -> None:
        *_, last = self._pace.results(chain([solution], revised(self._snapshots, solution)), 1)
        if last is not solution:
            self._best.restart()
            self._improve(last, 0, generator)

    def _improve(self, start: Solution, index: int, generator: np.random.Generator) -> None:
        windows = [window for scale in self._scales for window in scale]
        for solution in self._pace.results(improve(self._snapshots, start, windows, generator), 1):
            self._best.offer(solution, index)


def _window_counts(snapshots: Snapshots) -> list[int]:
    """A window with fewer edges than nodes would show nothing."""
    shown = max(2, int(snapshots.seen.sum()) // len(np.unique(snapshots.edges)) * 2)
    most = min(snapshots.n_times, _MOST_WINDOWS, shown)
    return [*(2**power for power in range(math.ceil(math.log2(most)))), most]


def _window_network(
    snapshots: Snapshots, plain: Solution, bounds: tuple[int, int], generator: np.random.Generator
) -> tuple[Network, np.ndarray]:
    """With its nodes. A pair has an edge for each fresh draw, or at least one, and the first has its mean score."""
    rows = np.flatnonzero((snapshots.times >= bounds[0]) & (snapshots.times < bounds[1]))
    _, first, pairs = np.unique(snapshots.pairs[rows], return_index=True, return_inverse=True)
    draws = np.bincount(pairs, plain.ties.fresh[rows]) + generator.random(len(first))
    copies = np.maximum(draws.astype(int), snapshots.seen[rows[first]])
    nodes, edges = np.unique(snapshots.edges[rows[first]].repeat(copies, axis=0), return_inverse=True)
    scores = np.full(copies.sum(), np.nan)
    if plain.weights is not None:
        counts, sums = (np.bincount(pairs, each) for each in plain.weights.scores[rows, :2].T)
        scores[(copies.cumsum() - copies)[counts > 0]] = (sums[counts > 0] / counts[counts > 0]).round(9)
    columns: dict[str, Any] = {"attributes": {"side": snapshots.sides[nodes]}, "edge_attributes": {"score": scores}}
    return Network.from_edges(edges.reshape(-1, 2), len(nodes), snapshots.directed, **columns), nodes
