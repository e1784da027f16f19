"""Fitting overlapping groups."""

from collections import deque
from functools import partial
from typing import Unpack

import numpy as np

from sbm_engine.overlap.em import EdgeList, Solution, Solver, edge_groups
from sbm_engine.overlap.held_out import Trials, folds, log_chances
from sbmviz.formats.sources import as_network
from sbmviz.options import settings_of, spelled_out, with_defaults
from sbmviz.overlapping.result import Overlap, curve_frame
from sbmviz.overlapping.task import MOST_OVERLAPPING, OverlapCount, OverlapOptions
from sbmviz.overlapping.weights import edges_of, weighed
from sbmviz.parallel.pacing import Best, Pace
from sbmviz.text.words import counted
from sbmviz.typing import NetworkLike

# In nats an edge and step: for trying a number of groups, and for the answer.
_ROUGH, _FINE = 2e-4, 2e-6
# The share of the time that choosing the number of groups may take.
_CHOOSING = 0.6
# Nodes times groups. Each thread holds a few tables of this size.
_MOST_SHARES = 50_000_000


@spelled_out
def fit_overlapping(net: "NetworkLike", n_groups: int | None = None, **options: Unpack[OverlapOptions]) -> Overlap:
    """Find groups that overlap, with the model of Ball, Karrer and Newman.

    Without directions it finds only groups that link within themselves. At the time limit, or on Ctrl-C, the best so
    far is returned.

    Parameters
    ----------
    net : NetworkLike
        A `Network`, or anything that `read_network` takes. Its weights count if they say anything about the groups.
        A log with many repeats is fitted as pairs, whose counts are their weights.
    n_groups : int, optional
        By default, the fewest groups that predict held-out edges about as well as any number does.
    **options
        The keys of `OverlapOptions`.

    Returns
    -------
    Overlap
        Each node's shares of the groups, and each edge's group.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), seed=0)
    >>> result.n_groups
    2
    """
    network, given = as_network(net), with_defaults(OverlapOptions, options)
    n_groups = settings_of(OverlapCount)["n_groups"].check(n_groups)
    if not network.n_edges:
        raise ValueError("The network has no edges, and overlapping groups are groups of edges.")
    ties, pace = edges_of(network, given["covariates"]), Pace(given)
    most = max(1, min(len(ties.links.edges), network.n_nodes, _MOST_SHARES // network.n_nodes, MOST_OVERLAPPING))
    if n_groups is not None and n_groups > most:
        raise ValueError(
            f"A network of this size can have at most {counted(most, 'overlapping group')}, not {n_groups}."
        )
    links, trials, best = ties.links, Trials(most), Best[Solution]()
    try:
        for links in weighed(network, ties, pace, given["threads"]):
            if n_groups is None:
                _choose(links, trials := Trials(most), pace)
            if n_groups or trials.chosen > 1 or pace.hurried:
                break
    except KeyboardInterrupt:
        pace.hurry()
    count = n_groups or trials.chosen
    try:
        work, text = partial(_restart, links, count, pace, best), f"fitting {counted(count, 'group')}"
        pace.each(work, range(given["restarts"]), _CHOOSING if n_groups is None else 0, 1, text)
    except KeyboardInterrupt:
        if best.found is None:
            raise
        pace.hurry()
    assert best.found is not None
    ends = best.found.ends[:, np.argsort(-best.found.ends.sum(axis=0), kind="stable")]
    shares = links.by_side(ends).sum(axis=0) + (network.degrees == 0)[:, None]
    title = ties.covariate.title if ties.covariate else False if given["covariates"] is False else None
    return Overlap(
        network,
        shares / shares.sum(axis=1, keepdims=True),
        edge_groups(links, ends)[ties.of_edges],
        curve_frame([(each, *trials.gain(each)) for each in sorted(trials.chances)]),
        weighted=links.strengths is not None,
        entropy=float(best.found.entropy + links.constant()),
        settings={"n_groups": n_groups, "covariates": title, "restarts": given["restarts"], "seed": pace.seed},
        interrupted=pace.hurried,
    )


def _choose(links: EdgeList, trials: Trials, pace: Pace) -> None:
    tasks = [(held, Solver(links.only(~held))) for held in folds(links, pace.generator())]
    while tasks and (count := trials.next_count()) is not None and not pace.is_late(_CHOOSING):
        done = _CHOOSING * (1 - 0.85 ** len(trials.chances))
        found = pace.each(partial(_predict, links, count, pace), tasks, done, done, f"trying {counted(count, 'group')}")
        trials.add(count, np.hstack(found))


def _predict(
    links: EdgeList, count: int, pace: Pace, fold: tuple[np.ndarray, Solver], generator: np.random.Generator
) -> np.ndarray:
    held, solver = fold
    # The spectrum is the better start, but it knows nothing of directions.
    starts = (True, False) if links.directed else (True,)
    runs = (solver.run(count, generator, spectral=spectral, settled=_ROUGH) for spectral in starts)
    solutions = [last for run in runs for last in deque(pace.results(run, _CHOOSING), 1)]
    # An abandoned task may have none, and nobody waits for its answer.
    return log_chances(links, held, min(solutions, key=lambda each: each.entropy).ends) if solutions else np.empty(0)


def _restart(links: EdgeList, count: int, pace: Pace, best: Best, index: int, generator: np.random.Generator) -> None:
    if index == 0 or not pace.is_late(1):
        for solution in pace.results(Solver(links).run(count, generator, spectral=index % 2 == 0, settled=_FINE), 1):
            best.offer(solution, index)
