"""Checking the options of a fit against each other and the network, without compiling anything."""

import math
from collections.abc import Iterable
from typing import Any, Unpack

import numpy as np

from sbm_engine.models.catalog import DEFAULT_CRITERION, MODELS
from sbm_engine.partitions import count_groups
from sbm_engine.search.catalog import METHODS, SCHEDULES
from sbm_engine.search.search_state import SearchPlan
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.starts import check_height, check_size, start_levels
from sbmviz.network import Network
from sbmviz.options import FitOptions, MoveOptions, checks, with_defaults
from sbmviz.parallel.executors import count_threads
from sbmviz.typing import Schedule


def methods_for(model: str, inputs: Iterable[str] = ()) -> list[str]:
    """Those that can fit the model, with these of the five options."""
    bare = not (list(inputs) or MODELS[model].needs_values)
    able = {name: method for name, method in METHODS.items() if bare or not method.estimator}
    return [name for name, method in able.items() if method.nested or not MODELS[model].nested]


def too_large(network: Network, name: str, n_groups: int | None = None) -> str:
    """In what the network is beyond a method, or nothing."""
    method = METHODS[name]
    if network.n_nodes > method.most_nodes:
        return f"is too slow above {method.most_nodes:,} nodes, and this network has {network.n_nodes:,}"
    if n_groups and n_groups > (most := method.most_groups(network.n_nodes, network.n_edges, given=True)):
        return f"is too slow for more than {most:,} groups in a network of this size"
    return ""


def _check_method(network: Network, model: str, inputs: ModelInputs, name: str) -> None:
    able = methods_for(model, inputs.settings)
    others = ", ".join(each for each in able if not too_large(network, each, inputs.n_groups))
    if inputs.model.nested and not METHODS[name].nested:
        raise ValueError(
            f"The method {name} works with a fixed set of groups, so it cannot build the hierarchy of {model}. "
            f"Use one of {others}, or a flat model."
        )
    if name not in able:
        raise ValueError(
            f"The method {name} sees only the bare edges, so it cannot take {' or '.join(inputs.settings)}. "
            f"Use one of {others}."
        )
    if reason := too_large(network, name, inputs.n_groups):
        raise ValueError(f"The method {name} {reason}. Set method to one of {others}.")


def plan_search(network: Network, model: str, **given: Unpack[FitOptions]) -> SearchPlan:
    """The one place where the options of a fit are checked."""
    options = with_defaults(FitOptions, given)
    inputs = ModelInputs(network, model, options)
    name, n_groups, criterion, start = options["method"], inputs.n_groups, options["criterion"], options["start"]
    chosen, method, rules = inputs.model, METHODS[name], inputs.rules
    check_size(network, n_groups)
    _check_method(network, model, inputs, name)
    if start is not None and not method.takes_start:
        raise ValueError(f"The method {name} works out its answer from the network alone, so it takes no start.")
    if criterion is not None and not chosen.needs_groups:
        raise ValueError(f"The model {model} chooses the number of groups itself, so it takes no criterion.")
    if criterion is not None and n_groups is not None:
        raise ValueError("A criterion chooses the number of groups, so give either criterion or n_groups.")
    levels = None
    if isinstance(start, str):
        if start != "random" or method.agglomerates:
            allowed = "" if method.agglomerates else '"random", '
            raise ValueError(f"The start of {name} is {allowed}a Fit, labels or levels, not {start!r}.")
    elif start is not None:
        levels = start_levels(inputs, start, options["max_levels"], np.random.default_rng(0), exact_count=False)
        count = count_groups(levels[0])
        if reason := too_large(network, name, count):
            raise ValueError(f"The method {name} {reason}, and the start has {count:,}.")
        spare = count - (n_groups or count) if rules.quotas is None else rules.counts(levels[0]) - rules.quotas
        if np.any(spare < 0) or (np.any(spare) and not method.agglomerates):
            raise ValueError(
                f"The start has {count} groups, from which {name} cannot reach n_groups={options['n_groups']}."
            )
    # An option goes into the plan's field of the same name as it is, unless it is processed further here.
    passed: dict[str, Any] = {name: value for name, value in options.items() if name in SearchPlan.__annotations__}
    passed.update(
        inputs=inputs.settings | {"n_groups": options["n_groups"]},
        n_groups=n_groups,
        criterion=criterion or (DEFAULT_CRITERION if chosen.needs_groups and not (n_groups or method.counts) else None),
        height=len(levels) if levels else check_height(network, chosen, options["max_levels"]),
        start=levels,
        schedule=_checked_schedule(options["schedule"]),
        time_limit=math.inf if options["time_limit"] is None else options["time_limit"],
        seed=checks.seed_sequence(options["seed"]),
        threads=count_threads(options["threads"]),
    )
    return SearchPlan(model=model, uniform_starts=isinstance(start, str), walk=with_defaults(MoveOptions, {}), **passed)


def _checked_schedule(schedule: Schedule) -> str | list[float]:
    if isinstance(schedule, str) or not np.iterable(schedule) or not len(schedule):
        return checks.one_of("schedule", schedule, SCHEDULES)
    return [checks.number("Each β of the schedule", beta, 0) for beta in schedule]
