"""Whether several chains agree: rank-normalised split R-hat and bulk ESS (Vehtari et al. 2021)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from sbm_engine.diagnostics.autocorrelation import autocovariance, geyer_sum

FEWEST_DRAWS = 4
_DRIFT = 1e-7


def without_drift(values: np.ndarray) -> np.ndarray:
    """Values that differ only by rounding made equal, since ranks would tell chains apart by their rounding."""
    distinct, codes = np.unique(values, return_inverse=True)
    leads = np.diff(distinct, prepend=-np.inf) > _DRIFT
    return distinct[leads][np.cumsum(leads) - 1][codes].reshape(values.shape)


def split_r_hat(chains: ArrayLike) -> float:
    """The larger of the bulk and the tail R-hat of a (chains, draws) array.

    It is infinite for chains frozen at different values, and NaN if all draws are equal or there are under four.
    """
    halves = _halves(chains)
    if halves is None:
        return math.nan
    folded = np.abs(halves - np.median(halves))
    return float(np.fmax(_r_hat(_normal_scores(halves)), _r_hat(_normal_scores(folded))))


def bulk_ess(chains: ArrayLike) -> float:
    """The effective sample size of a (chains, draws) array; NaN if all draws are equal or there are under four."""
    halves = _halves(chains)
    if halves is None:
        return math.nan
    scores = _normal_scores(halves)
    draws = scores.shape[1]
    covariance = autocovariance(scores).mean(axis=0)
    pooled = covariance[0] + scores.mean(axis=1).var(ddof=1)
    rho = 1 - (covariance[0] * draws / (draws - 1) - covariance) / pooled
    rho[0] = 1
    inflation, lags = geyer_sum(rho, max((draws - 1) // 2, 1) - 1)
    # Half of the first pair left out is added back, which steadies the estimate for antithetic chains.
    inflation += rho[lags] if rho[lags] + rho[lags + 1] >= 0 else max(rho[lags], 0)
    return float(scores.size / max(inflation, 1 / math.log10(scores.size)))


def _halves(chains: ArrayLike) -> np.ndarray | None:
    values = np.atleast_2d(np.asarray(chains, dtype=float))
    if values.ndim != 2 or not np.isfinite(values).all():
        raise ValueError("Chains must be a (chains, draws) array of finite numbers; cut them to one length.")
    if values.shape[1] < FEWEST_DRAWS or not len(values):
        return None
    half = values.shape[1] // 2
    halves = np.vstack([values[:, :half], values[:, -half:]])
    return halves if np.ptp(halves) else None


def _normal_scores(values: np.ndarray) -> np.ndarray:
    _, codes, ties = np.unique(values.ravel(), return_inverse=True, return_counts=True)
    ranks = np.cumsum(ties) - (ties - 1) / 2
    return ndtri((ranks - 3 / 8) / (values.size + 1 / 4))[codes].reshape(values.shape)


def _r_hat(values: np.ndarray) -> float:
    if not np.ptp(values, axis=1).any():
        return math.inf if np.ptp(values) else math.nan
    draws = values.shape[1]
    return math.sqrt(values.mean(axis=1).var(ddof=1) / values.var(axis=1, ddof=1).mean() + (draws - 1) / draws)
