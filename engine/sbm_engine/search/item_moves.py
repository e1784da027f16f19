"""Moving single items downhill, or a little uphill at finite β.

Each item takes the best of a few candidates, with no Hastings ratio. So this minimises, and does not sample.
"""

import math

from sbm_engine.jit import kernel
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.search.batch import Batch, committed, delta_of
from sbm_engine.search.candidates import draw_candidates
from sbm_engine.search.estimates import shortlist
from sbm_engine.state.bundle import gather_item
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.graph import fetch_ahead
from sbm_engine.state.level import Level, siblings
from sbm_engine.state.rng import branch, uniform
from sbm_engine.state.update import move_item


@kernel
def propose_item_moves(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    """Each item picks the best of a few candidates, if that passes the Metropolis test."""
    for index in range(start, stop):
        item = batch.subjects[index]
        source = level.labels[item]
        alone = level.members.sizes[source] == 1
        if alone and work.settings.fixed:
            continue
        if not level.has_below:
            fetch_ahead(level.graph, batch.subjects, index, stop, level.labels)
        branch(work.rng, batch.seed, index)
        count = draw_candidates(level, work, source, item, batch.trials) if batch.trials else 0
        if count or batch.listed:
            gather_item(work.bundle, level, item)
        if batch.listed:
            count = shortlist(batch.estimates, level, work, count, batch.listed)
        if count == 0:
            continue
        price_departure(level, work.bundle)
        lowest = batch.deltas[index] = -math.log(1 - uniform(work.rng)) / work.settings.beta - TOLERANCE
        for choice in range(count):
            target = work.candidates[choice]
            if not alone or siblings(level, source, target):
                delta = delta_of(batch, level, work, target, lowest)
                if delta < lowest:
                    lowest, batch.targets[index] = delta, target
        work.evaluations += count


@kernel
def commit_item_moves(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    """Earlier commits have changed the partition, so each move is priced again."""
    sizes = level.members.sizes
    for index in range(start, stop):
        item, target = batch.subjects[index], batch.targets[index]
        if target < 0 or sizes[target] == 0:
            continue
        source = level.labels[item]
        if sizes[source] == 1 and (work.settings.fixed or not siblings(level, source, target)):
            continue
        if sizes[source] - 1 < batch.least_share * (sizes[source] + sizes[target]):
            continue
        gather_item(work.bundle, level, item)
        price_departure(level, work.bundle)
        delta = move_delta(level, work.bundle, work.spare, target)
        work.evaluations += 1
        if delta < batch.deltas[index]:
            move_item(level, work.bundle, work.spare, item, target)
            if committed(batch, level, delta):
                return
