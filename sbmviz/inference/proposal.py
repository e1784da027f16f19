"""One move of a chain, with every number that the sampling kernel used."""

import math
from dataclasses import dataclass

import numpy as np

from sbm_engine.moves.catalog import ACCEPTED, MOVES, OUTCOMES, REJECTED
from sbm_engine.moves.clump import GROWN
from sbm_engine.sampler import Sampler

STRATEGIES = ("random", "spreading", "coalescence")


@dataclass(frozen=True, eq=False)
class Proposal:
    """One move of a chain, with every number that the sampler used. `Chain.step` returns one.

    Groups are numbered as in `before`, with B for a new one. The numbers are NaN where there was nothing to
    judge.

    Parameters
    ----------
    kind : str
        The kind of move.
    before, proposed, after : ndarray
        Each node's group before the move, if it were accepted, and after the decision.
    node, neighbour : int or None
        The node that was drawn, and the neighbour or look-alike through which it chose a group.
    source, target : int
        The two groups.
    nodes : ndarray
        The nodes that may change group.
    delta : float
        The change in entropy, ΔS.
    forward, reverse, ratio : float
        The chances of proposing the move and of proposing its undoing, and reverse over forward. For a clump, both
        leave out the chance that it holds together.
    probability : float
        The chance of acceptance.
    accepted : bool
        The outcome.
    reason : str
        The outcome in words.
    strategy : str or None
        How the first guess at a split was made.
    stages : list of ndarray
        The labels after that guess, and after each Gibbs sweep.
    parents : ndarray or None
        In a hierarchy, the parent of each group before the move.
    by_lookalike : bool
        Whether `neighbour` is a look-alike. Merges ask those too, in a chain that makes look-alike moves.

    Examples
    --------
    >>> import sbmviz
    >>> chain = sbmviz.Chain(sbmviz.datasets.load("karate"), seed=0)
    >>> move = chain.step("split")
    >>> 0 <= move.probability <= 1
    True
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
    parents: np.ndarray | None = None
    by_lookalike: bool = False


def propose(sampler: Sampler, kind: str) -> Proposal:
    sampler.partition.make_room()
    (before, *above), places = sampler.partition.levels(), sampler.partition.bottom.places.copy()
    outcome = sampler.attempt(kind)
    report, division, settings = sampler.work.report, sampler.work.division, sampler.work.settings
    source, target = int(places[report.source]), int(places[report.target])
    judged = outcome in (ACCEPTED, REJECTED)
    if kind == "clump":
        nodes = np.sort(sampler.work.clumps.nodes[: sampler.work.clumps.starts[GROWN + 1]])
    else:
        nodes = np.array([report.item]) if MOVES[kind].per_node else np.flatnonzero(np.isin(before, (source, target)))
    stages = []
    for sides in report.stages[: report.n_stages * len(nodes)].reshape(report.n_stages, len(nodes)):
        stages.append(before.copy())
        stages[-1][division.items[: len(nodes)]] = np.where(sides, target, source)
    proposed = before.copy()
    if judged and stages and (MOVES[kind].divides or target > before.max()):
        proposed = stages[-1]
    elif judged:
        proposed[nodes] = target
    delta, log_ratio = (report.delta, report.log_reverse - report.log_forward) if judged else (math.nan, math.nan)
    probability = float(outcome == ACCEPTED)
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
        accepted=outcome == ACCEPTED,
        reason=OUTCOMES[outcome],
        strategy=STRATEGIES[report.strategy] if stages else None,
        stages=stages,
        parents=above[0] if above else None,
        by_lookalike=report.neighbour >= 0 and (report.by_lookalike or kind == "lookalike"),
    )


def _exp(value: float) -> float:
    return math.inf if value > 700 else math.exp(value)
