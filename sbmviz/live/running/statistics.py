"""Measuring the chains' recent sweeps."""

from collections.abc import Mapping

import numpy as np

from sbm_engine.diagnostics.autocorrelation import SHORTEST_TRACE, Mixing, leading, mixing
from sbm_engine.diagnostics.convergence import split_r_hat
from sbmviz.live.running.snapshot import Statistics

BINS = 24
R_HAT_DRAWS = 1000


def measure(
    windows: list[np.ndarray], shown: int, attempts: Mapping[str, int], acceptances: Mapping[str, int]
) -> Statistics:
    """`windows` holds the entropy and B_e of each chain."""
    # The first tenth still remembers the start, or the settings before.
    windows = [window[:, window.shape[1] // 10 :] for window in windows]
    groups = [window[1] for window in windows]
    low, high = min(row.min(initial=np.inf) for row in groups), max(row.max(initial=-np.inf) for row in groups)
    margin = max(0.01 - (high - low), 0) / 2
    span = (low - margin, high + margin) if low <= high else (0, 1)
    histograms = tuple(np.histogram(row, BINS, span)[0] / max(len(row), 1) for row in groups)
    entropy, effective = (_shortened(mixing(row)) for row in windows[shown])
    edges = np.linspace(span[0], span[1], BINS + 1)
    return Statistics(len(groups[shown]), entropy, effective, edges, histograms, _r_hat(groups), attempts, acceptances)


def _shortened(found: Mixing) -> Mixing:
    """Keep the lags up to a little past where the correlation has died away."""
    lags = max(2 * leading(found.rho > 0.02), 20)
    return found._replace(rho=found.rho[: min(lags, len(found.rho) // 2)].copy())


def _r_hat(rows: list[np.ndarray]) -> float | None:
    length = min(map(len, rows))
    if len(rows) < 2 or length < SHORTEST_TRACE:
        return None
    value = split_r_hat([row[-length :: max(length // R_HAT_DRAWS, 1)].round(9) for row in rows])
    return None if np.isnan(value) else value
