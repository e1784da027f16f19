"""Polishing a partition: cycles of splits, fresh divisions, node and clump moves and merges, at a rising β."""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.search.agglomeration import build_levels
from sbm_engine.search.coarsening import grown
from sbm_engine.search.editor import Editor
from sbm_engine.search.search_state import SearchState, SweepMode
from sbm_engine.state.clumps import Clumps

_HOT, _COLD = 0.6, 4.0
_CYCLES, _MOST_COOLINGS = 8, 4
_LARGE, _MANY_GROUPS = 500_000, 3_000
_NODE_SWEEPS = 3
_GIBBS_SWEEPS = 3
_TRIALS = 3
_MERGE_TRIALS = 10
_CLUMP_SIZES, _STILL_GROWING = 3, 0.6
_CYCLES_PER_REBUILD = 4
_MOST_UPPER_SPLITS, _LEAST_GROWTH = 4, 1.1
# A split often pays only once the nodes around it have moved. So below this β it may fall short by a share of the cost
# of one more group, and where groups are faint also by some nats per node. Merges undo those that never pay.
_LENIENT_BELOW, _LENIENCY, _NESTED_LENIENCY, _FAINT_SLACK = 2.0, 0.5, 0.15, 0.2
# A share of what the groups save.
_UNFINISHED = 0.005
# Nats per edge.
_SETTLED = 0.002
# A pass must gain this many nats per edge. The first few thousand edges are exempt, as they take almost no time.
_WORTHWHILE, _FREE_EDGES = 0.002, 5_000


class PassBackoff:
    """An expensive pass is skipped for a few cycles after it gains little. Which passes help depends on the network."""

    def __init__(self, editor: Editor, *, may_skip: bool) -> None:
        self._editor, self._skips_left, self._delays = editor, dict[str, int](), dict[str, int]()
        self._worthwhile = _WORTHWHILE * (len(editor.partition.graph.edges) - _FREE_EDGES) if may_skip else 0.0

    def run(self, name: str, steps: Pass) -> Pass:
        """Run the pass, unless it is being skipped. Each poor run in a row makes it skip one more cycle."""
        if self._skips_left.get(name):
            self._skips_left[name] -= 1
            return
        before = self._editor.entropy
        yield from steps
        poor = self._worthwhile > max(0.0, before - self._editor.entropy)
        self._delays[name] = self._skips_left[name] = self._delays.get(name, 0) + 1 if poor else 0

    def is_backed_off(self, name: str) -> bool:
        return bool(self._delays.get(name))


def refine(search: SearchState, patience: float = 1) -> Pass:
    """One cooling, and more for as long as splits still gain much. Each round of splits enables the next."""
    search.phase, editor = "refining", search.editor
    for _ in range(_MOST_COOLINGS):
        yield from cool(search, patience)
        before = editor.entropy
        if not search.plan.fixed:
            yield from editor.split(0, _COLD, _GIBBS_SWEEPS, 0.0, 0.0)
        if before - editor.entropy <= max(1.0, _UNFINISHED * abs(search.partition.one_group_entropy - before)):
            break
    if search.model.nested and not search.plan.fixed:
        yield from editor.dissolve(_MERGE_TRIALS)
    yield from descend(search, fixed=search.plan.fixed)


