"""A Markov chain over a partition, driven in calls of bounded length."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.moves.sweep import Run, advance
from sbm_engine.moves.workspace import MERGE, SPLIT, Settings, Workspace, usable_epsilon
from sbm_engine.partitions import count_groups
from sbm_engine.state.partition import Partition

# About five milliseconds.
EFFORT = 1_500_000


class Sweeps(NamedTuple):
    entropy: np.ndarray
    n_groups: np.ndarray
    level_groups: np.ndarray
    labels: np.ndarray | None


class Sampler:
    def __init__(self, partition: Partition, state: int, *, fixed: bool, work: Workspace | None = None) -> None:
        self.partition = partition
        self.work = work or Workspace(partition.graph, Settings())
        self.work.rng.state, self.work.settings.fixed = state, fixed
        n_nodes = partition.graph.n_nodes
        self.run = Run(
            entropy=partition.entropy(),
            forced=-1,
            attempts=np.zeros(4),
            acceptances=np.zeros(4),
            sizes=np.zeros(2 * n_nodes, np.int64),
            best=np.zeros(n_nodes * len(partition.stack), np.int32),
        )
        self.set_best(partition.levels(), self.run.entropy)
        self._prepare(0, False)

    def tune(self, propensities: Sequence[float], **values: Any) -> None:
        settings = self.work.settings
        for name, value in values.items():
            setattr(settings, name, value)
        settings.epsilon = usable_epsilon(settings.epsilon)
        settings.propensities = np.asarray(propensities) / max(propensities)
        with np.errstate(divide="ignore", invalid="ignore"):
            settings.log_split_odds = np.log(propensities[SPLIT]) - np.log(propensities[MERGE])

    def sweep(self, count: int, keep_labels: bool = False, deadline: float = math.inf) -> None:
        """Run until `count` sweeps are done or `time.monotonic()` passes the deadline. `recorded` has the result."""
        for _ in self.sweeping(count, keep_labels):
            if time.monotonic() >= deadline:
                break

    def sweeping(self, count: int, keep_labels: bool = False) -> Iterator[None]:
        self._prepare(count, keep_labels)
        while self.run.finished < count:
            self._advance()
            yield

    def recorded(self) -> Sweeps:
        run, count = self.run, self.run.finished
        labels = run.labels.reshape(-1, self.partition.graph.n_nodes)[:count] if self._keeps_labels else None
        by_level = run.effective_groups.reshape(-1, len(self.partition.stack))
        return Sweeps(run.entropies[:count].copy(), run.n_groups[:count].copy(), by_level[:count].copy(), labels)

    def attempt(self, kind: int) -> int:
        """One proposal at the lowest level, with the workspace's record filled in. Returns its outcome."""
        record = self.work.record
        record.explain, record.n_stages, record.strategy = True, 0, -1
        record.item = record.neighbour = record.source = record.target = -1
        record.delta = record.log_forward = record.log_reverse = math.nan
        record.stages = np.empty((self.work.settings.staging_sweeps + 2) * self.partition.graph.n_nodes, np.int32)
        self._prepare(1, False)
        self.run.forced = kind
        try:
            self._advance()
        finally:
            self.run.forced, record.explain = -1, False
        return self.run.outcome

    def best(self) -> list[np.ndarray]:
        levels, start, count = [], 0, self.partition.graph.n_nodes
        for _ in self.partition.stack:
            levels.append(self.run.best[start : start + count].copy())
            start, count = start + count, count_groups(levels[-1])
        return levels

    def set_best(self, levels: Sequence[np.ndarray], entropy: float) -> None:
        joined = np.concatenate(levels)
        self.run.best[: len(joined)], self.run.best_entropy = joined, entropy

    def position(self) -> dict[str, Any]:
        """With the partition's labels and orders, all that is needed to go on exactly."""
        run = self.run
        return {
            "random_state": self.work.rng.state,
            "entropy": run.entropy,
            "level": run.depth,
            "proposals": run.done,
            "evaluations": self.work.evaluations,
            "attempts": run.attempts.tolist(),
            "acceptances": run.acceptances.tolist(),
        }

    def resume(self, position: Mapping[str, Any]) -> None:
        run = self.run
        if not 0 <= position["level"] < max(1, len(self.partition.stack) - 1):
            raise ValueError("its sweep stands at a level that does not exist")
        if position["proposals"] < 0:
            raise ValueError("its count of proposals is negative")
        if not math.isclose(position["entropy"], run.entropy, rel_tol=1e-6, abs_tol=1e-3):
            raise ValueError("its entropy does not match its groups")
        self.work.rng.state, run.entropy = position["random_state"], position["entropy"]
        run.depth, run.done, self.work.evaluations = position["level"], position["proposals"], position["evaluations"]
        run.attempts[:], run.acceptances[:] = position["attempts"], position["acceptances"]

    def _prepare(self, count: int, keep_labels: bool) -> None:
        run, self._keeps_labels = self.run, keep_labels
        run.finished, run.entropies, run.n_groups = 0, np.empty(count), np.empty(count, np.int64)
        run.effective_groups = np.empty(count * len(self.partition.stack))
        run.labels = np.empty(count * self.partition.graph.n_nodes * keep_labels, np.int32)

    def _advance(self) -> None:
        # Asked before each call rather than told after it, so that Ctrl-C cannot lose the answer.
        self.partition.make_room()
        advance(self.partition.bottom, self.work, self.run, EFFORT)
