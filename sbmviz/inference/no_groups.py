"""Why a result has one group, or only one of each type: what the best division would have cost."""

from contextlib import closing
from typing import NamedTuple

import pandas as pd

from sbm_engine.models.catalog import Family
from sbm_engine.models.criteria import penalty
from sbm_engine.models.recount import recount
from sbm_engine.partitions import count_groups
from sbm_engine.search.catalog import DEFAULT_METHOD
from sbmviz.inference.grouping import Grouping
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.result import Fit
from sbmviz.inference.search import Search


class _Division(NamedTuple):
    n_groups: int
    cost: float
    found_by: Fit


def cost_of_dividing(result: Grouping) -> float | None:
    """The nats by which the best division falls short, for a result that has no groups.

    It is None if the result has groups, was told their number or was stopped early, or if there is nothing to divide.
    A fit's curve gives it. Any other result, such as a posterior, takes a default fit, and should that find groups
    the cost is negative.
    """
    inputs = result._inputs()
    if not _has_no_groups(result, inputs) or _plain_reason(result, inputs):
        return None
    division = _best_division(result, inputs)
    return None if division is None else division.cost


def why_no_groups(result: Grouping) -> str:
    """The same in a sentence or two, or nothing if the result has groups or was told their number."""
    inputs = result._inputs()
    if not _has_no_groups(result, inputs):
        return ""
    if reason := _plain_reason(result, inputs):
        return reason
    outcome = "each type of node is one group" if inputs.rules.typed else "all nodes are in one group"
    planted = inputs.model.family is Family.PLANTED
    verdict = f"No {'communities paid for themselves' if planted else 'structure paid for itself'}, so {outcome}."
    if (division := _best_division(result, inputs)) is None:
        return verdict
    size, fit = abs(division.cost), division.found_by
    nats = f"{size:,.{0 if size >= 100 else 1}f} nats"
    if division.cost < 0:
        return f"Here {outcome}, but the default fit finds {division.n_groups:,} groups, which save {nats}."
    finder = "was found" if fit.method == DEFAULT_METHOD else f"the method {fit.method} found"
    judged = f", by the criterion {fit.criterion}" if fit.criterion else ""
    return (
        f"{verdict} The best division that {finder}, into {division.n_groups:,} groups, "
        f"costs {nats} more than it saves{judged}."
    )


def _has_no_groups(result: Grouping, inputs: ModelInputs) -> bool:
    return inputs.n_groups is None and count_groups(result.levels[0]) == inputs.rules.n_types


def _plain_reason(result: Grouping, inputs: ModelInputs) -> str:
    """One that needs no figure, if there is any."""
    if inputs.network.n_nodes == inputs.rules.n_types:
        return "There are too few nodes to divide."
    if inputs.rules.most == inputs.rules.n_types:
        return "The pins hold all the nodes together."
    if not inputs.network.n_edges and "metadata" not in inputs.settings:
        return "The network has no edges, so nothing tells its nodes apart."
    if getattr(result, "interrupted", False):
        return "The run was stopped before it found any groups, so there may still be some. Let it finish to see."
    return ""


def _best_division(result: Grouping, inputs: ModelInputs) -> _Division | None:
    recorded = _recorded(result, inputs) if isinstance(result, Fit) else None
    if recorded is not None:
        return recorded
    # Not through `fit`, which would turn Ctrl-C into an unfinished answer.
    with closing(Search.of(inputs.network, result.model, seed=0, threads=1, **inputs.settings)) as search:
        for _ in search:
            pass
    return _recorded(search.result(), inputs)


def _recorded(fit: Fit, inputs: ModelInputs) -> _Division | None:
    points = pd.concat([fit.curve, fit.flat_curve], ignore_index=True)
    points = points[points["n_groups"] > inputs.rules.n_types]
    if points.empty:
        return None
    best = points["score"].idxmin()
    return _Division(int(points["n_groups"][best]), float(points["score"][best]) - _undivided_score(fit, inputs), fit)


def _undivided_score(fit: Fit, inputs: ModelInputs) -> float:
    model, rules, edges, directed = inputs.model, inputs.rules, inputs.network.edges, inputs.network.directed
    score = fit.entropy
    if fit.n_groups > rules.n_types:
        score = recount(model, edges, directed, rules.padded([rules.types], 1 + model.nested), inputs.extras)
    return score + penalty(fit.criterion, model, edges, directed, rules.types) if fit.criterion else score
