"""A fit taken in small steps, so that it can be watched, tuned and stopped."""

import math
import time
from collections.abc import Generator, Sequence
from typing import Any, NamedTuple, Self, cast

import numpy as np

from sbm_engine.compiling import compile_kernels
from sbm_engine.models.catalog import OBJECTIVES
from sbm_engine.partitions import count_groups, largest_first, without_repeats
from sbm_engine.search import methods
from sbm_engine.search.search_state import Job, Options
from sbm_engine.search.starts import forced_to
from sbm_engine.state.graph import Graph
from sbmviz import checks
from sbmviz.executors import count_threads
from sbmviz.formats import as_network
from sbmviz.inference.models import CRITERIA, MODELS, check_model
from sbmviz.inference.result import Fit, curve_frame
from sbmviz.inference.starts import check_height, check_size, start_levels
from sbmviz.network import Network

METHODS = {
    "auto": "Agglomeration, then annealed node moves, splits and merges. The best choice for a good answer.",
    "agglomerative": "The heuristic of Peixoto 2014: merge the most alike groups, round after round.",
    "kernighan-lin": "Move every node once, best move first, and go back to the best state. Small networks only.",
    "kl-greedy": "Give each node its best group in turn, until none moves.",
    "kl-em": "Find each node's best group, then move them all at once.",
    "metropolis": "A random walk at β = 1 that proposes groups uniformly; keeps the best state.",
    "metropolis-hastings": "A random walk at β = 1 that proposes groups through neighbours; keeps the best state.",
    "annealing": "The merge-split chain, cooled by a schedule.",
}
DEFAULTS: dict[str, Any] = {"sigma": 1.5, "epsilon": 0.0, "merge_trials": 10, "between": "greedy"}
SCHEDULES = ("geometric", "linear", "abrupt")
KERNIGHAN_LIN_NODES = 5_000
_NESTED_METHODS = ("auto", "agglomerative", "annealing")
_STEP_SECONDS = 0.02
_CHECKS = {
    "sigma": lambda name, value: checks.number(name, value, 1, exclusive=True),
    "epsilon": lambda name, value: checks.number(name, value, 0),
    "merge_trials": lambda name, value: checks.whole(name, value, 1, 1_000),
    "between": lambda name, value: checks.one_of(name, value, ("greedy", "sample")),
}


class Progress(NamedTuple):
    phase: str
    entropy: float
    n_groups: int
    fraction: float
    round_done: bool


def methods_for(model: str) -> list[str]:
    return list(_NESTED_METHODS if MODELS[checks.one_of("model", model, MODELS)].nested else METHODS)


def check_options(
    network: Network,
    model: str,
    *,
    method: str = "auto",
    n_groups: int | None = None,
    criterion: str | None = None,
    time_limit: float | None = None,
    start: Any = None,
    steps: int | None = None,
    schedule: str | Sequence[float] = "geometric",
    max_levels: int | None = None,
    **tunable: Any,
) -> Options:
    """The options of `sbmviz.fit`, checked without compiling anything."""
    chosen, n_groups = check_model(network, model), check_size(network, n_groups)
    if checks.one_of("method", method, METHODS) not in methods_for(model):
        raise ValueError(
            f"The method {method} moves nodes among a fixed set of groups, so it cannot build the hierarchy of "
            f"{model}. Use one of {', '.join(_NESTED_METHODS)}, or a flat model."
        )
    if method == "kernighan-lin" and network.n_nodes > KERNIGHAN_LIN_NODES:
        raise ValueError(
            f"kernighan-lin takes time in proportion to N², so it stops at {KERNIGHAN_LIN_NODES:,} nodes, and this "
            f'network has {network.n_nodes:,}. Use method="auto" or "kl-greedy".'
        )
    if criterion is not None and checks.one_of("criterion", criterion, CRITERIA) and not chosen.needs_groups:
        raise ValueError(f"The model {model} chooses the number of groups itself, so it takes no criterion.")
    if criterion is not None and n_groups is not None:
        raise ValueError("A criterion chooses the number of groups, so give either criterion or n_groups.")
    if isinstance(schedule, str) or not np.iterable(schedule) or not len(schedule):
        schedule = checks.one_of("schedule", schedule, SCHEDULES)
    else:
        schedule = [checks.number("Each β of the schedule", beta, 0) for beta in schedule]
    if uniform_starts := isinstance(start, str):
        if start != "random" or method in ("auto", "agglomerative"):
            allowed = "" if method in ("auto", "agglomerative") else '"random", '
            raise ValueError(f"The start of {method} is {allowed}a Fit, labels or levels, not {start!r}.")
        start = None
    levels = None if start is None else start_levels(network, chosen, start, None, max_levels, np.random.default_rng(0))
    count = count_groups(levels[0]) if levels else n_groups
    if count and n_groups and (count < n_groups or (count > n_groups and method not in ("auto", "agglomerative"))):
        raise ValueError(f"The start has {count} groups, from which {method} cannot reach n_groups={n_groups}.")
    return Options(
        **DEFAULTS | _checked({name: value for name, value in tunable.items() if value is not None}),
        n_groups=n_groups,
        criterion=criterion or ("mdl" if chosen.needs_groups and n_groups is None else None),
        height=len(levels) if levels else check_height(network, chosen, max_levels),
        start=levels,
        uniform_starts=uniform_starts,
        steps=None if steps is None else checks.whole("steps", steps, 1, 10**12),
        schedule=schedule,
        time_limit=math.inf if time_limit is None else checks.number("time_limit", time_limit, 0),
    )


