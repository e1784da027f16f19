"""Finding the partition of lowest entropy."""

import math
import time
from contextlib import closing, suppress
from dataclasses import replace
from itertools import repeat
from typing import Any, Unpack

from sbm_engine.compiling import compile_kernels
from sbm_engine.models.catalog import DEFAULT_MODEL
from sbm_engine.search.catalog import DEFAULT_METHOD
from sbm_engine.search.search_state import SearchPlan
from sbmviz.aliases import NetworkLike, ProgressCallback
from sbmviz.executors import Workers, abandoned
from sbmviz.inference.intake import network_for
from sbmviz.inference.planning import plan_search
from sbmviz.inference.result import Fit, score
from sbmviz.inference.search import Search
from sbmviz.inference.uses import Uses
from sbmviz.network import Network, counted
from sbmviz.options import FitOptions, spelled_out


@spelled_out
def fit(net: "NetworkLike", model: str = DEFAULT_MODEL, **options: Unpack[FitOptions]) -> Fit:
    """Find the groups of a network.

    With a `time_limit`, the default method spends it on slower coolings until three in a row gain nothing, and
    restarts that do not fit in it are left out. At the limit, or on Ctrl-C, the best partition so far is
    returned.

    Parameters
    ----------
    net : NetworkLike
        A `Network`, or anything that `read_network` takes: a path, a DataFrame of edges, a matrix, or a
        networkx or igraph graph.
    model : str, default "dc"
        The model, such as "dc", "plain" or "nested-dc". An unknown name raises an error that lists them all.
    **options
        The keys of `FitOptions`, such as `n_groups`, `seed`, `method` and `restarts`.

    Returns
    -------
    Fit
        The partition of lowest entropy that was found.

    Examples
    --------
    >>> import sbmviz
    >>> net = sbmviz.datasets.load("football")
    >>> result = sbmviz.fit(net, seed=0)
    >>> result.n_groups
    10
    >>> sbmviz.fit(net, "plain", n_groups=3, restarts=4, seed=0).n_groups
    3
    """
    network = network_for(net, model, options, warn=True)
    plan = plan_search(network, model, **options)
    executor, progress = options.get("executor"), options.get("progress") or None
    if plan.restarts == 1 and executor is None:
        result = _search(network, plan, progress)
    else:
        result = _best_of(network, plan, executor, progress)
    given = {"seed": options.get("seed"), "restarts": plan.restarts, "time_limit": options.get("time_limit")}
    return replace(result, settings=result.settings | given)


def fit_within(network: Network, model: str, seconds: float, **options: Any) -> Fit:
    """A fit on one thread that hurries if it must, and leaves the time that it does not need."""
    plan = plan_search(network, model, threads=1, time_limit=seconds, **options)
    return _search(network, replace(plan, uses_spare_time=False))


def _search(network: Network, plan: SearchPlan, progress: ProgressCallback | None = None) -> Fit:
    search = Search(network, plan)
    with closing(search), suppress(KeyboardInterrupt):
        for step in search:
            if progress is not None:
                progress(step.fraction, f"{step.phase}: {counted(step.n_groups, 'group')}, entropy {step.entropy:,.0f}")
            if abandoned():
                break
    return search.result()


def _restart(network: Network, task: tuple[SearchPlan, float, list[Any]]) -> dict[str, Any]:
    """The fit's fields without its network, which need not travel back.

    They are also left in the task's outbox, where the caller of a local thread finds them after Ctrl-C.
    """
    plan, deadline, outbox = task
    plan = replace(plan, time_limit=max(0.0, min(plan.time_limit, deadline - time.time())))
    outbox.append({name: value for name, value in vars(_search(network, plan)).items() if name != "network"})
    return outbox[0]


def _best_of(network: Network, plan: SearchPlan, executor: Any, progress: ProgressCallback | None) -> Fit:
    workers, threads = Workers(network, executor=executor, threads=plan.threads), plan.threads
    if workers.local:
        compile_kernels(Uses(network, plan.model, plan.uses).extended, search_only=plan.search_only)
    began = time.time()
    deadline, share = began + plan.time_limit, 1 if executor else max(1, threads // plan.restarts)
    if plan.method == DEFAULT_METHOD:
        # It spends whatever time it is given, so each restart gets a share; but too small a share is of no use.
        plan = replace(plan, time_limit=plan.time_limit / min(10, math.ceil(plan.restarts / threads)))
    tasks = [replace(plan, seed=seed, threads=share) for seed in [plan.seed, *plan.seed.spawn(plan.restarts - 1)]]
    results: dict[int, dict[str, Any]] = {}
    outboxes: list[list[Any]] = [[] for _ in tasks]
    try:
        with workers:
            for index, fields in workers.completed(_restart, zip(tasks, repeat(deadline), outboxes)):
                results[index] = fields
                if progress is not None:
                    progress(len(results) / len(tasks), f"{len(results)} of {counted(len(tasks), 'restart')} done")
                if time.time() > deadline and len(results) >= threads:
                    break
    except KeyboardInterrupt:
        # Abandoned searches on local threads hand in their best within a step.
        patience = time.monotonic() + 2
        while not any(outboxes) and not results and time.monotonic() < patience:
            time.sleep(0.05)
        results |= {index: outbox[0] for index, outbox in enumerate(outboxes) if outbox}
        if not results:
            raise
    fits = [Fit(network, **fields) for _, fields in sorted(results.items())]
    return replace(
        min(fits, key=score),
        evaluations=sum(each.evaluations for each in fits),
        seconds=time.time() - began,
        interrupted=len(fits) < len(tasks) or any(each.interrupted for each in fits),
    )
