"""Choosing move propensities by a short trial (Peixoto 2020, Sec. III C)."""

import copy
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from sbm_engine.diagnostics.autocorrelation import is_constant, mixing
from sbm_engine.moves.catalog import MOVES
from sbmviz.posterior.move_tuning import balanced_mix, opening_mix, tallies_of
from sbmviz.typing import ProgressCallback

if TYPE_CHECKING:
    from sbmviz.inference.chain import Chain

# Merges and splits, then merge-splits, for every N single-node moves; the paper's choice first. None is 0, because a
# trapped chain would win a short trial. They come after the mix of all moves that `sample` would choose.
CANDIDATES = ((1.0, 1.0), (0.2, 0.2), (1.0, 0.2), (5.0, 1.0), (1.0, 5.0), (5.0, 5.0), (20.0, 20.0))
TRIAL_SECONDS = 4.0
_TURNS = 4
# A smaller lead over the first candidate is within the noise of a short trial.
_MARGIN = 1.25
# A mix that shows fewer effective samples may only have been lucky, so it cannot oust the mix of all moves.
_CONVINCING = 50


class Tuning(NamedTuple):
    propensities: dict[str, float]
    trials: pd.DataFrame
    remark: str


def tune_propensities(
    chain: "Chain",
    *,
    seconds: float = TRIAL_SECONDS,
    further: bool = True,
    progress: ProgressCallback | None = None,
    turn: Callable[[], AbstractContextManager] = nullcontext,
) -> Tuning:
    """The candidate with the most effective samples per second. Without `further`, only the paper's moves compete.

    The trial runs on a copy of the chain, each piece of it inside `turn()`, where a server may queue for a core.
    """
    trial = copy.deepcopy(chain, {id(chain.network): chain.network})
    single = float(chain.network.n_nodes)
    mixes = [{"single": single, "merge": pair, "split": pair, "merge_split": both} for pair, both in CANDIDATES]
    if further:
        with turn():
            mixes.insert(0, _balanced(trial, seconds / 10))
    # The first turn is warm-up. Taking turns then spreads what is left of the drift over all candidates.
    piece_seconds = seconds / (len(mixes) * (_TURNS + 1))
    pieces: list[list[np.ndarray]] = [[] for _ in mixes]
    spent = np.zeros(len(mixes))
    for step in range(len(mixes) * (_TURNS + 1)):
        if progress is not None:
            progress(step * piece_seconds / seconds, "Trying moves")
        candidate = step % len(mixes)
        trial.tune(propensities=dict.fromkeys(MOVES, 0.0) | mixes[candidate])
        began = time.thread_time()
        with turn():
            trace = trial.run(100_000, time_limit=piece_seconds)
        if step >= len(mixes):
            spent[candidate] += time.thread_time() - began
            pieces[candidate].append(np.column_stack([trace.entropy, trace.effective_groups]))
    samples = effective_samples(pieces)
    rates = samples / np.maximum(spent, 1e-3)
    if further and samples.max() < _CONVINCING:
        remark = "Mixing is too slow to time on this network, so every kind of move now gets a share of the work."
        return Tuning(mixes[0], _table(mixes, rates), remark)
    return choose(mixes, rates, chain.settings["propensities"])


def _balanced(chain: "Chain", seconds: float) -> dict[str, float]:
    chain.tune(propensities=opening_mix(chain))
    before = tallies_of(chain)
    chain.run(1_000, time_limit=seconds)
    return balanced_mix(chain, tallies_of(chain) - before)


def effective_samples(pieces: list[list[np.ndarray]]) -> np.ndarray:
    """For each candidate's (sweeps, quantities) pieces, the effective samples of the slowest quantity.

    A piece counts only for the share of the whole trial's variance that it covers, so quick jitter inside one mode
    earns little.
    """
    everything = np.concatenate([piece for own in pieces for piece in own])
    totals = []
    for column, values in enumerate(everything.T):
        if not is_constant(values):
            spread = values.var()
            totals.append([sum(_worth(piece[:, column], spread) for piece in own) for own in pieces])
    return np.min(totals, axis=0) if totals else np.zeros(len(pieces))


def choose(mixes: list[dict[str, float]], rates: np.ndarray, current: dict[str, float]) -> Tuning:
    trials, best = _table(mixes, rates), int(rates.argmax())
    if not rates[best]:
        remark = "The trial was too short to measure mixing on this network, so the propensities stay as they were."
        return Tuning(dict(current), trials, remark)
    usual = "the mix of all moves" if "clump" in mixes[0] else "the default"
    if rates[best] < _MARGIN * rates[0]:
        return Tuning(mixes[0], trials, f"Nothing clearly beat {usual}, so that is used.")
    mix = mixes[best]
    remark = (
        f"Merges and splits at {mix['merge']:g} and merge-splits at {mix['merge_split']:g} gave "
        f"{rates[best]:,.0f} effective samples a second, against {rates[0]:,.0f} for {usual}."
    )
    return Tuning(mix, trials, remark)


def _table(mixes: list[dict[str, float]], rates: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(mixes).fillna(0.0).assign(ess_per_second=rates)


def _worth(values: np.ndarray, spread: float) -> float:
    ess = mixing(values).ess
    return ess * min(values.var() / spread, 1.0) if ess else 0.0
