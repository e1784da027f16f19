"""Whether the time that chains spend in each mode measures its probability, or only where they began."""

import math
from typing import NamedTuple

import numpy as np

from sbm_engine.diagnostics.convergence import bulk_ess, split_r_hat

FEWEST_VISITS = 5
LARGEST_SHARE_R_HAT = 1.05
LARGEST_ERROR = 0.05


class Weighing(NamedTuple):
    """Each array has an entry for each mode. `basis` says what the weights rest on, or why they are NaN."""

    shares: np.ndarray
    weights: np.ndarray
    errors: np.ndarray
    basis: str


def weigh(modes: np.ndarray, apart: bool = False) -> Weighing:
    """From the mode of each sample, as a (chains, samples) array. One doubtful share puts all of them in doubt.

    `apart` is the verdict's finding that the chains disagree.
    """
    shares = np.bincount(modes.ravel()) / modes.size
    unknown = np.full(len(shares), math.nan)
    if len(shares) == 1 and apart:
        basis = "No weight is claimed: the samples form no distinct modes, but they have not settled on one either."
        return Weighing(shares, unknown, unknown, basis)
    if len(shares) == 1:
        caution = "with no distinct rival" if len(modes) > 1 else "but they come from one chain, which may be trapped"
        return Weighing(shares, shares, np.zeros(1), f"The samples hold one explanation, {caution}.")
    # A stay counts as a visit only if the chain both came and went, as any other may have been a trap.
    stays = [chain[np.flatnonzero(np.diff(chain)) + 1] for chain in modes]
    visits = np.bincount(np.concatenate([entered[:-1] for entered in stays]), minlength=len(shares))
    crossings = sum(map(len, stays))
    subject = "chains" if len(modes) > 1 else "chain"
    passed = f"{subject} passed between the modes {'once' if crossings == 1 else f'{crossings:,} times'}"
    inside = [(modes == mode).astype(float) for mode in range(len(shares))]
    if not crossings:
        doubt = f"{subject} never passed between the modes, so the shares of the samples only reflect the starts"
    elif visits.min() < FEWEST_VISITS:
        doubt = f"{passed}, but entered and left one of them fewer than {FEWEST_VISITS} times"
    elif not all(split_r_hat(each) <= LARGEST_SHARE_R_HAT for each in inside):
        doubt = f"{passed}, but the shares differ between chains, or between early and late samples"
    elif (errors := np.array([_error(each) for each in inside])).max() > LARGEST_ERROR:
        doubt = f"{passed}, which leaves a share uncertain by {errors.max():.0%}, so run for longer"
    else:
        return Weighing(shares, shares, errors, f"The {passed}, often enough to measure their weights.")
    return Weighing(shares, unknown, unknown, f"No weights are claimed: the {doubt}.")


def _error(inside: np.ndarray) -> float:
    """The standard error of a share."""
    return float(np.sqrt(inside.var() / bulk_ess(inside)))
