"""The search for groups in time: static fits of windows of time give the starts, and the engine improves each."""

import math
from functools import partial
from itertools import chain, pairwise
from typing import Any

import numpy as np

from sbm_engine.dynamic.events import Window
from sbm_engine.dynamic.model import Recount
from sbm_engine.dynamic.search import Story, improve, joined, revised, started
from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.dynamic.weights import Weights
from sbm_engine.evidence.covariates import covariate
from sbm_engine.evidence.catalog import DEFAULT_DISTRIBUTION
from sbmviz.inference.fitting import fit_within
from sbmviz.network import Network, counted
from sbmviz.several.pacing import Best, Pace

# Snapshots times pairs of groups, which are held as a table.
_MOST_CELLS = 5_000_000
_MOST_WINDOWS = 64
# The share of the time that the starts may take.
_STARTING = 0.4
_MODEL = "dc-uniform"


def best_story(snapshots: Snapshots, weights: Weights | None, pace: Pace) -> Story:
    """The windows are all snapshots together, each half, and so on."""
    best, scales, counts = Best[Story](), list[list[Window]](), _window_counts(snapshots)
    *_, plain = pace.results(started(snapshots, np.zeros((snapshots.n_times, snapshots.n_nodes), int), weights), 1)
    best.offer(plain, -1)
    try:
        for index, count in enumerate(counts):
            if index and pace.is_late(_STARTING):
                break
            bounds = np.linspace(0, snapshots.n_times, count + 1).round().astype(int).tolist()
            began, ended = (_STARTING * (index + done) / len(counts) for done in (0, 1))
            work, text = partial(_fit_window, snapshots, plain, pace), f"fitting {counted(count, 'window')} of time"
            scales.append(pace.each(work, list(pairwise(bounds)), began, ended, text))
            recount = Recount(snapshots, snapshots.apart(joined(scales[-1])), plain.regimes)
            best.offer(Story.of(recount, plain.ties, weights), index)
        follow = partial(_follow, snapshots, weights, scales, pace, best)
        pace.each(follow, range(len(scales)), _STARTING, 1, "following the groups")
        pace.each(partial(_revise, snapshots, scales, pace, best), [best.found], 1, 1, "following the groups")
    except KeyboardInterrupt:
        if not scales:
            raise
        pace.hurry()
    assert best.found is not None
    return best.found


def _window_counts(snapshots: Snapshots) -> list[int]:
    """A window with fewer edges than nodes would show nothing."""
    most = min(snapshots.n_times, _MOST_WINDOWS, max(2, len(snapshots.edges) // len(np.unique(snapshots.edges)) * 2))
    return [*(2**power for power in range(math.ceil(math.log2(most)))), most]


def _window_network(
    snapshots: Snapshots, plain: Story, bounds: tuple[int, int], generator: np.random.Generator
) -> tuple[Network, np.ndarray]:
    """With its nodes. A pair has an edge for each fresh draw, and at least one if seen. The first has its mean score."""
    rows = np.flatnonzero((snapshots.times >= bounds[0]) & (snapshots.times < bounds[1]))
    _, first, pairs = np.unique(snapshots.pairs[rows], return_index=True, return_inverse=True)
    draws = np.bincount(pairs, plain.ties.fresh[rows]) + generator.random(len(first))
    copies = np.maximum(draws.astype(int), snapshots.seen[rows[first]])
    nodes, edges = np.unique(snapshots.edges[rows[first]].repeat(copies, axis=0), return_inverse=True)
    scores = np.full(copies.sum(), np.nan)
    if plain.weights is not None:
        counts, sums = (np.bincount(pairs, each) for each in plain.weights.scores[rows, :2].T)
        scores[(copies.cumsum() - copies)[counts > 0]] = (sums / np.maximum(counts, 1))[counts > 0].round(9)
    columns = {"attributes": {"side": snapshots.sides[nodes]}, "edge_attributes": {"score": scores}}
    return Network.from_edges(edges.reshape(-1, 2), len(nodes), snapshots.directed, **columns), nodes


def _fit_window(
    snapshots: Snapshots, plain: Story, pace: Pace, bounds: tuple[int, int], generator: np.random.Generator
) -> Window:
    """With the weights or without, whichever describes edges and weights together in fewer nats."""
    network, nodes = _window_network(snapshots, plain, bounds, generator)
    seed, types = int(generator.integers(2**53)), "side" if snapshots.sides.any() else None

    def search(**options: Any) -> Any:
        return fit_within(network, _MODEL, pace.left(_STARTING), seed=seed, types=types, **options)

    found, most = search(), math.isqrt(_MOST_CELLS // snapshots.n_times)
    term = covariate(network.edges, network.edge_attributes["score"].to_numpy(), DEFAULT_DISTRIBUTION)
    if term.sheets:
        weighted = search(covariates="score")
        if weighted.entropy < found.entropy + term.recount(np.zeros(len(nodes), int), network.directed):
            found = weighted
    labels = np.full(snapshots.n_nodes, -1)
    labels[nodes] = (found if found.n_groups <= most else search(start=found.labels, n_groups=most)).labels
    return Window(*bounds, labels)


def _follow(
    snapshots: Snapshots,
    weights: Weights | None,
    scales: list[list[Window]],
    pace: Pace,
    best: Best,
    index: int,
    generator: np.random.Generator,
) -> None:
    if index == 0 or not pace.is_late(1):
        *_, story = pace.results(started(snapshots, joined(scales[index]), weights), 1)
        _improve(snapshots, scales, pace, best, index, story, generator)


def _improve(
    snapshots: Snapshots,
    scales: list[list[Window]],
    pace: Pace,
    best: Best,
    index: int,
    start: Story,
    generator: np.random.Generator,
) -> None:
    windows = [window for scale in scales for window in scale]
    for story in pace.results(improve(snapshots, start, windows, generator), 1):
        best.offer(story, index)


def _revise(
    snapshots: Snapshots, scales: list[list[Window]], pace: Pace, best: Best, story: Story, generator: np.random.Generator
) -> None:
    *_, last = pace.results(chain([story], revised(snapshots, story)), 1)
    if last is not story:
        best.restart()
        _improve(snapshots, scales, pace, best, 0, last, generator)
