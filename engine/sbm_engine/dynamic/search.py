"""The search for the history and regimes of the shortest description."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from sbm_engine.diagnostics.alignment import align
from sbm_engine.dynamic.events import Window, merges, reroutings, splices
from sbm_engine.dynamic.model import Snapshots, description_length
from sbm_engine.dynamic.paths import reroute
from sbm_engine.dynamic.regimes import best_regimes
from sbm_engine.dynamic.timeline import Timeline
from sbm_engine.partitions import without_gaps

_MOST_ROUNDS, _MOST_SWEEPS = 30, 4
# In nats an edge.
_SETTLED = 2e-5


class Story(NamedTuple):
    entropy: float
    history: np.ndarray
    regimes: np.ndarray

    @classmethod
    def of(cls, snapshots: Snapshots, history: np.ndarray, regimes: np.ndarray | None = None) -> "Story":
        """By default, with one regime."""
        history = without_gaps(history.ravel()).reshape(history.shape)
        regimes = np.zeros(len(history), int) if regimes is None else regimes
        return cls(description_length(snapshots, history, regimes), history, regimes)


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
    snapshots: Snapshots, history: np.ndarray, windows: Sequence[Window], generator: np.random.Generator
) -> Iterator[Story | None]:
    """Ever shorter descriptions, until a round of every kind of move gains next to nothing. None marks a pause."""
    state, story, enough = Timeline(snapshots), Story.of(snapshots, history), _SETTLED * len(snapshots.edges)
    yield story
    for index in range(_MOST_ROUNDS):
        # A regime for each snapshot forgives labels that do not yet mean the same at all times.
        starts = [story.regimes, *[np.arange(len(history))] * (index < 2)]
        regimes = yield from best_regimes(snapshots, story.history, starts)
        state.assign(story.history, regimes)
        for _ in range(_MOST_SWEEPS):
            before = state.entropy
            yield from reroute(state, generator)
            if before - state.entropy <= enough:
                break
        for proposal in chain(reroutings(state), merges(state), splices(state, windows)):
            state.offer(*proposal)
            yield None
        last, story = story, Story.of(snapshots, state.history, regimes)
        yield story
        if last.entropy - story.entropy <= enough:
            return
