"""Moving a clump as a whole.

In a sparse network its nodes could only leave one by one, through far worse partitions. The clump is gathered into
one bundle, so its ΔS costs no more than that of a node with the same edges.
"""

import math

from sbm_engine.jit import inline, kernel, routine
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.search.batch import Batch, committed
from sbm_engine.search.candidates import offer
from sbm_engine.search.clumps import Clumps
from sbm_engine.state.bundle import Bundle, clear, set_apart, tally
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.extension import load_clump
from sbm_engine.state.level import Level, item_ends
from sbm_engine.state.rng import below, branch, uniform
from sbm_engine.state.update import move_item


@routine
def _gather_clump(level: Level, work: Workspace, clumps: Clumps, clump: int) -> bool:
    """Make the clump the bundle, and price its departure. Returns False for a whole group, which only merges move."""
    graph, shift, bundle, classes = level.graph, level.shift, work.bundle, work.spare
    first, last = clumps.starts[clump], clumps.starts[clump + 1]
    bundle.source, bundle.n_items = level.labels[clumps.nodes[first]], last - first
    if bundle.n_items == level.members.sizes[bundle.source]:
        return False
    clear(bundle)
    clear(classes)
    bundle.outs = bundle.ins = inner = 0
    for at in range(first, last):
        node = clumps.nodes[at]
        outs, ins = item_ends(level, node)
        bundle.outs += outs
        bundle.ins += ins
        for index in range(graph.starts[node], graph.starts[node + 1]):
            link = graph.links[index]
            tally(bundle, level.labels[link >> shift] << shift | (link & shift), 1)
            inner += clumps.of_nodes[link >> shift] == clump
        for direction in range(1 + shift if level.has_histogram else 0):
            tally(classes, graph.degree_classes[node << shift | direction], 1)
    bundle.loops, bundle.n_classes = inner >> shift, classes.size
    set_apart(bundle, shift, -bundle.loops, -bundle.loops)
    for index in range(classes.size):
        bundle.classes.keys[index] = classes.keys[index]
        bundle.classes.counts[index] = classes.counts[classes.keys[index]]
    if level.extended:
        load_clump(bundle.cargo, level, clumps, clump)
    price_departure(level, bundle)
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
        lowest = batch.deltas[index] = -math.log(1 - uniform(work.rng)) / work.settings.beta - TOLERANCE
        for choice in range(count):
            delta = move_delta(level, bundle, work.spare, work.candidates[choice])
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
