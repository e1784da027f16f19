"""The search for the history and regimes of the shortest description."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from sbm_engine.chunked_sweeps import Stepwise
from sbm_engine.diagnostics.alignment import align
from sbm_engine.dynamic.events import Window, merges, reroutings, splices
from sbm_engine.dynamic.model import Recount, by_time
from sbm_engine.dynamic.paths import evict, reroute
from sbm_engine.dynamic.regimes import best_regimes
from sbm_engine.dynamic.snapshots import Snapshots
from sbm_engine.dynamic.ties import Ties
from sbm_engine.dynamic.timeline import Timeline
from sbm_engine.dynamic.weights import Weights
from sbm_engine.partitions import count_groups, group_types

_MOST_ROUNDS, _MOST_SWEEPS, _MOST_STEPS = 30, 4, 40
# In nats per edge.
_SETTLED = 2e-5
# A group of hubs has this many times the mean degree. Up to this many such groups are also tried alone.
_HUB, _MOST_HUB_GROUPS = 2.0, 4


class Solution(NamedTuple):
    entropy: float
    history: np.ndarray
    regimes: np.ndarray
    ties: Ties
    weights: Weights | None
    weighted: bool  # whether the weights depend on the groups

    @classmethod
    def of(cls, recount: Recount, ties: Ties, weights: Weights | None) -> "Solution":
        """Weights that say nothing about the groups are described without them, so that they cost none."""
        entropy, weighted = recount.description_length(ties), False
        if weights is not None:
            by_cell, together = weights.cost(recount.cells), weights.cost(np.zeros_like(recount.cells))
            entropy, weighted = entropy + math.log(2) + min(by_cell, together), by_cell <= together
        return cls(entropy, recount.history, recount.regimes, ties, weights, weighted)

    @property
    def loads(self) -> np.ndarray:
        """What each edge adds to the sums of its cell."""
        return np.column_stack([self.ties.fresh, *([self.weights.loads] if self.weights and self.weighted else [])])


def started(snapshots: Snapshots, history: np.ndarray, weights: Weights | None) -> Iterator[Solution | None]:
    """Yields a history in one regime, first with undecided ties and then with fitted ones. None marks a pause."""
    recount, ties = Recount(snapshots, snapshots.apart(history), np.zeros(len(history), int)), Ties.undecided(snapshots)
    yield Solution.of(recount, ties, weights)
    yield Solution.of(recount, (yield from best_ties(recount, ties)), weights)


def best_ties(recount: Recount, ties: Ties) -> Stepwise[Ties]:
    """By EM. It is slow where a rate tends to 0 or to infinity, so the steps grow for as long as they gain."""
    snapshots, entropy, stride = recount.snapshots, recount.description_length(ties), 1
    for _ in range(_MOST_STEPS):
        olds, news = (ties.log_rates, ties.log_pool_rates), recount.log_rates(ties)
        trial = Ties.at_rates(snapshots, *(old + stride * (new - old) for old, new in zip(olds, news, strict=True)))
        if (gain := entropy - recount.description_length(trial)) > 0:
            ties, entropy = trial, entropy - gain
        if gain <= _SETTLED * len(snapshots.edges) and (gain > 0 or stride == 1):
            break
        stride = 2 * stride if gain > 0 else 1
        yield
    return ties


def joined(windows: Sequence[Window]) -> np.ndarray:
    """A history from windows that follow each other. A node keeps its label through those in which it has no edge."""
    rows, latest = [], np.full(len(windows[0].labels), -1)
    for start, stop, labels in windows:
        active, latest = labels >= 0, latest.copy()
        # The nodes that are new vote as a group of their own, whose label any new group may then take.
        latest[active] = align(labels[active], np.where(latest[active] < 0, latest.max() + 1, latest[active]))
        rows += [latest] * (stop - start)
    history = np.array(rows)
    first = np.take_along_axis(history, (history >= 0).argmax(axis=0)[None], axis=0)
    return np.where(history >= 0, history, np.maximum(first, 0))


def improve(
    snapshots: Snapshots, solution: Solution, windows: Sequence[Window], generator: np.random.Generator
) -> Iterator[Solution | None]:
    """Ever shorter descriptions, until a round of every kind of move gains next to nothing. None marks a pause."""
    state, enough = Timeline(snapshots), _SETTLED * len(snapshots.edges)
    yield solution
    for index in range(_MOST_ROUNDS):
        # A regime for each snapshot tolerates labels that do not yet mean the same at all times.
        starts = [solution.regimes, np.arange(snapshots.n_times)] if index < 2 else [solution.regimes]
        loads = solution.loads
        regimes = yield from best_regimes(snapshots, solution.history, loads, starts)
        state.assign(solution.history, regimes, solution.ties, loads)
        for _ in range(_MOST_SWEEPS):
            before = state.entropy
            yield from reroute(state, generator)
            if before - state.entropy <= enough:
                break
        for proposal in chain(reroutings(state), merges(state), splices(state, windows)):
            state.offer(*proposal)
            yield None
        recount = Recount(snapshots, snapshots.apart(state.history), regimes)
        last, ties = solution, (yield from best_ties(recount, solution.ties))
        solution = Solution.of(recount, ties, last.weights)
        yield solution
        if last.entropy - solution.entropy <= enough:
            return


def revised(snapshots: Snapshots, solution: Solution) -> Iterator[Solution | None]:
    """Changes that the other moves cannot see, as those hold the ties and the worth of the weights fixed.

    A solution that is yielded replaces the last one, even if its description is longer.
    """
    if solution.weights is not None and solution.weighted:
        # Until the groups were known, all correlation between a pair's weights was attributed to the pair.
        recount = Recount(snapshots, solution.history, solution.regimes)
        weights = solution.weights.discounted(snapshots, recount.cells)
        if weights.worth.sum() > 1.1 * solution.weights.worth.sum():
            yield (solution := Solution.of(recount, solution.ties, weights))
    while (simpler := (yield from _without_hub_groups(snapshots, solution))) is not None:
        yield (solution := simpler)


def _without_hub_groups(snapshots: Snapshots, solution: Solution) -> Stepwise[Solution | None]:
    """In an ordinary group, a hub would have drawn many of its ties several times. In its own, it seems not to have."""
    degrees, labels = snapshots.degrees(snapshots.seen).sum(axis=0).ravel(), solution.history.ravel()
    ends, present = np.bincount(labels, degrees), np.bincount(labels, degrees > 0)
    sides = group_types([labels], np.tile(snapshots.sides, snapshots.n_times))
    hubs = np.flatnonzero(ends * np.bincount(sides, present)[sides] > _HUB * present * np.bincount(sides, ends)[sides])
    if not len(hubs):
        return None
    state, smallest = Timeline(snapshots), hubs[np.argsort(present[hubs], kind="stable")[:_MOST_HUB_GROUPS], None]
    for groups in [hubs, *smallest] if len(hubs) > 1 else [hubs]:
        state.assign(solution.history, solution.regimes, solution.ties, solution.loads)
        yield from evict(state, groups)
        recount = Recount(snapshots, snapshots.apart(state.history), solution.regimes)
        trial = Solution.of(recount, (yield from best_ties(recount, solution.ties)), solution.weights)
        if trial.entropy < solution.entropy:
            return trial
    return None


def with_old_names(snapshots: Snapshots, solution: Solution) -> Solution:
    """Groups that merge and separate again get their own numbers back. The model itself has no memory of them.

    That may cost a bit for each node that returns, which is what such a memory would save.
    """
    present = snapshots.degrees().sum(axis=0) > 0
    used = by_time(solution.history, count := count_groups(solution.history), present) > 0
    for time in range(2, snapshots.n_times):
        for group in np.flatnonzero(used[time] & ~used[time - 1] & used[:time].any(axis=0)):
            history = solution.history.copy()
            members = history[np.flatnonzero(used[:time, group])[-1]] == group
            now = np.bincount(history[time, members], minlength=count)
            if now[other := now.argmax()] > now[group]:
                traded = np.isin(history[time:], (group, other))
                history[time:][traded] = group + other - history[time:][traded]
                trial = Solution.of(Recount(snapshots, history, solution.regimes), solution.ties, solution.weights)
                if trial.entropy < solution.entropy + math.log(2) * (now[other] - now[group]):
                    solution, used = trial, by_time(history, count, present) > 0
    return solution
