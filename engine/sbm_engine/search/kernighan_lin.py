"""The Kernighan-Lin search of Karrer and Newman 2011, and the two faster variants of Funke and Becker 2019.

All three hold B fixed, and weigh every group for each node. One kernel serves them, in four modes.
"""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.jit import inline, kernel, routine
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.search.batch import Batch
from sbm_engine.search.editor import Editor
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.bundle import gather_item
from sbm_engine.state.delta import move_delta, price_departure
from sbm_engine.state.level import Level, has_pins
from sbm_engine.state.update import move_item

# Which moves a pass makes: the best of all unmoved nodes, each node's best at once, none, or those found before.
BEST_OF_ALL, IN_TURN, FIND, APPLY = range(4)
_EFFORT = 2_000_000


@routine
def _best_move(level: Level, work: Workspace, node: int) -> tuple[int, float]:
    """The place of the node's best other group, and the ΔS. The place is -1 if the node is alone in its group."""
    source, best, lowest = level.labels[node], -1, math.inf
    if level.members.sizes[source] > 1:
        gather_item(work.bundle, level, node)
        price_departure(level, work.bundle)
        for place in range(level.n_groups):
            if level.groups[place] != source:
                delta = move_delta(level, work.bundle, work.spare, level.groups[place])
                if delta < lowest:
                    best, lowest = place, delta
        work.evaluations += level.n_groups - 1
        work.effort += work.bundle.outs + level.n_groups * (16 + work.bundle.size)
    return best, lowest


@inline
def _may_move(level: Level, node: int, target: int) -> bool:
    """Moves that were found at once may together empty a group, or bring two pins into one."""
    if level.members.sizes[level.labels[node]] == 1:
        return False
    return not has_pins(level) or level.graph.pins[node] < 0 or level.extension.constraints.pinned[target] == 0


@kernel
def _advance(level: Level, work: Workspace, batch: Batch, mode: int, start: int) -> int:
    """Go through the nodes from position `start`, and return the position at which to go on.

    A target is stored as its place in `level.groups`, because a rebuild between two calls renumbers the slots.
    """
    work.effort, nodes = 0, batch.subjects
    for index in range(start, len(nodes)):
        if work.effort > _EFFORT or level.cells.overflowed or level.histogram.overflowed:
            return index
        place, delta = (batch.targets[index], 0.0) if mode == APPLY else _best_move(level, work, nodes[index])
        for other in range(index + 1, len(nodes) if mode == BEST_OF_ALL else 0):
            other_place, other_delta = _best_move(level, work, nodes[other])
            if other_delta < delta:
                place, delta = other_place, other_delta
                nodes[index], nodes[other] = nodes[other], nodes[index]
        if mode in (IN_TURN, FIND) and delta > -TOLERANCE:
            place = -1
        batch.targets[index], batch.deltas[index] = place, delta
        if mode != FIND and place >= 0 and _may_move(level, nodes[index], level.groups[place]):
            move_item(level, work.bundle, work.spare, nodes[index], level.groups[place])
    return len(nodes)


def _pass(editor: Editor, mode: int) -> Pass:
    batch, done = editor.team.batch, 0
    if mode != APPLY:
        editor.team.prepare(editor.generator.permutation(editor.partition.graph.n_nodes), 0, 0)
    while done < len(batch.subjects):
        done = _advance(editor.partition.bottom, editor.team.work, batch, mode, done)
        editor.partition.make_room()
        editor.entropy = editor.partition.entropy()
        yield


def kernighan_lin(search: SearchState) -> Pass:
    """Move every node once, best move first even if uphill; go back to the best state on the way, and repeat."""
    editor, batch = search.editor, search.team.batch
    while True:
        (labels,) = editor.partition.levels()
        yield from _pass(editor, BEST_OF_ALL)
        path = np.cumsum(np.append(0, np.where(batch.targets < 0, 0, batch.deltas)))
        kept = int(path.argmin()) if path.min() < -100 * TOLERANCE else 0
        moved = np.flatnonzero(batch.targets[:kept] >= 0)
        labels[batch.subjects[moved]] = batch.targets[moved]
        editor.assign([labels])
        if not kept:
            return


def greedy(search: SearchState) -> Pass:
    """Give each node its best group in turn, until none moves."""
    editor, before = search.editor, math.inf
    while editor.entropy < before - TOLERANCE:
        before = editor.entropy
        yield from _pass(editor, IN_TURN)


def simultaneous(search: SearchState) -> Pass:
    """Find each node's best group, then move them all at once. That can overshoot, so the best state is kept."""
    editor = search.editor
    lowest, best, misses = editor.entropy, editor.partition.levels(), 0
    while misses < 3:
        yield from _pass(editor, FIND)
        if editor.team.batch.targets.max() < 0:
            break
        yield from _pass(editor, APPLY)
        misses += 1
        if editor.entropy < lowest - TOLERANCE:
            lowest, best, misses = editor.entropy, editor.partition.levels(), 0
    editor.assign(best)
