"""The agglomerative heuristic of Peixoto 2014: merge the most alike groups, move nodes, and repeat."""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.search.bracket import Bracket
from sbm_engine.search.clump_growth import grown, purified
from sbm_engine.search.editor import Pass
from sbm_engine.search.search_state import Found, SearchState
from sbm_engine.search.walks import walk
from sbm_engine.state.clumps import Clumps

_COARSENINGS = 12
_NODE_TRIALS = 3
_GREEDY_SWEEPS = 40
# Node moves between rounds stop when a sweep gains fewer nats per edge than this.
_THOROUGH, _HASTY = 0.001, 0.01
_DENSE_PER_NODE = 0.02
_SAMPLING_SWEEPS = 10
_STAGE_SPACING = 1.3


def coarsen(search: SearchState, fewest: int) -> Generator[None, None, np.ndarray]:
    """Labels that skip the first and dearest rounds: clumps well below the size of a group, at least `fewest`."""
    graph, editor = search.graph, search.editor
    clumps, together, degrees = Clumps(np.arange(graph.n_nodes)), np.zeros(graph.n_nodes), np.diff(graph.starts)
    # A flat model resolves at most about √E groups.
    most_groups = math.sqrt(len(graph.edges) + 1)
    scale = max(1.0, len(graph.links) / (0.3 * most_groups))
    sample, inner = graph.edges[:: 1 + len(graph.edges) // 100_000].T, 0
    for depth in range(_COARSENINGS):
        finer = clumps
        clumps = yield from grown(editor, clumps, together, scale, 2)
        if depth:
            clumps = yield from purified(editor, clumps, scale, 3)
        if clumps.count < fewest:
            return finer.of_nodes
        # Clumps are counted by their share of the edges, so that small components do not matter.
        few = len(graph.links) ** 2 <= most_groups * (np.bincount(clumps.of_nodes, degrees) ** 2).sum()
        covered, inner = inner, int((clumps.of_nodes[sample[0]] == clumps.of_nodes[sample[1]]).sum())
        if few and clumps.count > 0.7 * finer.count and inner <= 1.03 * covered:
            break
        if not few and clumps.count > 0.4 * finer.count:
            scale *= 4
    return clumps.of_nodes


def agglomerate(
    search: SearchState, labels: np.ndarray, *, past_minimum: float = math.inf
) -> Generator[None, None, list[Found]]:
    """Down to `n_groups` or the fewest groups allowed, or until B is `past_minimum` times below its best value.

    Returns stages by falling B: the best, and enough others to start again near any B.
    """
    editor, floor = search.editor, search.plan.n_groups or search.rules.fewest
    search.phase = "agglomerating"
    search.assign_flat(search.rules.fine_enough(labels, search.plan.n_groups))
    if search.thorough and editor.count(0) < search.graph.n_nodes:
        yield from shrink(search, editor.count(0))
    first, best = editor.count(0), search.keep()
    stages = [best]
    while True:
        search.rounds += 1
        yield
        count = editor.count(0)
        if count <= floor or count * past_minimum < best.n_groups:
            return sorted([best, *(stage for stage in stages if stage is not best)], key=lambda stage: -stage.n_groups)
        search.fraction = max(search.fraction, 0.3 * math.log(first / count) / math.log(first / floor))
        # With half of the time gone, a coarse answer beats none.
        sigma = search.plan.sigma if search.time_spent() < 0.5 else max(search.plan.sigma, 4)
        yield from shrink(search, max(floor, min(count - 1, round(count / sigma))))
        found = search.keep()
        if found.score < best.score or search.plan.n_groups:
            best = found
        if found.n_groups * _STAGE_SPACING <= stages[-1].n_groups:
            stages.append(found)


def shrink(search: SearchState, n_groups: int) -> Pass:
    """One round."""
    editor, plan = search.editor, search.plan
    while editor.count(0) > n_groups:
        yield from editor.merge_down_to(0, n_groups, plan.merge_trials, plan.epsilon)
    if search.model.cells_use_sizes and editor.partition is not search.partition:
        search.assign_flat(editor.partition.levels()[0])
    if plan.between == "sample":
        yield from walk(search, [1.0] * _SAMPLING_SWEEPS, plan.epsilon, fixed=True)
        return
    enough = (_THOROUGH if search.thorough else _HASTY) * len(search.graph.edges)
    if search.graph.n_kin:
        # A dense network has so many edges that its groups may save very little on each.
        saving = search.partition.one_group_entropy - editor.entropy
        enough = min(enough, max(_DENSE_PER_NODE * search.graph.n_nodes, 2 * _THOROUGH * saving))
    for _ in range(_GREEDY_SWEEPS):
        before = editor.entropy
        yield from editor.move_items(0, math.inf, _NODE_TRIALS, plan.epsilon, fixed=True)
        if before - editor.entropy <= enough:
            break


def bisect(search: SearchState, stages: list[Found]) -> Generator[None, None, Found]:
    """Narrow down the best number of groups, merging from the nearest stored partition above."""
    bracket = Bracket(stages)
    while (n_groups := bracket.next_count()) is not None:
        search.assign_flat(bracket.above(n_groups).levels[0])
        yield from shrink(search, n_groups)
        bracket.add(search.keep())
        search.rounds += 1
        yield
    return bracket.best
