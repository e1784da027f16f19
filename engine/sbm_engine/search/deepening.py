"""Continuing the search for as long as walks find structure that the groups leave unexplained.

Clumps gather neighbours, and a split divides one group. So both miss groups that differ only in how they link to
others that are not yet told apart, as in pairs or rings. Here many groups are cut at once, and agglomerated again.
"""

import math

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.diagnostics.agreement import effective_groups
from sbm_engine.models.catalog import Family
from sbm_engine.search.attempts import FAINT, flat_entropy, from_start, is_faint, refine_from
from sbm_engine.search.search_state import SearchState, Solution, SweepMode
from sbm_engine.search.spectral import PROBE, THOROUGH, cut_into, cut_where_heavy, residual, spread

_ROUNDS = 6
# Walks on noise grow at 1.
_GROWING = 1.1
# With fewer groups than this share of √E, or than a handful, their cost is not what keeps them few.
_ROOMY, _HANDFUL = 0.1, 6
# With fewer edges, walks are too noisy to say that nothing remains, and looking costs little.
_TOO_FEW_TO_TELL = 12_000
_WIDESPREAD = 0.5
_PARTS = 40
# Nats per edge. An attempt is refined if it comes this close to the best, and another follows if it gains as much.
_MARGIN = 0.001


def look_deeper(search: SearchState) -> Pass:
    margin = _MARGIN * len(search.graph.edges)
    for _ in range(_ROUNDS):
        best = search.best
        if best is None or search.time_spent() > 0.5 or (finer := (yield from _finer(search, best))) is None:
            return
        found = yield from from_start(search, finer)
        if found.score < best.score + margin:
            yield from refine_from(search, found)
        if search.best is None or search.best.score >= best.score - margin:
            return


def _finer(search: SearchState, best: Solution) -> Stepwise[np.ndarray | None]:
    """Finer labels that are worth an attempt, or None. It also sets the sweep mode for that attempt."""
    graph, labels, generator = search.graph, best.levels[0], search.generator
    # The assortative model leaves most structure unexplained on purpose, so it looks only if it has found very little.
    if search.model.family is Family.PLANTED and not is_faint(search, best, FAINT / 2):
        return None
    roomy = best.n_groups < max(_HANDFUL, _ROOMY * math.sqrt(len(graph.edges)))
    # A number of groups that is given or chosen by a criterion says nothing of that, unless they are faint too.
    roomy = roomy and (not search.plan.fixed or is_faint(search, best))
    faint = roomy and is_faint(search, best)
    # After a faint success there may be more, just below what walks can show.
    hopeful = (faint and search.sweep_mode is SweepMode.ANNEALED) or (roomy and len(graph.edges) < _TOO_FEW_TO_TELL)
    if not hopeful and not faint:
        probe = yield from residual(graph, labels, PROBE, generator)
        if probe.growth < _GROWING:
            return None
        # A real network always has some structure left, such as triangles or hubs that avoid repeated edges.
        # So unless that is widespread and more groups are cheap, the cut must pay as it is.
        if not roomy or spread(graph, labels, probe.points) < _WIDESPREAD:
            search.sweep_mode, finer = SweepMode.QUICK, cut_where_heavy(graph, labels, probe.points, generator)
            exact = not (search.model.nested or search.model.cells_use_sizes)  # no flat model stands in for it
            whole = best.entropy if exact else flat_entropy(search, labels)
            return finer if flat_entropy(search, finer) < whole else None
    left = yield from residual(graph, labels, THOROUGH, generator)
    if left.growth < _GROWING and not hopeful:
        return None
    search.sweep_mode = SweepMode.ANNEALED
    parts = _PARTS if left.growth >= _GROWING else 4 * best.n_groups
    if search.plan.n_groups:
        # Groups that exist only to make up the number are tiny, and cutting them adds nothing.
        parts = round((parts + search.plan.n_groups) * best.n_groups / effective_groups(labels))
    return cut_into(parts, labels, left.points, generator)
