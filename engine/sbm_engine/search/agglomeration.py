"""The agglomerative heuristic of Peixoto 2014: merge the most alike groups, move nodes, and repeat."""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.partitions import count_groups
from sbm_engine.search.bracket import best_tried, next_count
from sbm_engine.search.search_state import SearchState, Solution, SweepMode, lowest
from sbm_engine.search.walks import walk

_NODE_TRIALS = 3
_MOST_SWEEPS = 40
# Node moves between rounds stop when a sweep gains fewer nats per edge than this.
_THOROUGH, _QUICK = 0.001, 0.01
_DENSE_PER_NODE = 0.02
_SAMPLING_SWEEPS = 10
_STAGE_SPACING = 1.3
# With faint groups, S is jagged in B and merges are hard to rank, so annealed rounds are small and try many pairs.
_WARM_SIGMA, _WARM_MERGE_TRIALS = 1.15, 64
_WARM_BETA, _WARM_LAG = 0.8, 5
_QUENCH = (1.2, 1.8, 3, 6, math.inf, math.inf)
_UPPER_SIGMA, _UPPER_TRIALS = 1.8, 8


def agglomerate(search: SearchState, labels: np.ndarray, *, past_minimum: float = math.inf) -> Stepwise[list[Solution]]:
    """Down to `n_groups` or the fewest groups allowed, or until B is `past_minimum` times below its best value.

    Returns stages by falling B: the best, and enough others to start again near any B.
    """
    editor, floor = search.editor, search.plan.n_groups or search.rules.fewest
    search.phase = "agglomerating"
    search.assign_flat(search.rules.fine_enough(labels, search.plan.n_groups))
    if search.sweep_mode is not SweepMode.QUICK and editor.count(0) < search.graph.n_nodes:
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
        sigma = min(search.plan.sigma, _WARM_SIGMA) if search.sweep_mode is SweepMode.ANNEALED else search.plan.sigma
        # With half of the time gone, a coarse answer beats none.
        sigma = sigma if search.time_spent() < 0.5 else max(sigma, 4)
        yield from shrink(search, max(floor, min(count - 1, round(count / sigma))))
        found = search.keep()
        if found.score < best.score or search.plan.n_groups:
            best = found
        if found.n_groups * _STAGE_SPACING <= stages[-1].n_groups:
            stages.append(found)


def shrink(search: SearchState, n_groups: int) -> Pass:
    """One round of agglomeration: merge down to `n_groups`, and then move nodes."""
    editor, plan, warm = search.editor, search.plan, search.sweep_mode is SweepMode.ANNEALED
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
    editor, quick = search.editor, search.sweep_mode is SweepMode.QUICK
    enough = (_QUICK if quick else _THOROUGH) * len(search.graph.edges)
    if search.graph.n_similar:
        # A dense network has so many edges that its groups may save very little on each.
        saving = search.partition.one_group_entropy - editor.entropy
        enough = min(enough, max(_DENSE_PER_NODE * search.graph.n_nodes, 2 * _THOROUGH * saving))
    for _ in range(1 if quick and not search.tiny and editor.trusts_shortlists else _MOST_SWEEPS):
        before = editor.entropy
        yield from editor.move_items(0, math.inf, _NODE_TRIALS, search.plan.epsilon, fixed=True)
        if before - editor.entropy <= enough:
            break


def _anneal(search: SearchState) -> Pass:
    """Greedy moves would freeze the noise into the groups. Annealing lets faint groups form, until S stops falling."""
    editor, seen = search.editor, list[float]()
    while len(seen) < _MOST_SWEEPS and (len(seen) <= _WARM_LAG or seen[-1] < seen[-1 - _WARM_LAG]):
        yield from editor.move_items(0, _WARM_BETA, _NODE_TRIALS, search.plan.epsilon, fixed=True)
        seen.append(editor.entropy)
    for beta in _QUENCH:
        yield from editor.move_items(0, beta, _NODE_TRIALS, search.plan.epsilon, fixed=True)


def bisect(search: SearchState, stages: list[Solution]) -> Stepwise[Solution]:
    """Narrow down the best number of groups, merging from the nearest stored partition above."""
    found = list(stages)
    while (n_groups := next_count(found)) is not None:
        above = min((each for each in found if each.n_groups > n_groups), key=lambda each: each.n_groups)
        search.assign_flat(above.levels[0])
        yield from shrink(search, n_groups)
        found.append(search.keep())
        search.rounds += 1
        yield
    return best_tried(found)


def best_hierarchy(search: SearchState, stages: list[Solution], stride: int) -> Stepwise[Solution]:
    """A hierarchy pays for more groups than a flat model, so try finer and finer stages until that stops paying."""
    search.phase = "building hierarchy"
    coarsest, tried = lowest(stages).n_groups, []
    for stage in reversed(stages[::stride]):
        if stage.n_groups >= coarsest:
            search.assign(stage.levels[:1])
            yield from build_levels(search)
            tried.append(search.keep())
            if tried[-1].score > lowest(tried).score and tried[-1].n_groups > 1.6 * lowest(tried).n_groups:
                break
            if search.time_spent() > 0.6:
                break
    return lowest(tried)


def build_levels(search: SearchState) -> Pass:
    """Replace the upper levels of a nested model, by agglomeration at each level in turn."""
    editor, height, rules = search.editor, search.plan.height, search.rules
    levels = editor.partition.levels()[:1]
    for depth in range(1, height - 1):
        count = count_groups(levels[-1])
        if count < rules.n_types + 2:
            break
        editor.assign(rules.padded([*levels, np.arange(count)], depth + 2), max(1, depth - 1))
        least, best = math.inf, rules.padded(levels, depth + 1)[-1]
        while editor.count(depth) > rules.n_types and editor.count(depth) * 2 > count_groups(best):
            yield from editor.merge_down_to(depth, int(editor.count(depth) / _UPPER_SIGMA), _UPPER_TRIALS, 0.0)
            for _ in range(2):
                yield from editor.move_items(depth, math.inf, _UPPER_TRIALS // 2, 0.0, fixed=True)
            if editor.entropy < least:
                least, best = editor.entropy, editor.partition.levels()[depth]
        levels.append(best)
    editor.assign(rules.padded(levels, height), 1)
