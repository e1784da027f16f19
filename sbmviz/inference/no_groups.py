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
from sbmviz.inference.result import Fit
from sbmviz.inference.search import Search
from sbmviz.inference.uses import Uses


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
    uses = result._uses()
    if not _has_no_groups(result, uses) or _plain_reason(result, uses):
        return None
    division = _best_division(result, uses)
    return None if division is None else division.cost


def why_no_groups(result: Grouping) -> str:
    """The same in a sentence or two, or nothing if the result has groups or was told their number."""
    uses = result._uses()
    if not _has_no_groups(result, uses):
        return ""
    if reason := _plain_reason(result, uses):
        return reason
    outcome = "each type of node is one group" if uses.rules.typed else "all nodes are in one group"
    planted = uses.model.family is Family.PLANTED
    verdict = f"No {'communities paid for themselves' if planted else 'structure paid for itself'}, so {outcome}."
    if (division := _best_division(result, uses)) is None:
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


def _has_no_groups(result: Grouping, uses: Uses) -> bool:
    return uses.n_groups is None and count_groups(result.levels[0]) == uses.rules.n_types


def _plain_reason(result: Grouping, uses: Uses) -> str:
    """One that needs no figure, if there is any."""
    if uses.network.n_nodes == uses.rules.n_types:
        return "There are too few nodes to divide."
    if uses.rules.most == uses.rules.n_types:
        return "The pins hold all the nodes together."
    if not uses.network.n_edges and "metadata" not in uses.settings:
        return "The network has no edges, so nothing tells its nodes apart."
    if getattr(result, "interrupted", False):
        return "The run was stopped before it found any groups, so there may still be some. Let it finish to see."
    return ""


def _best_division(result: Grouping, uses: Uses) -> _Division | None:
    recorded = _recorded(result, uses) if isinstance(result, Fit) else None
    if recorded is not None:
        return recorded
    # Not through `fit`, which would turn Ctrl-C into an unfinished answer.
    with closing(Search.of(uses.network, result.model, seed=0, threads=1, **uses.settings)) as search:
        for _ in search:
            pass
    return _recorded(search.result(), uses)


def _recorded(fit: Fit, uses: Uses) -> _Division | None:
    points = pd.concat([fit.curve, fit.flat_curve], ignore_index=True)
    points = points[points["n_groups"] > uses.rules.n_types]
    if points.empty:
        return None
    best = points["score"].idxmin()
    return _Division(int(points["n_groups"][best]), float(points["score"][best]) - _undivided_score(fit, uses), fit)


def _undivided_score(fit: Fit, uses: Uses) -> float:
    model, rules, edges, directed = uses.model, uses.rules, uses.network.edges, uses.network.directed
    score = fit.entropy
    if fit.n_groups > rules.n_types:
        score = recount(model, edges, directed, rules.padded([rules.types], 1 + model.nested), uses.extras)
    return score + penalty(fit.criterion, model, edges, directed, rules.types) if fit.criterion else score
