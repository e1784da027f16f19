"""Choosing move propensities by a short trial (Peixoto 2020, Sec. III C)."""

import copy
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from sbm_engine.diagnostics.autocorrelation import is_constant, mixing
from sbmviz.aliases import ProgressCallback

if TYPE_CHECKING:
    from sbmviz.inference.chain import Chain

# Merges and splits, then merge-splits, for every N single-node moves; the paper's choice first. None is 0, because a
# trapped chain would win a short trial.
CANDIDATES = ((1.0, 1.0), (0.2, 0.2), (1.0, 0.2), (5.0, 1.0), (1.0, 5.0), (5.0, 5.0), (20.0, 20.0))
TRIAL_SECONDS = 4.0
_TURNS = 4
# A smaller lead over the paper's choice is within the noise of a short trial.
_MARGIN = 1.25


class Tuning(NamedTuple):
    propensities: dict[str, float]
    trials: pd.DataFrame
    remark: str


def tune_propensities(
    chain: "Chain",
    *,
    seconds: float = TRIAL_SECONDS,
    progress: ProgressCallback | None = None,
    turn: Callable[[], AbstractContextManager] = nullcontext,
) -> Tuning:
    """The candidate with the most effective samples per second.

    The trial runs on a copy of the chain, each piece of it inside `turn()`, where a server may queue for a core.
    """
    trial = copy.deepcopy(chain, {id(chain.network): chain.network})
    single = float(chain.network.n_nodes)
    mixes = [{"single": single, "merge": pair, "split": pair, "merge_split": both} for pair, both in CANDIDATES]
    # The first turn is warm-up. Taking turns then spreads what is left of the drift over all candidates.
    piece_seconds = seconds / (len(mixes) * (_TURNS + 1))
    pieces: list[list[np.ndarray]] = [[] for _ in mixes]
    spent = np.zeros(len(mixes))
    for step in range(len(mixes) * (_TURNS + 1)):
        if progress is not None:
            progress(step * piece_seconds / seconds, "Trying moves")
        candidate = step % len(mixes)
        trial.tune(propensities=mixes[candidate])
        began = time.thread_time()
        with turn():
            trace = trial.run(100_000, time_limit=piece_seconds)
        if step >= len(mixes):
            spent[candidate] += time.thread_time() - began
            pieces[candidate].append(np.column_stack([trace.entropy, trace.effective_groups]))
    rates = effective_samples(pieces) / np.maximum(spent, 1e-3)
    return choose(mixes, rates, chain.settings["propensities"])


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
    trials = pd.DataFrame(mixes).assign(ess_per_second=rates)
    best = int(rates.argmax())
    if not rates[best]:
        remark = "The trial was too short to measure mixing on this network, so the propensities stay as they were."
        return Tuning(dict(current), trials, remark)
    if rates[best] < _MARGIN * rates[0]:
        return Tuning(mixes[0], trials, "No mix of moves clearly beat the default, so that one is used.")
    mix = mixes[best]
    remark = (
        f"Merges and splits at {mix['merge']:g} and merge-splits at {mix['merge_split']:g} gave "
        f"{rates[best]:,.0f} effective samples a second, against {rates[0]:,.0f} by default."
    )
    return Tuning(mix, trials, remark)


def _worth(values: np.ndarray, spread: float) -> float:
    ess = mixing(values).ess
    return ess * min(values.var() / spread, 1.0) if ess else 0.0
