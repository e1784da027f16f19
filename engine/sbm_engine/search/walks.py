"""Searching with the exact chain: Metropolis, Metropolis-Hastings and simulated annealing."""

from collections.abc import Iterable, Sequence

import numpy as np

from sbm_engine.chunked_sweeps import Pass
from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY, default_propensities
from sbm_engine.sampler import Sampler
from sbm_engine.search.search_state import SearchState
from sbm_engine.state.rng import draw_state

_COLDEST = 30.0
_HOTTEST = 0.5


def walk(
    search: SearchState,
    betas: Iterable[float],
    epsilon: float,
    *,
    fixed: bool,
    group_moves: bool = False,
    rewind: bool = False,
) -> Pass:
    """One sweep at each β. With `rewind`, end on the best partition seen."""
    editor = search.editor
    if not editor.partition.has_half_edges:
        editor.partition.has_half_edges = True
        editor.assign(editor.partition.levels())
    sampler = Sampler(editor.partition, draw_state(search.generator), fixed=fixed, work=search.team.work)
    weights = default_propensities(search.graph.n_nodes) | ({} if group_moves else SINGLE_MOVES_ONLY)
    sampler.tune(weights, **{**search.plan.walk, "epsilon": epsilon})
    try:
        for beta in betas:
            sampler.work.settings.beta = beta
            for _ in sampler.sweeping(1):
                editor.entropy = sampler.progress.entropy
                yield
    finally:
        editor.partition.make_room()
        if rewind:
            editor.assign(sampler.best())


def cooling(schedule: str | Sequence[float], sweeps: int) -> np.ndarray:
    """β for each sweep. A list of values shares the sweeps equally."""
    if not isinstance(schedule, str):
        return np.repeat(schedule, -(-sweeps // len(schedule)))
    if schedule == "abrupt":
        return np.where(np.arange(sweeps) < 0.8 * sweeps, 1.0, np.inf)
    if schedule == "linear":
        return 1 / np.linspace(1 / _HOTTEST, 1 / _COLDEST, sweeps)
    return np.geomspace(_HOTTEST, _COLDEST, sweeps)
