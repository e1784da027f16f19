"""Moving a clump as a whole.

In a sparse network its nodes could only leave one by one, through far worse partitions. The clump is gathered into
one bundle, so its ΔS costs no more than that of a node with the same edges.
"""

import math

from sbm_engine.jit import inline, kernel, routine
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.search.batch import Batch, committed, delta_of
from sbm_engine.search.candidates import offer
from sbm_engine.search.estimates import shortlist
from sbm_engine.state.bundle import Bundle
from sbm_engine.state.clumps import Clumps, gather_clump
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.level import Level
from sbm_engine.state.rng import below, branch, uniform
from sbm_engine.state.update import move_item


@routine
def _gather_clump(level: Level, work: Workspace, clumps: Clumps, clump: int) -> bool:
    """Make the clump the bundle, and price its departure. Returns False for a whole group, which only merges move."""
    first = clumps.starts[clump]
    if clumps.starts[clump + 1] - first == level.members.sizes[level.labels[clumps.nodes[first]]]:
        return False
    gather_clump(work.bundle, work.spare, level, clumps, clump)
    price_departure(level, work.bundle)
    return True


@inline
def _touched_group(bundle: Bundle, shift: int, position: int) -> int:
    """The group at the far end of the bundle's outer link with this number."""
    for index in range(bundle.size):
        position -= bundle.counts[bundle.keys[index]]
        if position < 0:
            return bundle.keys[index] >> shift
    return bundle.source


@kernel
def propose_clump_moves(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    bundle, shift = work.bundle, level.shift
    for index in range(start, stop):
        if not _gather_clump(level, work, batch.clumps, batch.subjects[index]):
            continue
        branch(work.rng, batch.seed, index)
        outer = bundle.outs + bundle.ins - (bundle.loops << shift) - bundle.own_out - shift * bundle.own_in
        count = 0
        # A component of its own fits anywhere.
        for _ in range(batch.trials if outer or bundle.own_out + bundle.own_in == 0 else 0):
            position = below(work.rng, outer or level.n_groups)
            group = _touched_group(bundle, shift, position) if outer else level.groups[position]
            count = offer(work, count, bundle.source, group)
        if batch.listed:
            count = shortlist(batch.estimates, level, work, count, batch.listed)
        lowest = batch.deltas[index] = -math.log(1 - uniform(work.rng)) / work.settings.beta - TOLERANCE
        for choice in range(count):
            delta = delta_of(batch, level, work, work.candidates[choice], lowest)
            if delta < lowest:
                lowest, batch.targets[index] = delta, work.candidates[choice]
        work.evaluations += count


@kernel
def commit_clump_moves(level: Level, work: Workspace, batch: Batch, start: int, stop: int) -> None:
    clumps = batch.clumps
    for index in range(start, stop):
        clump, target = batch.subjects[index], batch.targets[index]
        if target < 0 or not _gather_clump(level, work, clumps, clump):
            continue
        delta = move_delta(level, work.bundle, work.spare, target)
        if delta < batch.deltas[index]:
            for at in range(clumps.starts[clump], clumps.starts[clump + 1]):
                move_item(level, work.bundle, work.spare, clumps.nodes[at], target)
            if committed(batch, level, delta):
                return
