"""The Gibbs move: a node picks among all groups in proportion to their probability (Peixoto 2020, Eq. 16).

It is always accepted, and costs one ΔS for each group.
"""

import math

from sbm_engine.jit import inline, routine
from sbm_engine.moves.catalog import ACCEPTED, GROUPS_FIXED, NO_CHANGE
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.state.bundle import gather_item
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.level import Level
from sbm_engine.state.rng import uniform
from sbm_engine.state.update import move_item


@inline
def _odds(beta: float, delta: float) -> float:
    """A forbidden move stays so at β = 0."""
    return 0.0 if delta == math.inf else math.exp(-beta * delta)


@routine
def heat_bath_move(level: Level, work: Workspace, item: int) -> int:
    """In a hierarchy it neither opens nor empties a group, since the choices would then differ in their parents."""
    report, bundle, weights, beta = work.report, work.bundle, work.weights, work.settings.beta
    source = level.labels[item]
    report.item, report.neighbour, report.source, report.target = item, -1, source, source
    fixed, alone = work.settings.fixed or level.has_above, level.members.sizes[source] == 1
    if fixed and alone:
        return GROUPS_FIXED
    gather_item(bundle, level, item)
    price_departure(level, bundle)
    # A new group is one more choice, unless the node is alone, when staying is that very choice.
    choices = level.n_groups + (not fixed and not alone)
    chosen, lowest = level.places[source], 0.0
    for place in range(choices):
        group = level.groups[place]
        weights[place] = 0.0 if group == source else move_delta(level, bundle, work.spare, group)
        if weights[place] < lowest - TOLERANCE:
            chosen, lowest = place, weights[place]
    work.evaluations += choices - 1
    work.effort += bundle.outs + bundle.ins + choices * (16 + (8 * choices if level.terms.cell_kind else bundle.size))
    report.log_forward = report.log_reverse = 0.0
    if beta != math.inf:
        total = 0.0
        for place in range(choices):
            total += _odds(beta, weights[place] - lowest)
        left = uniform(work.rng) * total
        for place in range(choices):
            left -= _odds(beta, weights[place] - lowest)
            if left < 0:
                chosen = place
                break
        report.log_reverse = beta * lowest - math.log(total)
        report.log_forward = report.log_reverse - beta * weights[chosen]
    report.target, report.delta = level.groups[chosen], weights[chosen]
    if report.target == source:
        return NO_CHANGE
    move_item(level, bundle, work.spare, item, report.target)
    return ACCEPTED
