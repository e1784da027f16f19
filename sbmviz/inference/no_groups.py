"""Why a result has one group, or only one of each type: what the best division would have cost."""

from typing import NamedTuple

import pandas as pd

from sbm_engine.models.catalog import Family
from sbm_engine.models.recount import penalty
from sbm_engine.search.catalog import DEFAULT_METHOD
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.search_result import SearchResult
from sbmviz.text.progress import announced


class Division(NamedTuple):
    """`cost` is the nats by which it falls short of having no groups. It is negative if the division pays."""

    n_groups: int
    cost: float
    found_by: SearchResult


def why_no_groups(inputs: ModelInputs, model: str, search: SearchResult | None, interrupted: bool) -> str:
    """A sentence or two. `search` is the one that found no groups, if the result came from a search."""
    if inputs.network.n_nodes == inputs.rules.n_types:
        return "There are too few nodes to divide."
    if inputs.rules.most == inputs.rules.n_types:
        return "The pins hold all the nodes together."
    if not inputs.network.n_edges and "metadata" not in inputs.settings:
        return "The network has no edges, so nothing tells its nodes apart."
    if interrupted:
        return "The run was stopped before it found any groups, so there may still be some. Let it finish to see."
    outcome = "each type of node is one group" if inputs.rules.typed else "all nodes are in one group"
    planted = inputs.model.family is Family.PLANTED
    verdict = f"No {'communities paid for themselves' if planted else 'structure paid for itself'}, so {outcome}."
    if (division := best_division(inputs, model, search)) is None:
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


def best_division(inputs: ModelInputs, model: str, search: SearchResult | None) -> Division | None:
    """From the search's curve if that has one, and otherwise from a default fit."""
    if search is not None and (recorded := _recorded(search, inputs)) is not None:
        return recorded
    # This imports numba, which a saved result does without.
    from sbmviz.inference.search import Search

    with announced("Searching for the best division, to say why there are no groups"):
        found = Search.of(inputs.network, model, seed=0, threads=1, **inputs.settings).finish()
    if found.interrupted:
        raise KeyboardInterrupt
    return _recorded(found, inputs)


def _recorded(fit: SearchResult, inputs: ModelInputs) -> Division | None:
    points = pd.concat([fit.curve, fit.flat_curve], ignore_index=True)
    points = points[points["n_groups"] > inputs.rules.n_types]
    if points.empty:
        return None
    best = points["score"].idxmin()
    return Division(int(points["n_groups"][best]), float(points["score"][best]) - _undivided_score(fit, inputs), fit)


def _undivided_score(fit: SearchResult, inputs: ModelInputs) -> float:
    model, rules, edges, directed = inputs.model, inputs.rules, inputs.network.edges, inputs.network.directed
    score = inputs.entropy([rules.types]) if fit.n_groups > rules.n_types else fit.entropy
    return score + penalty(fit.criterion, model, edges, directed, rules.types) if fit.criterion else score