def _checked(changes: dict[str, Any]) -> dict[str, Any]:
    return {name: _CHECKS[checks.one_of("option", name, _CHECKS)](name, value) for name, value in changes.items()}


class Search:
    """An iterator of Progress, with the options of `sbmviz.fit`. A step takes some tens of milliseconds."""

    def __init__(
        self,
        net: Any,
        model: str = "dc",
        *,
        method: str = "auto",
        threads: int | None = None,
        seed: Any = None,
        **options: Any,
    ) -> None:
        self.network, self.model, self.method = as_network(net), model, method
        checked, threads = check_options(self.network, model, method=method, **options), count_threads(threads)
        generator = np.random.default_rng(checks.seed_sequence(seed))
        compile_kernels()
        began = time.monotonic()
        graph = Graph(self.network.edges, self.network.n_nodes, self.network.directed)
        self._job = Job(graph, OBJECTIVES[model], checked, generator, threads)
        self._job.began = began
        self._steps = cast(Generator[None], methods.METHODS[method](self._job))
        self._seconds, self._closed, self._finished = time.monotonic() - began, False, False

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Progress:
        job, began, rounds = self._job, time.monotonic(), self._job.rounds
        if self._closed:
            raise StopIteration
        try:
            for _ in self._steps:
                if job.time_spent() >= 1:
                    self.close()
                if job.rounds != rounds or time.monotonic() - began > _STEP_SECONDS:
                    break
            else:
                self._finished = not self._closed
                self.close()
        finally:
            self._seconds += time.monotonic() - began
        fraction = 1.0 if self._closed else min(1.0, max(job.fraction, job.time_spent()))
        return Progress(job.phase, job.entropy(), job.editor.count(0), fraction, job.rounds != rounds)

    def tune(self, **changes: Any) -> None:
        """Change `sigma`, `epsilon`, `merge_trials` or `between`, from the next round on."""
        vars(self._job.options).update(_checked(changes))

    @property
    def settings(self) -> dict[str, Any]:
        return {name: getattr(self._job.options, name) for name in DEFAULTS}

    @property
    def levels(self) -> list[np.ndarray]:
        """The partition being worked on, whose entropy the last Progress gave."""
        return without_repeats(self._job.levels())

    def result(self) -> Fit:
        """The best partition so far."""
        job, options = self._job, self._job.options
        best = job.best or forced_to(job, options.n_groups or 1)
        settings = self.settings | {"n_groups": options.n_groups}
        if self.method in ("metropolis", "metropolis-hastings", "annealing"):
            settings |= {"steps": options.steps} | (
                {"schedule": options.schedule} if self.method == "annealing" else {}
            )
        return Fit(
            self.network,
            self.model,
            self.method,
            largest_first(without_repeats(best.levels)),
            best.entropy,
            job.team.evaluations,
            self._seconds,
            not self._finished,
            options.criterion,
            curve_frame([(count, *values) for count, values in sorted(job.curve.items())]),
            settings,
        )

    def close(self) -> None:
        """Stop, and end the threads. `result` still works."""
        if not self._closed:
            self._closed = True
            self._steps.close()
            self._job.team.close()
            if not self._finished:
                self._job.editor.recover()
                self._job.keep()
