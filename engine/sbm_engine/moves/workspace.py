"""What a move needs beside the partition: settings, scratch memory, and a report of what happened.

The Metropolis-Hastings rule is here too. Each move draws its uniform number first, so that `hopeless` can reject it on
a bound before the expensive part of its Hastings ratio is known.
"""

import math

import numpy as np

from sbm_engine.jit import Floats, Ints, Singles, Struct, inline
from sbm_engine.jit.simd import SIMD_WIDTH, aligned_zeros
from sbm_engine.moves.division import Division
from sbm_engine.state.bundle import Bundle
from sbm_engine.state.clumps import Clumps
from sbm_engine.state.graph import Graph
from sbm_engine.state.level import Level
from sbm_engine.state.lookalikes import Lookalikes
from sbm_engine.state.rng import Rng

# A smaller fall in entropy is rounding, and chasing it could cycle.
TOLERANCE = 1e-8


class MoveSettings(Struct):
    epsilon: float
    beta: float
    new_group: float
    staging_sweeps: int
    heat_bath: bool
    fixed: bool
    propensities: Floats  # in the order of catalog.MOVES
    log_split_odds: float  # ln(ω_split / ω_merge)
    informed: bool  # look-alike moves are on, so look-alikes also suggest which groups to merge
    skipped_share: float  # the share of the moves of whole groups that is skipped


def usable_epsilon(epsilon: float) -> float:
    """Beyond this, ε B overflows and the proposals are uniform anyway."""
    return math.inf if epsilon > 1e100 else epsilon


class MoveReport(Struct):
    """The last proposal. With `explain` set, no shortcut leaves a field out and the stages of a split are kept."""

    explain: bool
    item: int
    neighbour: int
    by_lookalike: bool  # `neighbour` is a look-alike of the item
    source: int
    target: int
    delta: float
    log_forward: float
    log_reverse: float
    strategy: int
    n_stages: int
    stages: Ints


class Workspace(Struct):
    """One per thread. Several may price moves on one partition at once."""

    settings: MoveSettings
    report: MoveReport
    rng: Rng
    bundle: Bundle
    spare: Bundle
    division: Division
    clumps: Clumps  # these two are set only for the moves that use them
    lookalikes: Lookalikes
    weights: Floats  # by group
    scores: Singles  # these three are for a shortlist
    row_starts: Ints
    factors: Singles
    candidates: Ints
    effort: int  # roughly the links read, to bound the length of a call and to count work without a clock
    clumps_moved: int  # of more than one node
    evaluations: int  # of ΔS

    def __init__(self, graph: Graph, settings: MoveSettings) -> None:
        self.settings, self.report, self.rng = settings, MoveReport(), Rng()
        self.bundle, self.spare, self.division = Bundle(graph), Bundle(graph), Division(graph)
        self.weights, self.candidates = np.zeros(graph.n_nodes + 1), np.zeros(graph.n_nodes + 1, np.int32)
        self.scores = aligned_zeros(graph.n_nodes + 1 + SIMD_WIDTH)
        rows = len(self.bundle.keys) + graph.n_classes + 8
        self.row_starts, self.factors = np.empty(rows, np.int32), np.empty(rows, np.float32)


@inline
def count_is_fixed(level: Level, work: Workspace) -> bool:
    """`n_groups` binds the lowest level only."""
    return work.settings.fixed and not level.has_below


@inline
def hopeless(work: Workspace, log_uniform: float, delta: float, best_log_ratio: float) -> bool:
    """Whether a move fails even with the most favourable proposal ratio, so that the true one is not needed."""
    if work.report.explain:
        return False
    if work.settings.beta == math.inf:
        return delta > -TOLERANCE
    return log_uniform >= best_log_ratio - work.settings.beta * delta


@inline
def accepts(work: Workspace, log_uniform: float, delta: float, log_forward: float, log_reverse: float) -> bool:
    """The Metropolis-Hastings rule. At β = ∞ only a fall in entropy counts."""
    report = work.report
    report.delta, report.log_forward, report.log_reverse = delta, log_forward, log_reverse
    if work.settings.beta == math.inf:
        return delta <= -TOLERANCE
    return log_uniform < log_reverse - log_forward - work.settings.beta * delta
