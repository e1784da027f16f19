"""The move of Riolo, Cantwell, Reinert and Newman 2017: a random group gives one of its nodes to a random other.

With chance 1 / (N - 1) the other is a new group. Under the model `riolo` the Hastings ratio is then exactly the inverse
of the ratio of the priors, so that the likelihood alone decides. The ratio is kept here, so it is exact for any model.
"""

import math

from sbm_engine.jit import routine
from sbm_engine.moves.catalog import ACCEPTED, FORBIDDEN, NO_PARTNER, REJECTED
from sbm_engine.moves.single import node_delta, obstacle
from sbm_engine.moves.workspace import Workspace, accepts, count_is_fixed
from sbm_engine.state.bags import item_at
from sbm_engine.state.level import Level, count_items
from sbm_engine.state.rng import below, uniform
from sbm_engine.state.update import move_item


@routine
def riolo_move(level: Level, work: Workspace) -> int:
    report, sizes, count = work.report, level.members.sizes, level.n_groups
    new = 0.0 if count_is_fixed(level, work) else 1 / max(count_items(level) - 1, 2)
    opens, place = uniform(work.rng) < new, below(work.rng, count)
    if count == 1 and not opens:
        return NO_PARTNER
    source = level.groups[place]
    target = level.groups[count if opens else (place + 1 + below(work.rng, count - 1)) % count]
    item = item_at(level.members, source, below(work.rng, sizes[source]))
    report.item, report.neighbour, report.source, report.target = item, -1, source, target
    outcome = obstacle(level, work, source, target)
    if outcome != REJECTED:
        return outcome
    delta = node_delta(level, work, item, target)
    if delta == math.inf:
        return FORBIDDEN
    closes = sizes[source] == 1
    after = count + opens - closes
    forward = (new if opens else (1 - new) / (count - 1)) / (count * sizes[source])
    reverse = (new if closes else (1 - new) / (after - 1)) / (after * (sizes[target] + 1))
    if not accepts(work, math.log(uniform(work.rng)), delta, math.log(forward), math.log(reverse)):
        return REJECTED
    move_item(level, work.bundle, work.spare, item, target)
    return ACCEPTED
