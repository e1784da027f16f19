"""The agglomerative heuristic of Peixoto 2014: merge the most alike groups, move nodes, and repeat."""

import math
from collections.abc import Generator

import numpy as np

from sbm_engine.models.catalog import OBJECTIVES
from sbm_engine.search.bracket import Bracket
from sbm_engine.search.editor import Pass
from sbm_engine.search.job import Job
from sbm_engine.search.walks import walk
from sbm_engine.state.partition import Partition

# Above this many groups, a model whose moves cost O(B) lets a similar one with O(k) moves stand in.
_MOST_PAIRED_GROUPS = 64
_NODE_TRIALS = 3
SWEEPS = 2


def agglomerate(job: Job, floor: int, *, past_minimum: float = math.inf) -> Generator[None, None, Bracket]:
    """From the start down to `floor` groups, or until B is `past_minimum` times below its best value."""
    editor, bracket = job.editor, Bracket()
    start = job.options.start or [np.arange(job.graph.n_nodes)]
    job.assign(start[:1])
    if job.objective.paired and editor.count(0) > _MOST_PAIRED_GROUPS:
        stand_in = OBJECTIVES["dc-uniform" if job.objective.degree_corrected else "plain"]
        editor.partition = Partition(job.graph, stand_in)
        editor.assign(start[:1])
    first = editor.count(0)
    while True:
        bracket.add(job.keep())
        job.rounds += 1
        yield
        count = editor.count(0)
        if count <= floor or count * past_minimum < bracket.best.n_groups:
            return bracket
        job.fraction = 0.5 * math.log(first / count) / math.log(first / floor)
        # With half of the time gone, a coarse answer beats none.
        sigma = job.options.sigma if job.time_spent() < 0.5 else max(job.options.sigma, 4)
        yield from shrink(job, max(floor, min(count - 1, round(count / sigma))))


def shrink(job: Job, n_groups: int) -> Pass:
    """One round."""
    editor, options = job.editor, job.options
    if editor.partition is not job.partition and n_groups <= _MOST_PAIRED_GROUPS:
        job.assign(editor.partition.levels())
    while editor.count(0) > n_groups:
        yield from editor.merge_down_to(0, n_groups, options.merge_trials, options.epsilon)
    if options.between == "sample":
        yield from walk(job, [1.0] * 10, options.epsilon, fixed=True)
        return
    for _ in range(SWEEPS):
        yield from editor.move_items(0, math.inf, _NODE_TRIALS, options.epsilon, fixed=True)
        if editor.changes * 200 <= job.graph.n_nodes:
            break


def bisect(job: Job, bracket: Bracket) -> Pass:
    """Narrow down the best number of groups, merging from the nearest stored partition above."""
    while (n_groups := bracket.next_count()) is not None:
        job.assign(bracket.above(n_groups).levels)
        yield from shrink(job, n_groups)
        bracket.add(job.keep())
        job.rounds += 1
        yield
