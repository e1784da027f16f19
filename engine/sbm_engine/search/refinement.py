"""Polishing a partition: cycles of splits, fresh divisions, node and clump moves and merges, at a rising β."""

import math

import numpy as np

from sbm_engine.search.clump_growth import grown
from sbm_engine.search.editor import Pass
from sbm_engine.search.hierarchy import build_levels
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.clumps import Clumps

_HOT, _COLD = 0.8, 4.0
_CYCLES = 8
_LARGE = 500_000
_NODE_SWEEPS = 3
_GIBBS_SWEEPS = 3
_TRIALS = 3
_MERGE_TRIALS = 10
_CLUMP_SIZES = 3
_CYCLES_PER_REBUILD = 4


def refine(search: SearchState, *, fixed: bool, patience: int = 1) -> Pass:
    """One cooling. With a time limit, ever slower ones follow, until three in a row gain nothing."""
    search.phase = "refining"
    cycles, failures = _CYCLES * patience, 0
    yield from _cool(search, cycles, fixed)
    goes_on = search.plan.uses_spare_time and search.plan.time_limit < math.inf
    while goes_on and failures < 3 and search.time_spent() < 0.8:
        before, cycles = search.best, cycles * 4
        yield from _cool(search, cycles, fixed)
        failures = failures + 1 if search.best is before else 0


def _cool(search: SearchState, cycles: int, fixed: bool) -> Pass:
    editor, began, idle = search.editor, search.time_spent(), 0
    for index in range(cycles):
        # β follows the share of the cycles done, or the share of the time used if that is larger.
        share = max(index / (cycles - 1), (search.time_spent() - began) / max(0.9 - began, 1e-9))
        if share > 1:
            break
        search.fraction = max(search.fraction, 0.3 + 0.65 * share)
        before = editor.entropy
        yield from _cycle(search, _HOT * (_COLD / _HOT) ** share, fixed)
        if search.model.nested and index % _CYCLES_PER_REBUILD == _CYCLES_PER_REBUILD - 1:
            yield from _try_new_levels(search)
        search.keep()
        idle = idle + 1 if abs(editor.entropy - before) < 1e-5 * abs(before) else 0
        # Stop once cycles gain nothing. A large network stops sooner, as each of its cycles tries far more moves.
        if idle * (_CYCLES if len(search.graph.edges) > _LARGE else _CYCLES // 2) >= cycles:
            break
    yield from descend(search, fixed=fixed)


def _cycle(search: SearchState, beta: float, fixed: bool) -> Pass:
    editor = search.editor
    for depth in _movable_levels(search):
        held = fixed and depth == 0
        if not held:
            yield from editor.split(depth, beta, _GIBBS_SWEEPS)
        yield from editor.redivide(depth, beta, _GIBBS_SWEEPS, _MERGE_TRIALS, 0.0)
        for _ in range(_NODE_SWEEPS):
            yield from editor.move_items(depth, beta, _TRIALS, 1.0, fixed=held)
            if editor.changes * 1000 <= search.graph.n_nodes and depth == 0:
                break
        if depth == 0:
            yield from _move_clumps(search, beta)
        if not held:
            yield from editor.merge_downhill(depth, _MERGE_TRIALS, 1.0)


def _move_clumps(search: SearchState, beta: float) -> Pass:
    editor = search.editor
    clumps = Clumps(np.arange(search.graph.n_nodes))
    for _ in range(_CLUMP_SIZES):
        scale = (len(search.graph.links) + 1) / editor.count(0) * 4 ** search.generator.uniform(-1, 1)
        clumps = yield from grown(editor, clumps, editor.partition.bottom.labels, scale, 2)
        yield from editor.move_clumps(clumps, beta, _TRIALS)


def _try_new_levels(search: SearchState) -> Pass:
    editor = search.editor
    entropy, levels = editor.entropy, editor.partition.levels()
    yield from build_levels(search)
    if editor.entropy > entropy:
        editor.assign(levels, 1)


def _movable_levels(search: SearchState) -> list[int]:
    stack = search.editor.partition.stack
    return [
        depth
        for depth in range(max(1, len(stack) - 1))
        if depth == 0 or stack[depth - 1].n_groups > search.rules.n_types
    ]


def descend(search: SearchState, *, fixed: bool) -> Pass:
    """Greedy moves at every level, until they gain next to nothing."""
    editor = search.editor
    for _ in range(10):
        before = editor.entropy
        for depth in _movable_levels(search):
            yield from editor.move_items(depth, math.inf, 2 * _TRIALS, 1.0, fixed=fixed and depth == 0)
        if before - editor.entropy <= max(0.003 * search.graph.n_nodes - 3, 1e-6):
            break
    search.keep()
