"""Checks of what a saved file holds. Their messages complete the sentence "This saved fit is damaged: ..."."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sbmviz.options import checked, checks, only


def stored_fields(meta: Mapping[str, Any]) -> dict[str, Any]:
    """The entropy, the settings, and whether the run was interrupted."""
    entropy, interrupted = checks.finite("entropy", meta["entropy"]), checks.flag("interrupted", meta["interrupted"])
    return {"entropy": entropy, "settings": dict(meta["settings"]), "interrupted": interrupted}


def stored_labels(labels: np.ndarray, shape: tuple[int, ...], count: int, what: str) -> np.ndarray:
    if labels.shape != shape or labels.dtype.kind != "i" or not ((labels >= 0) & (labels < count)).all():
        raise ValueError(f"its {what} do not fit its network")
    return labels


def stored_shares(shares: np.ndarray, n_nodes: int, n_groups: int) -> np.ndarray:
    valid = shares.shape == (n_nodes, n_groups) and shares.dtype.kind == "f"
    if not valid or not (shares >= 0).all() or not np.allclose(shares.sum(axis=1), 1):
        raise ValueError("its memberships are not each node's shares of its groups")
    return shares


def stored_settings(options: Any, settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """A file's settings, once those that are options have passed the same checks as a user's."""
    checked(options, only(options, settings))
    return settings
