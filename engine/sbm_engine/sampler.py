"""A Markov chain over a partition, driven in calls of bounded length."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sbm_engine.moves.catalog import MOVES
from sbm_engine.moves.sweep import SweepProgress, run_sweeps
from sbm_engine.moves.workspace import MoveSettings, Workspace, usable_epsilon
from sbm_engine.partitions import count_groups
from sbm_engine.state.partition import Partition

# The work of one call to the kernel, in links read: about five milliseconds.
EFFORT = 1_500_000


class Sampler:
    def __init__(self, partition: Partition, state: int, *, fixed: bool, work: Workspace | None = None) -> None:
        self.partition = partition
        self.work = work or Workspace(partition.graph, MoveSettings())
        self.work.rng.state, self.work.settings.fixed = state, fixed
        n_nodes = partition.graph.n_nodes
        self.progress = SweepProgress(
            entropy=partition.entropy(),
            forced=-1,
            attempts=np.zeros(len(MOVES)),
            acceptances=np.zeros(len(MOVES)),
            sizes=np.zeros(2 * n_nodes, np.int64),
            best=np.zeros(n_nodes * len(partition.stack), np.int32),
        )
        self.set_best(partition.levels(), self.progress.entropy)
        self._prepare(0, False)

    def tune(self, propensities: Mapping[str, float], **values: Any) -> None:
        """Set the fields of `MoveSettings`. A move that is left out of `propensities` is never made."""
        settings = self.work.settings
        for name, value in values.items():
            setattr(settings, name, value)
        settings.epsilon = usable_epsilon(settings.epsilon)
        settings.propensities = np.array([propensities.get(name, 0) for name in MOVES]) / max(propensities.values())
        with np.errstate(divide="ignore", invalid="ignore"):
            settings.log_split_odds = np.log(propensities.get("split", 0)) - np.log(propensities.get("merge", 0))

    def sweep(self, count: int, keep_labels: bool = False, deadline: float = math.inf) -> None:
        """Run until `count` sweeps are done or `time.monotonic()` passes the deadline. `recorded` has the result."""
        for _ in self.sweeping(count, keep_labels):
            if time.monotonic() >= deadline:
                break

    def sweeping(self, count: int, keep_labels: bool = False) -> Iterator[None]:
        self._prepare(count, keep_labels)
        while self.progress.finished < count:
            self._advance()
            yield

    def recorded(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray | None]:
        """By sweep: the entropy, B, B_e at each level and, if they were kept, the labels."""
        progress, count = self.progress, self.progress.finished
        labels = progress.labels.reshape(-1, self.partition.graph.n_nodes)[:count] if self._keeps_labels else None
        by_level = progress.effective_groups.reshape(-1, len(self.partition.stack))
        return (progress.entropies[:count].copy(), progress.n_groups[:count].copy(), by_level[:count].copy(), labels)

    def attempt(self, kind: str) -> int:
        """One proposal at the lowest level, with the workspace's report filled in. Returns its outcome."""
        report = self.work.report
        report.explain, report.n_stages, report.strategy = True, 0, -1
        report.item = report.neighbour = report.source = report.target = -1
        report.delta = report.log_forward = report.log_reverse = math.nan
        report.stages = np.empty((self.work.settings.staging_sweeps + 2) * self.partition.graph.n_nodes, np.int32)
        self._prepare(1, False)
        self.progress.forced = list(MOVES).index(kind)
        try:
            self._advance()
        finally:
            self.progress.forced, report.explain = -1, False
        return self.progress.outcome

    def best(self) -> list[np.ndarray]:
        levels, start, count = [], 0, self.partition.graph.n_nodes
        for _ in self.partition.stack:
            levels.append(self.progress.best[start : start + count].copy())
            start, count = start + count, count_groups(levels[-1])
        return levels

    def set_best(self, levels: Sequence[np.ndarray], entropy: float) -> None:
        joined = np.concatenate(levels)
        self.progress.best[: len(joined)], self.progress.best_entropy = joined, entropy

    def position(self) -> dict[str, Any]:
        """With the partition's labels and orders, all that is needed to go on exactly."""
        progress = self.progress
        return {
            "random_state": self.work.rng.state,
            "entropy": progress.entropy,
            "level": progress.depth,
            "proposals": progress.done,
            "evaluations": self.work.evaluations,
            "attempts": progress.attempts.tolist(),
            "acceptances": progress.acceptances.tolist(),
        }

    def resume(self, position: Mapping[str, Any]) -> None:
        progress = self.progress
        if not 0 <= position["level"] < max(1, len(self.partition.stack) - 1):
            raise ValueError("its sweep stands at a level that does not exist")
        if position["proposals"] < 0:
            raise ValueError("its count of proposals is negative")
        if not math.isclose(position["entropy"], progress.entropy, rel_tol=1e-6, abs_tol=1e-3):
            raise ValueError("its entropy does not match its groups")
        self.work.rng.state, progress.entropy = position["random_state"], position["entropy"]
        progress.depth, progress.done, self.work.evaluations = (
            position["level"],
            position["proposals"],
            position["evaluations"],
        )
        # A chain that was saved before a kind of move existed has no counts for it.
        known = len(position["attempts"])
        progress.attempts[:known], progress.acceptances[:known] = position["attempts"], position["acceptances"]

    def _prepare(self, count: int, keep_labels: bool) -> None:
        progress, self._keeps_labels = self.progress, keep_labels
        progress.finished, progress.entropies, progress.n_groups = 0, np.empty(count), np.empty(count, np.int64)
        progress.effective_groups = np.empty(count * len(self.partition.stack))
        progress.labels = np.empty(count * self.partition.graph.n_nodes * keep_labels, np.int32)

    def _advance(self) -> None:
        # Room is checked before each call and not after it, so that Ctrl-C in between cannot skip a rebuild.
        self.partition.make_room()
        run_sweeps(self.partition.bottom, self.work, self.progress, EFFORT)
