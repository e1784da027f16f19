"""The search for the history and regimes of the shortest description."""

import math
from collections.abc import Generator, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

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
# In nats an edge.
_SETTLED = 2e-5
# A group of hubs has so many times the mean degree. So many of them are tried alone.
_HUB, _MOST_HUB_GROUPS = 2.0, 4


class Story(NamedTuple):
    entropy: float
    history: np.ndarray
    regimes: np.ndarray
    ties: Ties
    weights: Weights | None
    weighted: bool  # whether the weights depend on the groups

    @classmethod
    def of(cls, recount: Recount, ties: Ties, weights: Weights | None) -> "Story":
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


def started(snapshots: Snapshots, history: np.ndarray, weights: Weights | None) -> Iterator[Story | None]:
    """The story of a history in one regime: at once, and again with the ties that suit it. None marks a pause."""
    recount, ties = Recount(snapshots, snapshots.apart(history), np.zeros(len(history), int)), Ties.undecided(snapshots)
    yield Story.of(recount, ties, weights)
    yield Story.of(recount, (yield from best_ties(recount, ties)), weights)


def best_ties(recount: Recount, ties: Ties) -> Generator[None, None, Ties]:
    """By EM. That creeps where a rate tends to 0 or to infinity, so its steps grow for as long as they gain."""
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
        # The nodes that are new vote as a group of their own, whose name is then free for the taking.
        latest[active] = align(labels[active], np.where(latest[active] < 0, latest.max() + 1, latest[active]))
        rows += [latest] * (stop - start)
    history = np.array(rows)
    first = np.take_along_axis(history, (history >= 0).argmax(axis=0)[None], axis=0)
    return np.where(history >= 0, history, np.maximum(first, 0))


def improve(
    snapshots: Snapshots, story: Story, windows: Sequence[Window], generator: np.random.Generator
) -> Iterator[Story | None]:
    """Ever shorter descriptions, until a round of every kind of move gains next to nothing. None marks a pause."""
    state, enough = Timeline(snapshots), _SETTLED * len(snapshots.edges)
    yield story
    for index in range(_MOST_ROUNDS):
        # A regime for each snapshot forgives labels that do not yet mean the same at all times.
        starts = [story.regimes, np.arange(snapshots.n_times)] if index < 2 else [story.regimes]
        loads = story.loads
        regimes = yield from best_regimes(snapshots, story.history, loads, starts)
        state.assign(story.history, regimes, story.ties, loads)
        for _ in range(_MOST_SWEEPS):
            before = state.entropy
            yield from reroute(state, generator)
            if before - state.entropy <= enough:
                break
        for proposal in chain(reroutings(state), merges(state), splices(state, windows)):
            state.offer(*proposal)
            yield None
        recount = Recount(snapshots, snapshots.apart(state.history), regimes)
        last, story = story, Story.of(recount, (yield from best_ties(recount, story.ties)), story.weights)
        yield story
        if last.entropy - story.entropy <= enough:
            return


def revised(snapshots: Snapshots, story: Story) -> Iterator[Story | None]:
    """Changes that the other moves cannot see, as those hold the ties and the worth of the weights fixed.

    A story that is yielded replaces the last one, even if its description is longer.
    """
    if story.weights is not None and story.weighted:
        # Until the groups were known, all likeness between a pair's weights had to be put down to the pair.
        recount = Recount(snapshots, story.history, story.regimes)
        weights = story.weights.discounted(snapshots, recount.cells)
        if weights.worth.sum() > 1.1 * story.weights.worth.sum():
            yield (story := Story.of(recount, story.ties, weights))
    while (simpler := (yield from _without_hub_groups(snapshots, story))) is not None:
        yield (story := simpler)


def _without_hub_groups(snapshots: Snapshots, story: Story) -> Generator[None, None, Story | None]:
    """In an ordinary group, a hub would have drawn many of its ties several times. In its own, it seems not to have."""
    degrees, labels = snapshots.degrees(snapshots.seen).sum(axis=0).ravel(), story.history.ravel()
    ends, present = np.bincount(labels, degrees), np.bincount(labels, degrees > 0)
    sides = group_types([labels], np.tile(snapshots.sides, snapshots.n_times))
    hubs = np.flatnonzero(ends * np.bincount(sides, present)[sides] > _HUB * present * np.bincount(sides, ends)[sides])
    if not len(hubs):
        return None
    state, smallest = Timeline(snapshots), hubs[np.argsort(present[hubs], kind="stable")[:_MOST_HUB_GROUPS], None]
    for groups in [hubs, *smallest] if len(hubs) > 1 else [hubs]:
        state.assign(story.history, story.regimes, story.ties, story.loads)
        yield from evict(state, groups)
        recount = Recount(snapshots, snapshots.apart(state.history), story.regimes)
        trial = Story.of(recount, (yield from best_ties(recount, story.ties)), story.weights)
        if trial.entropy < story.entropy:
            return trial
    return None


def with_old_names(snapshots: Snapshots, story: Story) -> Story:
    """Groups that merge and part again get their own numbers back. The model itself has no memory of them.

    That may cost a bit for each node that returns, which is what such a memory would save.
    """
    present = snapshots.degrees().sum(axis=0) > 0
    used = by_time(story.history, count := count_groups(story.history), present) > 0
    for time in range(2, snapshots.n_times):
        for group in np.flatnonzero(used[time] & ~used[time - 1] & used[:time].any(axis=0)):
            history = story.history.copy()
            members = history[np.flatnonzero(used[:time, group])[-1]] == group
            now = np.bincount(history[time, members], minlength=count)
            if now[other := now.argmax()] > now[group]:
                traded = np.isin(history[time:], (group, other))
                history[time:][traded] = group + other - history[time:][traded]
                trial = Story.of(Recount(snapshots, history, story.regimes), story.ties, story.weights)
                if trial.entropy < story.entropy + math.log(2) * (now[other] - now[group]):
                    story, used = trial, by_time(history, count, present) > 0
    return story
