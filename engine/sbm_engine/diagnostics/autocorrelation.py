"""The autocorrelation time and effective sample size of one trace."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

SHORTEST_TRACE = 20
# With fewer independent samples than this, the estimate of their number is itself unreliable.
FEWEST_EFFECTIVE = 20
# An entropy kept by adding up changes drifts by about this share without the state having moved.
ROUNDING = 1e-11


class Mixing(NamedTuple):
    """`tau` and `ess` are None when the trace cannot support them, and `remark` then says why."""

    rho: np.ndarray
    tau: float | None
    ess: float | None
    remark: str


def is_constant(values: ArrayLike) -> bool:
    """Whether the values differ by no more than rounding."""
    array = np.asarray(values, dtype=float)
    return array.size == 0 or bool(np.ptp(array) <= ROUNDING * np.abs(array).max())


def autocovariance(values: np.ndarray) -> np.ndarray:
    """By FFT along the last axis, divided by the full length at every lag."""
    length = values.shape[-1]
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(values - values.mean(axis=-1, keepdims=True), padded)
    return fft.irfft(spectrum.real**2 + spectrum.imag**2, padded)[..., :length] / length


def autocorrelation(trace: ArrayLike) -> np.ndarray:
    """The correlation at lags 0, 1, 2 and so on. A constant trace has none, and gives an empty array."""
    values = np.asarray(trace, dtype=float)
    if values.ndim != 1 or not np.isfinite(values).all():
        raise ValueError("A trace must be one row of finite numbers; pass one chain at a time, without NaN.")
    if is_constant(values):
        return np.empty(0)
    covariance = autocovariance(values)
    return covariance / covariance[0]


def leading(keep: np.ndarray) -> int:
    """The number of true entries before the first false one."""
    return len(keep) if keep.all() else int(keep.argmin())


def geyer_sum(rho: np.ndarray, most_pairs: int) -> tuple[float, int]:
    """1 + 2 Σρ by Geyer's initial monotone sequence, and the number of lags in the sum.

    Lags are summed in pairs. The sum stops before the first pair that is not positive, and no pair may exceed an
    earlier one.
    """
    pairs = rho[: 2 * most_pairs].reshape(-1, 2).sum(axis=1)
    kept = pairs[: leading(pairs > 0)]
    return float(2 * np.minimum.accumulate(kept).sum() - 1), 2 * len(kept)


def mixing(trace: ArrayLike) -> Mixing:
    """The correlation time τ* (Peixoto 2014, Eq. 6) and the effective sample size by Geyer's monotone rule."""
    rho = autocorrelation(trace)
    length = np.size(trace)
    if length < SHORTEST_TRACE:
        return Mixing(rho, None, None, "Too few sweeps to measure mixing yet.")
    if not len(rho):
        return Mixing(rho, None, None, "The trace is constant: the chain is either settled or stuck.")
    ess = length / max(geyer_sum(rho, length // 2)[0], 1.0)
    if ess < FEWEST_EFFECTIVE:
        return Mixing(rho, None, None, "The trace is too short for how slowly it changes: run for longer.")
    return Mixing(rho, float(rho[: leading(rho >= 0)].sum()), ess, "")
