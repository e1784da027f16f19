"""One search: its options, the partition being worked on, and the best one so far."""

import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.models.catalog import MODELS, Model
from sbm_engine.models.recount import penalty
from sbm_engine.partitions import count_groups, group_types
from sbm_engine.search.batch import Team
from sbm_engine.search.catalog import DEFAULT_METHOD, METHODS
from sbm_engine.search.editor import Editor
from sbm_engine.search.modularity import Modularity, avoid_themselves
from sbm_engine.state.graph import Graph
from sbm_engine.state.partition import Partition

# Above this many groups, a model whose moves cost O(B) lets a similar one with O(k) moves stand in.
_MOST_GROUPS_AT_FULL_COST = 64
# With fewer nodes and edges, a whole fit takes hundredths of a second, so nothing need be skipped.
_TINY = 5_000
# A real division leaves at least this share of the nodes, or of those of one type, outside their largest group.
REAL_SHARE = 0.2


@dataclass(frozen=True, kw_only=True)
class SearchPlan:
    """The checked options of a fit. It is small, and travels to each restart without the network."""

    model: str
    method: str
    inputs: Mapping[str, Any]  # the columns and pins that the caller makes the graph's extras from
    n_groups: int | None  # of all types together
    criterion: str | None
    height: int  # the number of levels, the top one included
    start: Sequence[np.ndarray] | None
    uniform_starts: bool
    sigma: float
    epsilon: float
    merge_trials: int
    between: str
    steps: int | None
    schedule: str | Sequence[float]
    walk: Mapping[str, Any]  # a chain's default settings, for the methods that run one
    time_limit: float
    seed: np.random.SeedSequence
    restarts: int
    threads: int
    uses_spare_time: bool = True  # a search that is done before its time limit goes on polishing

    @property
    def fixed(self) -> bool:
        """Whether refinement must keep the number of groups."""
        return self.n_groups is not None or self.criterion is not None

    @property
    def search_only(self) -> bool:
        """Whether it does without the chain's kernels and those of the local methods."""
        return METHODS[self.method].agglomerates and self.between != "sample"

    @property
    def walk_epsilon(self) -> float:
        """At ε = 0, which suits agglomeration, a walk could not reach every partition."""
        return self.epsilon or self.walk["epsilon"]


class Solution(NamedTuple):
    score: float
    entropy: float
    levels: list[np.ndarray]
    memberships: np.ndarray | None = None

    @property
    def n_groups(self) -> int:
        return count_groups(self.levels[0])


def lowest(found: Iterable[Solution]) -> Solution:
    return min(found, key=lambda each: each.score)


class SweepMode(Enum):
    """How nodes move between the rounds of agglomeration."""

    QUICK = "a little, as refinement follows"
    THOROUGH = "until they gain next to nothing"
    ANNEALED = "by annealing, for faint groups; refinement then takes longer too"


