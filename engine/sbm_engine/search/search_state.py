"""One search: its options, the partition being worked on, and the best one so far."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sbm_engine.models.catalog import OBJECTIVES, Objective
from sbm_engine.models.criteria import penalty
from sbm_engine.models.recount import recount
from sbm_engine.partitions import count_groups, padded
from sbm_engine.search.batch import Team
from sbm_engine.search.editor import Editor
from sbm_engine.state.graph import Graph
from sbm_engine.state.partition import Partition

# Above this many groups, a model whose moves cost O(B) lets a similar one with O(k) moves stand in.
_MOST_PAIRED_GROUPS = 64


@dataclass
class Options:
    sigma: float
    epsilon: float
    merge_trials: int
    between: str
    n_groups: int | None = None
    criterion: str | None = None
    height: int = 1
    start: Sequence[np.ndarray] | None = None
    uniform_starts: bool = False
    steps: int | None = None
    schedule: str | Sequence[float] = "geometric"
    time_limit: float = math.inf


class Found(NamedTuple):
    score: float
    entropy: float
    levels: list[np.ndarray]

    @property
    def n_groups(self) -> int:
        return count_groups(self.levels[0])


def lowest(found: Iterable[Found]) -> Found:
    return min(found, key=lambda each: each.score)


class Job:
    def __init__(
        self, graph: Graph, objective: Objective, options: Options, generator: np.random.Generator, threads: int
    ) -> None:
        self.began = time.monotonic()
        self.graph, self.objective, self.options, self.generator = graph, objective, options, generator
        self.team = Team(graph, threads)
        self.partition = Partition(graph, objective)
        self.editor = Editor(self.partition, self.team, generator)
        self.phase, self.fraction, self.rounds = "agglomerating", 0.0, 0
        self.thorough = True
        self.curve: dict[int, tuple[float, float]] = {}
        self.best: Found | None = None
        # One group is the answer to beat, and what an early stop falls back on.
        if options.n_groups in (None, 1):
            self.keep()
            self.curve.clear()

    def time_spent(self) -> float:
        """As a share of the time limit."""
        return (time.monotonic() - self.began) / max(self.options.time_limit, 1e-9)

    def assign(self, levels: Sequence[np.ndarray]) -> None:
        """Work on these levels under the job's own objective."""
        self.editor.partition = self.partition
        self.editor.assign(padded(levels, self.options.height))

    def assign_flat(self, labels: np.ndarray) -> None:
        """Work on these labels under a flat objective that is cheap at their number of groups."""
        objective = self.objective._replace(nested=False)
        if objective.paired and count_groups(labels) > _MOST_PAIRED_GROUPS:
            objective = OBJECTIVES["dc-uniform" if objective.degree_corrected else "plain"]
        if objective == self.objective:
            self.editor.partition = self.partition
        elif objective != self.editor.partition.objective:
            self.editor.partition = Partition(self.graph, objective)
        self.editor.assign([labels])

    def levels(self) -> list[np.ndarray]:
        return padded(self.editor.partition.levels(), self.options.height)

    def entropy(self) -> float:
        """Under the job's objective, also while a cheaper one stands in for it."""
        if self.editor.partition is self.partition:
            return self.editor.entropy
        if self.objective.nested:
            # A single group above a flat partition adds only the cost of saying so.
            return self.editor.entropy + math.log(self.editor.count(0))
        return recount(self.objective, self.graph.edges, self.graph.directed, self.levels())

    def keep(self) -> Found:
        """Note the present partition in the curve, and keep it if it is the best that the options allow."""
        levels = self.levels()
        score = entropy = self.entropy()
        if self.options.criterion:
            score += penalty(self.options.criterion, self.objective, self.graph.edges, self.graph.directed, levels[0])
        found = Found(score, entropy, levels)
        if score < self.curve.get(found.n_groups, (0, math.inf))[1]:
            self.curve[found.n_groups] = entropy, score
        if self.options.n_groups in (None, found.n_groups) and (self.best is None or score < self.best.score - 1e-7):
            self.best = found
        return found
