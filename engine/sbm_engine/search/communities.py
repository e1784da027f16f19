"""The default fit's first and last steps under the assortative model.

It starts from modularity at a resolution that the model chooses. Each resolution is a local optimum, which
agglomeration would not leave. So they are tried in turn, from high to 1. A last one, below 1, leaves a large community
whole beside small ones.

It ends by checking that the groups are communities. The entropy also falls when nodes are sorted by degree, and when
those with ties to several communities are set apart, but such groups fall apart once nodes move by modularity.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.search.attempts import from_start, with_groups
from sbm_engine.search.coarsening import coarsen, grown, pool_small_components, purified
from sbm_engine.search.modularity import Modularity, avoid_themselves
from sbm_engine.search.refinement import cool
from sbm_engine.search.search_state import SearchState, Solution, SweepMode, lowest
from sbm_engine.state.clumps import Clumps

_STEP = 3
# As a multiple of √E.
_HIGHEST_RESOLUTION = 0.25
_TRIAL_PATIENCE = 0.25
# A community keeps at least this share of its nodes together when they move by modularity.
_KEPT_TOGETHER = 0.75
_MOST_ROUNDS, _NODE_TRIALS, _MERGE_TRIALS = 10, 3, 10
# Nats per edge.
_SETTLED = 0.002


def by_resolution(search: SearchState) -> Stepwise[Solution]:
    *stages, last = yield from _stages(search)
    usual = with_groups(search, stages)
    best = lowest(usual)
    # Large groups gain more from refinement, as their nodes also sort by degree. So they get a short trial.
    coarser = [stage for stage in usual if stage.n_groups * 2 < best.n_groups]
    rivals = [lowest(coarser)] if coarser else []
    if last.score < stages[-1].score and last.n_groups > search.rules.fewest:
        rivals.append(last)
    if not rivals:
        return best
    tried = []
    for stage in (best, *rivals):
        search.assign(stage.levels)
        yield from cool(search, _TRIAL_PATIENCE)
        tried.append(search.keep())
    return lowest(tried)


def _stages(search: SearchState) -> Stepwise[list[Solution]]:
    graph, editor, stages = search.graph, search.editor, []
    clumps, together = Clumps(np.arange(graph.n_nodes)), np.zeros(graph.n_nodes)
    highest = max(0, int(math.log(_HIGHEST_RESOLUTION * math.sqrt(len(graph.edges) + 1), _STEP)))
    for power in range(highest, -2, -1):
        scale = (len(graph.links) + 1) / _STEP**power
        for _ in range(2 if power == highest else 1):
            clumps = yield from grown(editor, clumps, together, scale)
        clumps = yield from purified(editor, clumps, scale, 1)
        search.assign_flat(search.rules.separated(pool_small_components(clumps, graph)))
        stages.append(search.keep())
        search.rounds += 1
    return stages


def only_communities(search: SearchState, undivided: Solution | None) -> Pass:
    """Unless the best groups are communities, replace them by the best optimum of modularity that they lead to.

    `undivided` is the answer to fall back on, if the options allow one. All later moves follow modularity too.
    """
    found, n_groups = search.best, search.plan.n_groups
    search.modularity = Modularity(search.graph)
    if found is None or found.n_groups == 1:
        return
    moved = None if avoid_themselves(search.graph, found.levels[0]) else (yield from _settled(search, found))
    if moved and _hold_together(found.levels[0], moved.levels[0]):
        return
    earlier, search.best, search.curve = search.curve, undivided, {}
    if moved:
        search.keep()
    if moved and not n_groups:
        yield from _settled(search, moved, merging=True)
        search.keep()
    # Groups that were far from any communities lead to none.
    if n_groups or not moved or search.best is undivided:
        yield from _restart_by_modularity(search)
    # A number of groups that is given must be met, even by a network that has no communities.
    search.best = search.best or found
    if not search.found_no_groups:
        # The points below the answer were not communities.
        above = {count: point for count, point in earlier.items() if point[1] > search.best.score}
        search.curve = above | search.curve


def _restart_by_modularity(search: SearchState) -> Pass:
    """Agglomeration by modularity, from clumps, and from single nodes too where that is cheap."""
    search.sweep_mode = SweepMode.QUICK
    starts = [(yield from coarsen(search, 3 * (search.plan.n_groups or 1)))]
    if search.tiny:
        starts.append(np.arange(search.graph.n_nodes))
    for labels in starts:
        yield from _settled(search, (yield from from_start(search, labels)))
        search.keep()


def _settled(search: SearchState, start: Solution, *, merging: bool = False) -> Stepwise[Solution]:
    """Greedy moves by modularity, whose resolution follows the groups as they change."""
    editor, levels = search.editor, start.levels
    for _ in range(_MOST_ROUNDS):
        search.assign(levels)
        before = editor.entropy
        for _ in range(2):
            yield from editor.move_items(0, math.inf, _NODE_TRIALS, 1.0, fixed=search.plan.fixed)
        if merging:
            yield from editor.merge_downhill(0, _MERGE_TRIALS, 1.0)
        levels = search.levels()
        if before - editor.entropy <= _SETTLED * len(search.graph.edges):
            break
    return search.present()


def _hold_together(before: np.ndarray, after: np.ndarray) -> bool:
    shared = csr_array((np.ones(len(before)), (before, after))).max(axis=1).toarray().ravel()
    return after.max() == before.max() and bool((shared >= _KEPT_TOGETHER * np.bincount(before)).all())
