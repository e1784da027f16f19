"""The staged split and its Gibbs sweeps (Peixoto 2020, Eqs. 29 to 32).

A first guess divides the pooled items by one of three strategies, and M Gibbs sweeps refine it. The result is the
staged split. A proposal is one more sweep from there, so the chance of any division is a product over the items.

Nothing here reads `division.before`. The chain is exact only if the staged split depends on the merged group alone.
"""

import math

from sbm_engine.jit import Ints, inline, routine
from sbm_engine.models.fast_math import rough_exp
from sbm_engine.models.terms import noinline_log
from sbm_engine.moves.division import POOL, Division, arrange, refresh_side, remember, transfer
from sbm_engine.moves.division_cost import coalescence_correction, transfer_delta
from sbm_engine.moves.workspace import TOLERANCE, Workspace
from sbm_engine.state.extension import gather_pins
from sbm_engine.state.level import Level, has_pins
from sbm_engine.state.rng import below, uniform

RANDOM, SPREADING, COALESCENCE = range(3)
_LARGEST_EXPONENT = 200.0
# A term this far below another vanishes from their sum in double precision.
_NEGLIGIBLE = 40.0


@inline
def pass_effort(level: Level, division: Division) -> int:
    """The effort of one pass over the items. Pooling them and the first guess together cost about four passes."""
    each = 12 + (4 * division.n_columns if level.terms.cell_kind else 0)
    return each * division.size + division.starts[2 * division.size] // 2


@inline
def _odds_against(beta: float, delta: float) -> float:
    """exp(β ΔS), roughly. The error does no harm, because the same odds both draw a division and give its chance."""
    exponent = beta * delta if beta != math.inf else math.copysign(_LARGEST_EXPONENT, delta + TOLERANCE)
    return rough_exp(exponent if abs(exponent) < _LARGEST_EXPONENT else math.copysign(_LARGEST_EXPONENT, exponent))


@routine
def _put(level: Level, work: Workspace, number: int, side: int) -> None:
    source = work.division.sides[number]
    transfer(work.division, level, number, side)
    refresh_side(work.division, level, source)
    refresh_side(work.division, level, side)


@inline
def _odds_of_staying(level: Level, work: Workspace, number: int) -> float:
    """The odds of staying against changing sides. They are reused for as long as no item has moved."""
    division = work.division
    if division.odds_versions[number] != division.version:
        delta = transfer_delta(division, level, work.bundle, number, 1 - division.sides[number])
        division.odds[number] = _odds_against(work.settings.beta, delta)
        division.odds_versions[number] = division.version
        work.evaluations += 1
    return division.odds[number]


@routine
def _note_stage(work: Workspace) -> None:
    """Keep the sides for `Chain.step` to show."""
    report, size = work.report, work.division.size
    if report.explain and (report.n_stages + 1) * size <= len(report.stages):
        for number in range(size):
            report.stages[report.n_stages * size + number] = work.division.sides[number]
        report.n_stages += 1


@routine
def gibbs_sweep(level: Level, work: Workspace, goal: Ints, swap: int, floor: float) -> float:
    """One Gibbs sweep that never empties a side or moves a pinned node. Returns the log of its probability.

    With `swap` at -1 the sweep is random. With 0 it is forced to end in `goal`, and with 1 in the complement of `goal`.
    A forced sweep returns -∞ once its log probability falls below `floor`.
    """
    division = work.division
    logged, chance, pinning = 0.0, 1.0, has_pins(level)
    work.effort += pass_effort(level, division)
    for number in range(division.size):
        side = division.sides[number]
        flips = swap >= 0 and goal[number] ^ swap != side
        if division.side_sizes[side] == 1 or (pinning and level.graph.pins[division.items[number]] >= 0):
            if flips:
                return -math.inf
            continue
        odds = _odds_of_staying(level, work, number)
        if swap < 0:
            flips = uniform(work.rng) * (1 + odds) < 1
        chance *= (1.0 if flips else odds) / (1 + odds)
        if chance < 1e-20:
            logged, chance = logged + noinline_log(chance), 1.0
            if logged < floor:
                return -math.inf
        if flips:
            _put(level, work, number, 1 - side)
    return logged + math.log(chance)


@routine
def draw_sweep(level: Level, work: Workspace) -> float:
    log_chance = gibbs_sweep(level, work, work.division.sides, -1, -math.inf)
    _note_stage(work)
    return log_chance


@routine
def prestage(level: Level, work: Workspace, strategy: int) -> None:
    """The first guess: empty the pool onto the two sides."""
    division = work.division
    work.effort += 4 * pass_effort(level, division)
    first = 1 + below(work.rng, division.size - 1) if strategy == RANDOM else 0
    for number in range(division.size):
        if strategy == RANDOM:
            # Selection sampling, so that the sides do not follow the order of the sweeps.
            side = int(below(work.rng, division.size - number) >= first - division.side_sizes[0])
            transfer(division, level, number, side)
            continue
        side = number
        if number > 1:
            delta = 0.0
            for option in range(2):
                cost = transfer_delta(division, level, work.bundle, number, option)
                if strategy == COALESCENCE:
                    cost += coalescence_correction(division, level, number, option)
                delta = cost - delta
            side = int(uniform(work.rng) * (1 + _odds_against(work.settings.beta, delta)) < 1)
            work.evaluations += 2
        _put(level, work, number, side)
    if has_pins(level):
        gather_pins(division, level)
    for side in range(POOL + 1):
        refresh_side(division, level, side)
    work.report.strategy = strategy
    _note_stage(work)


@routine
def refine_guess(level: Level, work: Workspace, sweeps: int, until_still: bool) -> None:
    division = work.division
    division.staging = level.extended and level.extension.has_covariates
    for _ in range(sweeps):
        version = division.version
        draw_sweep(level, work)
        if until_still and division.version == version:
            break
    # Odds from shortcuts must not be reused by a sweep whose chance enters the Hastings ratio.
    division.version += division.staging
    division.staging = False


@routine
def stage(level: Level, work: Workspace) -> None:
    """Make a staged split of the pool, and keep it in `division.staged`."""
    prestage(level, work, below(work.rng, 3))
    refine_guess(level, work, work.settings.staging_sweeps, False)
    remember(work.division, work.division.staged)


@routine
def log_split_chance(level: Level, work: Workspace, goal: Ints, direct: float) -> float:
    """The chance that a sweep from the staged split ends in `goal` or its complement, which is the same division.

    `direct` is the log chance of `goal` itself, or NaN if that is not known yet.
    """
    division = work.division
    known, first = (-math.inf, 0) if math.isnan(direct) else (direct, 1)
    differing = 0
    for number in range(division.size):
        differing += division.staged[number] ^ goal[number]
    # The likelier of the two goes first, so that the other can be given up early.
    turn = int(first == 0 and 2 * differing > division.size)
    for swap in range(first, 2):
        arrange(division, level, division.staged)
        more = gibbs_sweep(level, work, goal, swap ^ turn, known - _NEGLIGIBLE)
        if more > -math.inf:
            known = max(known, more) + math.log1p(math.exp(-abs(known - more)))
    return known
