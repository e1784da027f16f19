"""A fit taken in small steps, so that it can be watched, tuned and stopped."""

import time
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, NamedTuple, Self, Unpack, cast

import numpy as np

from sbm_engine.compiling import compile_kernels
from sbm_engine.models.catalog import DEFAULT_MODEL
from sbm_engine.partitions import group_types, largest_first
from sbm_engine.search.catalog import METHODS
from sbm_engine.search.methods import function_of
from sbm_engine.search.search_state import SearchPlan, SearchState, forced_to
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.planning import plan_search
from sbmviz.inference.search_result import SearchResult, curve_frame, without_spikes
from sbmviz.network import Network
from sbmviz.options import FitOptions, SearchTuning, checked, settings_of
from sbmviz.parallel.executors import abandoned

_STEP_SECONDS = 0.02


class Progress(NamedTuple):
    phase: str
    entropy: float
    n_groups: int
    fraction: float
    round_done: bool


class Search:
    """An iterator of Progress. A step takes some tens of milliseconds."""

    def __init__(self, network: Network, plan: SearchPlan) -> None:
        inputs = ModelInputs(network, plan.model, plan.inputs)
        compile_kernels(inputs.extended, search_only=plan.search_only)
        self.network, began = network, time.monotonic()
        graph = inputs.graph()
        self._state = SearchState(graph, plan)
        self._state.began = began
        self._steps = cast(Generator[None], function_of(plan.method)(self._state))
        self._seconds, self._closed, self._finished = time.monotonic() - began, False, False

    @classmethod
    def of(cls, network: Network, model: str = DEFAULT_MODEL, **options: Unpack[FitOptions]) -> Self:
        """One search with the options of `sbmviz.fit`."""
        return cls(network, plan_search(network, model, **options))

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Progress:
        state, began, rounds = self._state, time.monotonic(), self._state.rounds
        if self._closed:
            raise StopIteration
        try:
            for _ in self._steps:
                if state.time_spent() >= 1:
                    self.close()
                if state.rounds != rounds or time.monotonic() - began > _STEP_SECONDS:
                    break
            else:
                self._finished = not self._closed
                self.close()
        finally:
            self._seconds += time.monotonic() - began
        fraction = 1.0 if self._closed else min(1.0, max(state.fraction, state.time_spent()))
        return Progress(state.phase, state.entropy(), state.editor.count(0), fraction, state.rounds != rounds)

    def finish(self, after_step: Callable[[Progress], object] = lambda _: None) -> SearchResult:
        """Search to the end. After Ctrl-C, or once its task is abandoned, the result is the best so far."""
        with closing(self), suppress(KeyboardInterrupt):
            for step in self:
                after_step(step)
                if abandoned():
                    break
        return self.result()

    def tune(self, **changes: Unpack[SearchTuning]) -> None:
        """The changes act from the next round on."""
        self._state.plan = replace(self._state.plan, **checked(SearchTuning, changes))

    @property
    def levels(self) -> list[np.ndarray]:
        """The partition being worked on, whose entropy the last Progress gave."""
        return self._state.rules.without_repeats(self._state.levels())

    @property
    def polishing(self) -> bool:
        """Whether it is done but for spending the rest of its time limit."""
        return self._state.polishing and not self._state.plan.criterion

    @property
    def has_result(self) -> bool:
        """If not, `result` makes one by force, which disturbs the search."""
        return self._state.best is not None

    def curves(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows of B, entropy and score: for the model itself, and for a nested one without its upper levels."""
        state = self._state
        whole, flat = (
            np.reshape([(count, *values) for count, values in sorted(curve.items())], (-1, 3))
            for curve in (state.curve, state.flat_curve)
        )
        return whole[without_spikes(whole[:, 2])] if state.model.nested else whole, flat

    def result(self) -> SearchResult:
        """The best partition so far."""
        state, plan = self._state, self._state.plan
        best = state.best or forced_to(state, plan.n_groups or state.rules.fewest)
        recorded = (*settings_of(SearchTuning), *METHODS[plan.method].settings)
        whole, flat = self.curves()
        levels, memberships = largest_first(state.rules.without_repeats(best.levels)), None
        if METHODS[plan.method].soft:
            # A search that was stopped before its first estimate has only labels.
            chances = np.eye(best.n_groups)[best.levels[0]] if best.memberships is None else best.memberships
            memberships = chances[:, group_types([levels[0]], best.levels[0])]
        return SearchResult(
            self.network,
            plan.model,
            plan.method,
            levels,
            best.entropy,
            state.team.evaluations,
            self._seconds,
            not self._finished,
            plan.criterion,
            curve_frame(whole if len(whole) else flat),
            {name: getattr(plan, name) for name in recorded} | dict(plan.inputs),
            curve_frame(flat) if len(whole) and len(flat) else None,
            memberships,
        )

    def close(self) -> None:
        """Stop, and end the threads. `result` still works."""
        if not self._closed:
            self._closed = True
            self._steps.close()
            self._state.team.close()
            if not self._finished:
                self._state.editor.recover()
                self._state.keep()


def search_within(
    network: Network, model: str, seconds: float | None, threads: int | None = 1, **options: Any
) -> SearchResult:
    """A search that uses only what it is told to, stops at the time limit, and does not use up spare time."""
    plan = plan_search(network, model, threads=threads, time_limit=seconds, **options)
    return Search(network, replace(plan, uses_spare_time=False)).finish()
