"""One move of a chain, with every number that the sampling kernel used."""

import math
from dataclasses import dataclass

import numpy as np

from sbm_engine.moves import workspace as codes
from sbm_engine.moves.catalog import MOVES, SINGLE
from sbm_engine.sampler import Sampler

STRATEGIES = ("random", "spreading", "coalescence")
_REASONS = {
    codes.ACCEPTED: "Accepted.",
    codes.REJECTED: "Rejected.",
    codes.NO_CHANGE: "The proposal leaves the groups as they are.",
    codes.GROUPS_FIXED: "The move would change the number of groups, which is fixed.",
    codes.OTHER_PARENT: "The two groups have different parents in the hierarchy.",
    codes.NO_PARTNER: "No second group was found.",
    codes.TOO_SMALL: "A group of one node cannot be split.",
}


@dataclass(frozen=True, eq=False)
class Proposal:
    """`source`, `target`, `proposed` and `stages` use the labels of `before`, with B for a new group.

    `forward` and `reverse` are the chances of proposing the move and of proposing its undoing, and `ratio` is
    reverse over forward. They and `delta` are NaN where there was nothing to judge. `stages` holds labels after
    the first guess at a split and after each Gibbs sweep.
    """

    kind: str
    before: np.ndarray
    proposed: np.ndarray
    after: np.ndarray
    node: int | None
    neighbour: int | None
    source: int
    target: int
    nodes: np.ndarray
    delta: float
    forward: float
    reverse: float
    ratio: float
    probability: float
    accepted: bool
    reason: str
    strategy: str | None
    stages: list[np.ndarray]


def propose(sampler: Sampler, kind: str) -> Proposal:
    sampler.partition.make_room()
    before, places = sampler.partition.levels()[0], sampler.partition.bottom.places.copy()
    outcome = sampler.attempt(kind)
    report, division, settings = sampler.work.report, sampler.work.division, sampler.work.settings
    source, target = int(places[report.source]), int(places[report.target])
    judged = outcome in (codes.ACCEPTED, codes.REJECTED)
    nodes = np.array([report.item]) if kind == SINGLE else np.flatnonzero((before == source) | (before == target))
    stages = []
    for sides in report.stages[: report.n_stages * len(nodes)].reshape(report.n_stages, len(nodes)):
        stages.append(before.copy())
        stages[-1][division.items[: len(nodes)]] = np.where(sides, target, source)
    proposed = before.copy()
    if judged and MOVES[kind].divides:
        proposed = stages[-1]
    elif judged:
        proposed[nodes] = target
    delta, log_ratio = (report.delta, report.log_reverse - report.log_forward) if judged else (math.nan, math.nan)
    probability = float(outcome == codes.ACCEPTED)
    if judged and settings.beta < math.inf:
        probability = math.exp(min(0.0, log_ratio - settings.beta * delta))
    return Proposal(
        kind=kind,
        before=before,
        proposed=proposed,
        after=sampler.partition.levels()[0],
        node=report.item if report.item >= 0 else None,
        neighbour=report.neighbour if report.neighbour >= 0 else None,
        source=source,
        target=target,
        nodes=nodes,
        delta=delta,
        forward=_exp(report.log_forward) if judged else math.nan,
        reverse=_exp(report.log_reverse) if judged else math.nan,
        ratio=_exp(log_ratio),
        probability=probability,
        accepted=outcome == codes.ACCEPTED,
        reason=_REASONS[outcome],
        strategy=STRATEGIES[report.strategy] if stages else None,
        stages=stages,
    )


def _exp(value: float) -> float:
    return math.inf if value > 700 else math.exp(value)
