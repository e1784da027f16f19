"""Finding the partition of lowest entropy."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

from sbm_engine.compiling import compile_kernels
from sbmviz import checks
from sbmviz.executors import Workers, abandoned, count_threads
from sbmviz.formats import as_network
from sbmviz.inference.models import check_model
from sbmviz.inference.result import Fit, score
from sbmviz.inference.search import Search, check_options
from sbmviz.network import Network, counted

Reporter = Callable[[float, str], object]


def fit(
    net: Any,
    model: str = "dc",
    *,
    n_groups: int | None = None,
    method: str = "auto",
    restarts: int = 1,
    threads: int | None = None,
    seed: int | None = None,
    sigma: float | None = None,
    epsilon: float | None = None,
    merge_trials: int | None = None,
    between: str | None = None,
    criterion: str | None = None,
    time_limit: float | None = None,
    start: Any = None,
    steps: int | None = None,
    schedule: str | Sequence[float] = "geometric",
    max_levels: int | None = None,
    executor: Any = None,
    progress: Reporter | None = None,
) -> Fit:
    """Find the groups of a network. One seed gives one answer on any number of threads, unless time is limited.

    With `time_limit` in seconds, the default method spends it on a better answer until that stops paying. At the
    limit, or on Ctrl-C, the best partition so far is returned. docs/api.md describes every option.
    """
    network, restarts, threads = as_network(net), checks.whole("restarts", restarts, 1, 10**6), count_threads(threads)
    if isinstance(start, Fit):
        # Its network need not travel with every restart.
        start = start.levels if check_model(network, model).nested else start.labels
    options: dict[str, Any] = {
        "model": model,
        "n_groups": n_groups,
        "method": method,
        "sigma": sigma,
        "epsilon": epsilon,
        "merge_trials": merge_trials,
        "between": between,
        "criterion": criterion,
        "time_limit": time_limit,
        "start": start,
        "steps": steps,
        "schedule": schedule,
        "max_levels": max_levels,
    }
    check_options(network, **options)
    root = checks.seed_sequence(seed)
    seeds = [root, *root.spawn(restarts - 1)]
    if restarts == 1 and executor is None:
        result = _search(network, options | {"seed": seeds[0], "threads": threads}, progress)
    else:
        share = 1 if executor else max(1, threads // restarts)
        tasks = [options | {"seed": each, "threads": share} for each in seeds]
        result = _best_of(Workers(network, executor=executor, threads=threads), network, tasks, threads, progress)
    return replace(result, settings=result.settings | {"seed": seed, "restarts": restarts, "time_limit": time_limit})


def _search(network: Network, options: dict[str, Any], progress: Reporter | None = None) -> Fit:
    search = Search(network, **options)
    try:
        for step in search:
            if progress is not None:
                progress(step.fraction, f"{step.phase}: {counted(step.n_groups, 'group')}, entropy {step.entropy:,.0f}")
            if abandoned():
                break
    except KeyboardInterrupt:
        pass
    finally:
        search.close()
    return search.result()


def _restart(network: Network, task: tuple[dict[str, Any], float, list[Any]]) -> dict[str, Any]:
    """The result without its network, which need not travel back. Local threads also leave it in the list."""
    options, deadline, shelf = task
    if deadline < math.inf:
        options = options | {"time_limit": max(0.0, min(options["time_limit"], deadline - time.time()))}
    shelf.append({name: value for name, value in vars(_search(network, options)).items() if name != "network"})
    return shelf[0]


def _best_of(
    workers: Workers, network: Network, tasks: list[dict[str, Any]], threads: int, progress: Reporter | None
) -> Fit:
    if workers.local:
        compile_kernels()
    began, limit = time.time(), tasks[0]["time_limit"]
    deadline = math.inf if limit is None else began + limit
    results: dict[int, dict[str, Any]] = {}
    shelves: list[list[Any]] = [[] for _ in tasks]
    if limit is not None and tasks[0]["method"] == "auto":
        # It spends whatever it is given, so each gets a share; but too small a share is of no use.
        tasks = [task | {"time_limit": limit / min(10, math.ceil(len(tasks) / threads))} for task in tasks]
    try:
        with workers:
            for index, fields in workers.completed(_restart, zip(tasks, repeat(deadline), shelves)):
                results[index] = fields
                if progress is not None:
                    progress(len(results) / len(tasks), f"{len(results)} of {counted(len(tasks), 'restart')} done")
                if time.time() > deadline and len(results) >= threads:
                    break
    except KeyboardInterrupt:
        # Abandoned searches on local threads hand in their best within a step.
        patience = time.monotonic() + 2
        while not any(shelves) and not results and time.monotonic() < patience:
            time.sleep(0.05)
        results |= {index: shelf[0] for index, shelf in enumerate(shelves) if shelf}
        if not results:
            raise
    fits = [Fit(network, **fields) for _, fields in sorted(results.items())]
    return replace(
        min(fits, key=score),
        evaluations=sum(each.evaluations for each in fits),
        seconds=time.time() - began,
        interrupted=len(fits) < len(tasks) or any(each.interrupted for each in fits),
    )