def cool(search: SearchState, patience: float) -> Pass:
    editor, began, idle, cycles = search.editor, search.time_spent(), 0, int(_CYCLES * patience)
    # With time to spare, no pass is skipped.
    may_skip = patience <= 2
    backoff = PassBackoff(editor, may_skip=may_skip)
    for index in range(cycles):
        # Thousands of groups make each cycle expensive, so such a hierarchy cools in steps of two.
        vast = search.model.nested and editor.count(0) >= _MANY_GROUPS
        if vast and may_skip and (cycles - index) % 2 == 0:
            continue
        # β follows the share of the cycles done, or the share of the time used if that is larger.
        share = max(index / (cycles - 1), (search.time_spent() - began) / max(0.9 - began, 1e-9))
        if share > 1:
            break
        search.fraction = max(search.fraction, 0.3 + 0.65 * share)
        before = editor.entropy
        yield from _cycle(search, backoff, _HOT * (_COLD / _HOT) ** share)
        # New upper levels would not catch up with many groups that have been refined.
        if search.model.nested and (index + 1) % _CYCLES_PER_REBUILD == 0 and not vast:
            yield from _try_new_levels(search)
        search.keep()
        idle = idle + 1 if abs(editor.entropy - before) < 1e-4 * abs(before) else 0
        # Stop once cycles gain nothing. A large network stops sooner, as each of its cycles tries far more moves.
        if idle * (_CYCLES if len(search.graph.edges) > _LARGE else _CYCLES // 2) >= cycles:
            break


def polish(search: SearchState) -> Pass:
    """Spend a time limit on ever slower coolings, until three in a row gain nothing."""
    patience, failures = 1, 0
    goes_on = search.plan.uses_spare_time and search.plan.time_limit < math.inf
    while goes_on and search.best and failures < 3 and search.time_spent() < 0.8:
        before, patience = search.best, patience * 4
        search.polishing = True
        search.assign(before.levels)
        yield from refine(search, patience)
        failures = failures + 1 if search.best is before else 0


def _cycle(search: SearchState, backoff: PassBackoff, beta: float) -> Pass:
    editor, lenient, warm = search.editor, beta < _LENIENT_BELOW, search.sweep_mode is SweepMode.ANNEALED
    # A hierarchy seldom merges away the groups that it does not need, so its splits are stricter.
    share = _NESTED_LENIENCY if search.model.nested else _LENIENCY
    # A tiny network tries all its splits often enough without leniency, and would keep some bad ones.
    leniency = share if lenient and not search.tiny else 0.0
    for depth in _movable_levels(search):
        lowest = depth == 0
        held, slack = search.plan.fixed and lowest, _FAINT_SLACK if lenient and warm and lowest else 0.0
        if not lowest:
            yield from _split_upper_level(search, depth, beta)
        elif not held:
            splits = editor.split(depth, beta, _GIBBS_SWEEPS, leniency, slack)
            # Agglomeration has about settled the number of groups, unless they are nested or faint.
            yield from splits if search.model.nested or warm else backoff.run("split", splits)
        yield from backoff.run(f"redivide {depth}", editor.redivide(depth, beta, _GIBBS_SWEEPS, _MERGE_TRIALS))
        for _ in range(_node_sweeps(search, backoff) if lowest else 1):
            yield from editor.move_items(depth, beta, _TRIALS, 1.0, fixed=held)
            if search.team.batch.changes * 1000 <= search.graph.n_nodes:
                break
        if lowest:
            yield from backoff.run("clumps", _move_clumps(search, beta))
        if not held and not slack:
            yield from editor.merge_downhill(depth, _MERGE_TRIALS, 1.0)


def _split_upper_level(search: SearchState, depth: int, beta: float) -> Pass:
    """Split an upper level for as long as it grows quickly. It may need many times the groups that it began with."""
    editor = search.editor
    for _ in range(_MOST_UPPER_SPLITS):
        before = editor.count(depth)
        yield from editor.split(depth, beta, _GIBBS_SWEEPS, 0.0, 0.0)
        if editor.count(depth) < _LEAST_GROWTH * before + 3:
            break
        yield from editor.move_items(depth, beta, _TRIALS, 1.0, fixed=False)


def _node_sweeps(search: SearchState, backoff: PassBackoff) -> int:
    """One sweep with shortlists does more than three with drawn candidates.

    Skipped clump moves leave time for another, unless there are so many groups that a sweep costs more than they do.
    """
    editor = search.editor
    if search.sweep_mode is SweepMode.ANNEALED or not editor.has_shortlists(0):
        return _NODE_SWEEPS
    return 1 + (not editor.trusts_shortlists) + (backoff.is_backed_off("clumps") and editor.count(0) < _MANY_GROUPS)


def _move_clumps(search: SearchState, beta: float) -> Pass:
    editor = search.editor
    clumps = Clumps(np.arange(search.graph.n_nodes))
    for index in range(2 * _CLUMP_SIZES):
        scale = (len(search.graph.links) + 1) / editor.count(0) * 4 ** search.generator.uniform(0, 2)
        finer = clumps
        clumps = yield from grown(editor, clumps, editor.partition.bottom.labels, scale)
        yield from editor.move_clumps(clumps, beta, _TRIALS)
        # Clumps grow slowly where degrees are low, so there they take more steps to reach a group's size.
        if index + 1 >= _CLUMP_SIZES and clumps.count > _STILL_GROWING * finer.count:
            break


def _try_new_levels(search: SearchState) -> Pass:
    editor = search.editor
    entropy, levels = editor.entropy, editor.partition.levels()
    yield from build_levels(search)
    if editor.entropy > entropy:
        editor.assign(levels, 1)


def _movable_levels(search: SearchState) -> list[int]:
    stack = search.editor.partition.stack
    return [0, *(depth for depth in range(1, len(stack) - 1) if stack[depth - 1].n_groups > search.rules.n_types)]


def descend(search: SearchState, *, fixed: bool) -> Pass:
    """Greedy moves at every level, until they gain next to nothing."""
    editor = search.editor
    for _ in range(10):
        before = editor.entropy
        for depth in _movable_levels(search):
            yield from editor.move_items(depth, math.inf, 2 * _TRIALS, 1.0, fixed=fixed and depth == 0)
        if before - editor.entropy <= max(_SETTLED * len(search.graph.edges) - 3, 1e-6):
            break
    search.keep()
