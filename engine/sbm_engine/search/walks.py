"""Searching with the exact chain: Metropolis, Metropolis-Hastings and simulated annealing."""

from collections.abc import Iterable, Sequence

import numpy as np

from sbm_engine.sampler import Sampler
from sbm_engine.search.editor import Pass
from sbm_engine.search.search_state import Job
from sbm_engine.state.rng import draw_state

_COLDEST = 30.0
_HOTTEST = 0.5


def walk(
    job: Job, betas: Iterable[float], epsilon: float, *, fixed: bool, group_moves: bool = False, rewind: bool = False
) -> Pass:
    """One sweep at each β. With `rewind`, end on the best partition seen."""
    editor = job.editor
    sampler = Sampler(editor.partition, draw_state(job.generator), fixed=fixed, work=job.team.work)
    weights = [job.graph.n_nodes, *[float(group_moves)] * 3]
    sampler.tune(weights, epsilon=epsilon, new_group=0.01, staging_sweeps=10, heat_bath=False)
    try:
        for beta in betas:
            sampler.work.settings.beta = beta
            for _ in sampler.sweeping(1):
                editor.entropy = sampler.run.entropy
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
