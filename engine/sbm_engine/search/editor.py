"""The passes from which every search is built. Each is a generator that yields after a few milliseconds' work."""

import math
from collections.abc import Sequence

import numpy as np

from sbm_engine.chunked_sweeps import Pass, Stepwise
from sbm_engine.moves.workspace import usable_epsilon
from sbm_engine.search.batch import Batch, Proposer, Team
from sbm_engine.search.clump_moves import commit_clump_moves, propose_clump_moves
from sbm_engine.search.dissolutions import FEW_NODES, dissolve_groups
from sbm_engine.search.estimates import Estimates
from sbm_engine.search.group_merges import commit_merges, link_merges, propose_merges
from sbm_engine.search.item_moves import commit_item_moves, propose_item_moves
from sbm_engine.search.redivisions import commit_divisions, propose_divisions
from sbm_engine.state.clumps import Clumps
from sbm_engine.state.extension import Constraints
from sbm_engine.state.partition import Partition
from sbm_engine.state.rng import draw_state

_BLOCK_EFFORT = 3_000_000
_UNGUIDED_TRIALS = 12
_DISSOLVED_AT_ONCE = 64
# Only this share of the groups is divided afresh, unless there are few.
_ALIKE, _FEW_GROUPS = 0.4, 10


class Editor:
    """A partition, its running entropy, and the threads and random numbers that work on it."""

    def __init__(self, partition: Partition, team: Team, generator: np.random.Generator) -> None:
        self.partition, self.team, self.generator = partition, team, generator
        self.entropy = partition.entropy()
        self.shortlists = False  # candidates come from estimates, and not only as the paper draws them
        self.unguided = False  # the edges are so uninformative that neighbours are no guide to a node's group

    def has_shortlists(self, depth: int) -> bool:
        partition = self.partition
        guided = len(partition.graph.edges) > 0 and not (self.unguided and depth == 0)
        return self.shortlists and guided and not partition.model.cells_use_sizes

    @property
    def trusts_shortlists(self) -> bool:
        """Whether estimates see all that a node's group depends on, so that no candidates need be drawn."""
        return self.has_shortlists(0) and not self.partition.graph.covariates.count

    def assign(self, levels: Sequence[np.ndarray], kept: int = 0) -> None:
        partition = self.partition
        below = self.entropy - partition.entropy_from(kept) if kept else 0.0
        partition.assign(levels, kept=kept)
        self.entropy = below + partition.entropy_from(kept) if kept else partition.entropy()

    def recover(self) -> None:
        """After a pass was cut off, perhaps between a commit and its bookkeeping."""
        self.partition.make_room()
        self.entropy = self.partition.entropy()

    def count(self, depth: int) -> int:
        return self.partition.stack[depth].n_groups

    def move_items(
        self, depth: int, beta: float, trials: int, epsilon: float, *, fixed: bool, least_share: float = 0.0
    ) -> Pass:
        self._tune(beta, epsilon, fixed)
        items = self._groups(depth - 1) if depth else np.arange(self.partition.graph.n_nodes)
        if self.unguided and not depth:
            trials = _UNGUIDED_TRIALS * (1 if fixed or self.partition.graph.n_similar else 3)
        self._prepare(items, trials).least_share = least_share
        self._shortlist(depth, 1)
        yield from self._run(propose_item_moves, commit_item_moves, depth, trials)

    def move_clumps(self, clumps: Clumps, beta: float, trials: int) -> Pass:
        self.team.settings.beta = beta
        self._prepare(np.flatnonzero(np.diff(clumps.starts[:-1]) > 1), trials).clumps = clumps
        self._shortlist(0, 1)
        yield from self._run(propose_clump_moves, commit_clump_moves, 0, 2)

    def merge_downhill(self, depth: int, trials: int, epsilon: float) -> Pass:
        """Make the merges that lower the entropy, best first."""
        batch = yield from self._rank_merges(depth, trials, epsilon, listing=True)
        self._commit(commit_merges, depth, 0, int((batch.deltas < 0).sum()))

    def dissolve(self, trials: int) -> Pass:
        """Remove groups of the lowest level where that lowers S, smallest first, whatever their parents."""
        self._tune(math.inf, 1.0, False)
        groups = self._groups(0)
        batch = self._prepare(groups[np.argsort(self.partition.bottom.members.sizes[groups], kind="stable")], trials)
        batch.steps = np.zeros(3 * (FEW_NODES + len(self.partition.stack)), np.int32)
        self._shortlist(0, 2)
        for start in range(0, len(groups), _DISSOLVED_AT_ONCE):
            if self._commit(dissolve_groups, 0, start, min(start + _DISSOLVED_AT_ONCE, len(groups))):
                return
            yield

    def merge_down_to(self, depth: int, n_groups: int, trials: int, epsilon: float) -> Pass:
        """Make the cheapest merges. It may stop short of `n_groups`, but makes at least one."""
        batch = yield from self._rank_merges(depth, trials, epsilon)
        level, levels = self.partition.stack[depth], self.partition.levels()
        constraints = level.extension.constraints.copy() if level.extended else Constraints()
        link_merges(level, batch, constraints, level.n_groups - n_groups)
        kept, renamed = np.unique(level.places[batch.sides[self._groups(depth)]], return_inverse=True)
        levels[depth] = renamed[levels[depth]]
        if level.has_above:
            levels[depth + 1] = levels[depth + 1][kept]
        self.assign(levels, depth)

    def split(self, depth: int, beta: float, sweeps: int, leniency: float, slack: float) -> Pass:
        groups = self._groups(depth)
        groups = groups[self.partition.stack[depth].members.sizes[groups] > 1]
        self.team.batch.leniency, self.team.batch.slack = leniency, slack
        yield from self._divide(depth, groups, groups, beta, sweeps)

    def redivide(self, depth: int, beta: float, sweeps: int, trials: int) -> Pass:
        """Pair up the most similar groups, and divide each pair afresh."""
        batch = yield from self._rank_merges(depth, trials, 0.0)
        taken, pairs, count = {-1}, [], len(batch.subjects)
        for index in self.generator.permutation(max(min(count, _FEW_GROUPS), int(_ALIKE * count))):
            pair = int(batch.subjects[index]), int(batch.targets[index])
            if taken.isdisjoint(pair):
                taken.update(pair)
                pairs.append(pair)
        first, second = np.array(pairs).reshape(-1, 2).T
        yield from self._divide(depth, first, second, beta, sweeps)

    def _divide(self, depth: int, first: np.ndarray, second: np.ndarray, beta: float, sweeps: int) -> Pass:
        self.team.settings.beta = beta
        self._prepare(first, sweeps).targets = second
        yield from self._run(propose_divisions, commit_divisions, depth, sweeps)

    def _rank_merges(self, depth: int, trials: int, epsilon: float, *, listing: bool = False) -> Stepwise[Batch]:
        """Where many merges are made at once, drawn partners do better: the best ones would chain into giant groups."""
        self._tune(math.inf, epsilon, False)
        batch = self._prepare(self._groups(depth), trials)
        if (listing or depth) and self.count(depth) > trials + 1:
            self._shortlist(depth, 2)
            # A group that links as no other does finds none on a sparse list, so some partners are always drawn.
            batch.trials = 2 if depth and batch.listed else trials
        graph = self.partition.graph
        share = min(1.0, self.count(depth) ** 2 / (len(graph.links) + graph.n_nodes))
        yield from self._run(propose_merges, None, depth, trials * share)
        order = np.argsort(batch.deltas, kind="stable")
        batch.subjects, batch.targets, batch.deltas = batch.subjects[order], batch.targets[order], batch.deltas[order]
        return batch

    def _run(self, proposer: Proposer, committer: Proposer | None, depth: int, passes: float) -> Pass:
        graph, count = self.partition.graph, len(self.team.batch.subjects)
        each = 8 * self.count(depth - 1) * self.count(depth) if depth else len(graph.links) + 8 * graph.n_nodes
        effort = passes * each
        size = max(16, math.ceil(count * _BLOCK_EFFORT / max(effort, _BLOCK_EFFORT)))
        for start in range(0, count, size):
            stop = min(start + size, count)
            self.team.propose(proposer, self.partition.stack[depth], start, stop, effort * (stop - start) / count)
            # A rebuild renumbers the groups, which makes the rest of the batch meaningless.
            if committer is not None and self._commit(committer, depth, start, stop):
                return
            yield

    def _commit(self, committer: Proposer, depth: int, start: int, stop: int) -> bool:
        batch = self.team.batch
        batch.change = 0.0
        committer(self.partition.stack[depth], self.team.work, batch, start, stop)
        self.entropy += batch.change
        return self.partition.make_room()

    def _shortlist(self, depth: int, listed: int) -> None:
        """Let each subject of the batch have this many candidates from estimates, where those mean anything."""
        if self.has_shortlists(depth):
            batch = self.team.batch
            batch.estimates = Estimates(self.partition.stack[depth], self.team.work.bundle)
            batch.listed = listed * (2 if batch.estimates.rough else 1)
            if depth or self.trusts_shortlists:
                batch.trials = 0

    def _groups(self, depth: int) -> np.ndarray:
        return self.partition.stack[depth].groups[: self.count(depth)].copy()

    def _prepare(self, subjects: np.ndarray, trials: int) -> Batch:
        return self.team.prepare(subjects, draw_state(self.generator), trials)

    def _tune(self, beta: float, epsilon: float, fixed: bool) -> None:
        settings = self.team.settings
        settings.beta, settings.epsilon, settings.fixed = beta, usable_epsilon(epsilon), fixed
