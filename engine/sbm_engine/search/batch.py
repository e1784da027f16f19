"""Work that is proposed on many threads and committed on one.

A batch lists its subjects: items, clumps or groups. A `propose_` kernel finds a target for each, and only reads the
partition. A `commit_` kernel then prices each move again and makes it. Each entry has its own random stream, so the
result does not depend on the number of threads.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from sbm_engine.jit import Floats, Ints, Struct, inline
from sbm_engine.moves.workspace import MoveSettings, Workspace
from sbm_engine.search.estimates import Estimates
from sbm_engine.state.clumps import Clumps
from sbm_engine.state.delta import move_delta_below
from sbm_engine.state.graph import Graph
from sbm_engine.state.level import Level, needs_rebuild

# Below this much effort, waking a thread costs more than it saves.
_WORTH_SHARING = 20_000
_CHUNKS_PER_THREAD = 6
_FAR_BEHIND = 3.0


class Batch(Struct):
    seed: int
    trials: int
    listed: int  # candidates to take from the estimates, beside those drawn
    estimates: Estimates
    subjects: Ints  # items or groups
    targets: Ints  # a group for each subject, or -1 for nothing to do
    deltas: Floats  # the ΔS found, or the most that the commit may accept
    sides: Ints  # by item, for divisions
    clumps: Clumps
    leniency: float  # a split is made though it fails to pay this share of the cost of one more group
    slack: float  # and this many nats per item
    least_share: float  # an item stays if its group would be left with less than this share of the two groups' items
    steps: Ints  # the depth, item and former group of each move that may have to be undone
    n_steps: int
    changes: int
    change: float  # the sum of the committed ΔS


@inline
def delta_of(batch: Batch, level: Level, work: Workspace, target: int, lowest: float) -> float:
    """ΔS for `work.bundle`. A search with shortlists gives up on a move that is far behind at the lower levels."""
    return move_delta_below(level, work.bundle, work.spare, target, lowest + _FAR_BEHIND if batch.listed else math.inf)


@inline
def committed(batch: Batch, level: Level, delta: float) -> bool:
    """Note a move that was made. Returns whether the kernel must now stop, for the partition to be rebuilt."""
    batch.changes += 1
    batch.change += delta
    return needs_rebuild(level)


Proposer = Callable[[Level, Workspace, Batch, int, int], None]


class Team:
    def __init__(self, graph: Graph, threads: int) -> None:
        self.settings = MoveSettings()
        self.work = Workspace(graph, self.settings)
        self.batch = Batch(sides=np.zeros(graph.n_nodes + 1, np.int32))
        self.threads = threads
        self._graph = graph
        self._others: list[Workspace] = []
        self._pool: ThreadPoolExecutor | None = None

    @property
    def evaluations(self) -> int:
        return sum(work.evaluations for work in (self.work, *self._others))

    def prepare(self, subjects: np.ndarray, seed: int, trials: int) -> Batch:
        batch = self.batch
        batch.subjects, batch.seed, batch.trials, batch.changes, batch.change = subjects, seed, trials, 0, 0.0
        batch.listed, batch.least_share = 0, 0.0
        batch.targets, batch.deltas = np.full(len(subjects), -1, np.int32), np.zeros(len(subjects))
        return batch

    def propose(self, proposer: Proposer, level: Level, start: int, stop: int, effort: float) -> None:
        helpers = int(min(self.threads, stop - start, effort // _WORTH_SHARING)) - 1
        if helpers < 1:
            proposer(level, self.work, self.batch, start, stop)
            return
        self._pool = self._pool or ThreadPoolExecutor(self.threads - 1, thread_name_prefix="sbmviz-fit")
        while len(self._others) < helpers:
            self._others.append(Workspace(self._graph, self.settings))
        size = -((start - stop) // (_CHUNKS_PER_THREAD * (helpers + 1)))
        chunks = iter(range(start, stop, size))

        def serve(work: Workspace) -> None:
            for first in chunks:
                proposer(level, work, self.batch, first, min(first + size, stop))

        futures = [self._pool.submit(serve, work) for work in self._others[:helpers]]
        try:
            serve(self.work)
        finally:
            # Also after Ctrl-C: nothing may change the partition while a thread reads it.
            errors = [future.exception() for future in futures if not future.cancel()]
        for error in filter(None, errors):
            raise error

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown()
            self._pool = None
