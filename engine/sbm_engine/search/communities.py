"""The default fit's start under the assortative model, which is modularity at a resolution that the model chooses.

Each resolution is a local optimum, which agglomeration would not leave. So they are tried in turn, from high to 1.
"""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.search.attempts import with_groups
from sbm_engine.search.clump_growth import grown, purified
from sbm_engine.search.coarsening import with_crumbs_pooled
from sbm_engine.search.refinement import cool
from sbm_engine.search.search_state import Found, SearchState, lowest
from sbm_engine.state.clumps import Clumps

_STEP = 3
# Of √E.
_HIGHEST_RESOLUTION = 0.25
_TRIAL_PATIENCE = 0.25


def by_resolution(search: SearchState) -> Generator[None, None, Found]:
    stages = with_groups(search, (yield from _stages(search)))
    best = lowest(stages)
    coarser = [stage for stage in stages if stage.n_groups * 2 < best.n_groups]
    if not coarser:
        return best
    # Large groups gain more from refinement, as their nodes also sort by degree. So they get a short trial.
    tried = []
    for stage in (best, lowest(coarser)):
        search.assign(stage.levels)
        yield from cool(search, _TRIAL_PATIENCE)
        tried.append(search.keep())
    return lowest(tried)


def _stages(search: SearchState) -> Generator[None, None, list[Found]]:
    graph, editor, stages = search.graph, search.editor, []
    clumps, together = Clumps(np.arange(graph.n_nodes)), np.zeros(graph.n_nodes)
    highest = max(0, int(math.log(_HIGHEST_RESOLUTION * math.sqrt(len(graph.edges) + 1), _STEP)))
    for power in range(highest, -1, -1):
        scale = (len(graph.links) + 1) / _STEP**power
        for _ in range(2 if power == highest else 1):
            clumps = yield from grown(editor, clumps, together, scale, 2)
        clumps = yield from purified(editor, clumps, scale, 1)
        search.assign_flat(search.rules.separated(with_crumbs_pooled(clumps, graph)))
        stages.append(search.keep())
        search.rounds += 1
    return stages
