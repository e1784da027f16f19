"""The agglomerative heuristic of Peixoto 2014: merge the most alike groups, move nodes, and repeat."""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.search.bracket import Bracket
from sbm_engine.search.editor import Pass
from sbm_engine.search.search_state import Care, Found, SearchState
from sbm_engine.search.walks import walk

_NODE_TRIALS = 3
_MOST_SWEEPS = 40
# Node moves between rounds stop when a sweep gains fewer nats per edge than this.
_THOROUGH, _HASTY = 0.001, 0.01
_DENSE_PER_NODE = 0.02
_SAMPLING_SWEEPS = 10
_STAGE_SPACING = 1.3
# Faint groups leave S jagged in B and merges hard to rank, so warm rounds are small and weigh every pair.
_WARM_SIGMA, _WARM_MERGE_TRIALS = 1.15, 64
_WARM_BETA, _WARM_LAG = 0.8, 5
_QUENCH = (1.2, 1.8, 3, 6, math.inf, math.inf)


def agglomerate(
    search: SearchState, labels: np.ndarray, *, past_minimum: float = math.inf
) -> Generator[None, None, list[Found]]:
    """Down to `n_groups` or the fewest groups allowed, or until B is `past_minimum` times below its best value.

    Returns stages by falling B: the best, and enough others to start again near any B.
    """
    editor, floor = search.editor, search.plan.n_groups or search.rules.fewest
    search.phase = "agglomerating"
    search.assign_flat(search.rules.fine_enough(labels, search.plan.n_groups))
    if search.care is not Care.HASTY and editor.count(0) < search.graph.n_nodes:
        yield from shrink(search, editor.count(0))
    first, best = editor.count(0), search.keep()
    stages = [best]
    while True:
        search.rounds += 1
        yield
        count = editor.count(0)
        # With values on the edges, S can dip where nearly every node is alone, though one group is far better.
        false_minimum = 2 * best.n_groups > search.graph.n_nodes and best.entropy > search.partition.one_group_entropy
        if count <= floor or (count * past_minimum < best.n_groups and not false_minimum):
            return sorted([best, *(stage for stage in stages if stage is not best)], key=lambda stage: -stage.n_groups)
        search.fraction = max(search.fraction, 0.3 * math.log(first / count) / math.log(first / floor))
        sigma = min(search.plan.sigma, _WARM_SIGMA) if search.care is Care.WARM else search.plan.sigma
        # With half of the time gone, a coarse answer beats none.
        sigma = sigma if search.time_spent() < 0.5 else max(sigma, 4)
        yield from shrink(search, max(floor, min(count - 1, round(count / sigma))))
        found = search.keep()
        if found.score < best.score or search.plan.n_groups:
            best = found
        if found.n_groups * _STAGE_SPACING <= stages[-1].n_groups:
            stages.append(found)


def shrink(search: SearchState, n_groups: int) -> Pass:
    """One round."""
    editor, plan, warm = search.editor, search.plan, search.care is Care.WARM
    trials = max(plan.merge_trials, _WARM_MERGE_TRIALS) if warm else plan.merge_trials
    while editor.count(0) > n_groups:
        yield from editor.merge_down_to(0, n_groups, trials, plan.epsilon)
    if search.modularity or (search.model.cells_use_sizes and editor.partition is not search.partition):
        search.assign_flat(editor.partition.levels()[0])
    if plan.between == "sample":
        yield from walk(search, [1.0] * _SAMPLING_SWEEPS, plan.epsilon, fixed=True)
    else:
        yield from _anneal(search) if warm else _settle(search)


def _settle(search: SearchState) -> Pass:
    editor, hasty = search.editor, search.care is Care.HASTY
    enough = (_HASTY if hasty else _THOROUGH) * len(search.graph.edges)
    if search.graph.n_kin:
        # A dense network has so many edges that its groups may save very little on each.
        saving = search.partition.one_group_entropy - editor.entropy
        enough = min(enough, max(_DENSE_PER_NODE * search.graph.n_nodes, 2 * _THOROUGH * saving))
    for _ in range(1 if hasty and not search.tiny and editor.trusts_shortlists else _MOST_SWEEPS):
        before = editor.entropy
        yield from editor.move_items(0, math.inf, _NODE_TRIALS, search.plan.epsilon, fixed=True)
        if before - editor.entropy <= enough:
            break


def _anneal(search: SearchState) -> Pass:
    """Greedy moves would freeze the noise into the groups. Warm ones let faint groups form, until S stops falling."""
    editor, seen = search.editor, list[float]()
    while len(seen) < _MOST_SWEEPS and (len(seen) <= _WARM_LAG or seen[-1] < seen[-1 - _WARM_LAG]):
        yield from editor.move_items(0, _WARM_BETA, _NODE_TRIALS, search.plan.epsilon, fixed=True)
        seen.append(editor.entropy)
    for beta in _QUENCH:
        yield from editor.move_items(0, beta, _NODE_TRIALS, search.plan.epsilon, fixed=True)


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