class SearchState:
    """What the steps of one search share."""

    def __init__(self, graph: Graph, plan: SearchPlan) -> None:
        self.began = time.monotonic()
        self.graph, self.model, self.plan = graph, MODELS[plan.model], plan
        self.rules, self.tiny = graph.rules, len(graph.edges) + graph.n_nodes < _TINY
        self.generator, self.team = np.random.default_rng(plan.seed), Team(graph, plan.threads)
        self.partition = self._partition_under(self.model)
        self.modularity: Modularity | None = None  # if set, moves lower it, and the entropy only chooses the best
        self.editor = Editor(self.partition, self.team, self.generator)
        self.phase, self.fraction, self.rounds = "agglomerating", 0.0, 0
        self.sweep_mode, self.polishing = SweepMode.THOROUGH, False
        self.curve: dict[int, tuple[float, float]] = {}
        # For a nested model, the partitions that were scored before they had upper levels.
        self.flat_curve: dict[int, tuple[float, float]] = {}
        self.best: Solution | None = None
        self.memberships: np.ndarray | None = None  # those of the present partition, if the method has any
        # One group, or as few as the rules allow, is the answer to beat and what an early stop falls back on.
        if plan.n_groups in (None, self.rules.fewest):
            self.keep()
            self.curve.clear()

    def _partition_under(self, model: Model) -> Partition:
        return Partition(self.graph, model, half_edges=self.plan.method != DEFAULT_METHOD)

    def time_spent(self) -> float:
        """As a share of the time limit."""
        return (time.monotonic() - self.began) / max(self.plan.time_limit, 1e-9)

    @property
    def found_no_groups(self) -> bool:
        """Whether the best is one group, or one of each type, though more were allowed."""
        return self.plan.n_groups is None and self.best is not None and self.best.n_groups == self.rules.n_types

    def assign(self, levels: Sequence[np.ndarray]) -> None:
        """Work on these levels under the model that was asked for, or under modularity where that guides it."""
        if self.modularity:
            self.modularity.tune(levels[0])
        self.editor.partition = self.modularity or self.partition
        self.editor.assign(self.rules.padded(levels, self.plan.height))

    def assign_flat(self, labels: np.ndarray) -> None:
        """Work on these labels under a flat model that is cheap at their number of groups."""
        if self.modularity:
            self.assign([labels])
            return
        model = replace(self.model, nested=False)
        if model.cells_use_sizes and count_groups(labels) > _MOST_GROUPS_AT_FULL_COST:
            model = MODELS["dc-uniform" if model.degree_corrected else "plain"]
        if model == self.model:
            self.editor.partition = self.partition
        elif model != self.editor.partition.model:
            self.editor.partition = self._partition_under(model)
        self.editor.assign([labels])

    def levels(self) -> list[np.ndarray]:
        return self.rules.padded(self.editor.partition.levels(), self.plan.height)

    def entropy(self) -> float:
        """Under the model that was asked for, also while a cheaper one stands in for it."""
        if self.editor.partition is self.partition:
            return self.editor.entropy
        if self.modularity:
            self.partition.assign(self.levels())
            return self.partition.entropy()
        if self.model.nested and self.rules.typed:
            counts = self.editor.partition.bottom.extension.constraints.counts
            return self.editor.entropy + self.graph.typed_prior(self.model).cost_of_top(counts)
        if self.model.nested:
            # A single group above a flat partition adds only the cost of saying so.
            return self.editor.entropy + math.log(self.editor.count(0))
        return self.graph.recount(self.model, self.levels())

    def present(self) -> Solution:
        levels = self.levels()
        score = entropy = self.entropy()
        if self.plan.criterion:
            score += penalty(self.plan.criterion, self.model, self.graph.edges, self.graph.directed, levels[0])
        return Solution(score, entropy, levels, self.memberships)

    def keep(self) -> Solution:
        """Note the present partition in the curve, and keep it if it is the best that the options allow."""
        found = self.present()
        if self.modularity and avoid_themselves(self.graph, found.levels[0]):
            return found
        if self.plan.n_groups in (None, found.n_groups) and (self.best is None or found.score < self.best.score - 1e-7):
            self.best = found
        curve = self.flat_curve if self.model.nested and self.editor.partition is not self.partition else self.curve
        if found.score < curve.get(found.n_groups, (0, math.inf))[1] and not self._is_trivial(found):
            curve[found.n_groups] = found.entropy, found.score
        return found

    def _is_trivial(self, found: Solution) -> bool:
        """While one group is best, the next best partitions merely cut off a few nodes. The curve leaves those out."""
        labels, types = found.levels[0], self.rules.types
        if not self.found_no_groups or found.n_groups == self.rules.n_types:
            return False
        largest = np.zeros(self.rules.n_types, np.int64)
        np.maximum.at(largest, group_types([labels], types), np.bincount(labels))
        sizes = np.bincount(types)
        return bool((sizes - largest < REAL_SHARE * sizes).all())


def forced_to(search: SearchState, n_groups: int) -> Solution:
    """For a search stopped before it reached `n_groups`: its largest groups, and the rest as one."""
    labels = search.editor.partition.levels()[0]
    if count_groups(labels) < n_groups:
        labels = np.arange(len(labels))
    levels = search.rules.padded([search.rules.with_count(labels, n_groups)], search.plan.height)
    entropy = search.graph.recount(search.model, levels)
    return Solution(entropy, entropy, levels)
