"""Carrying a partition over to a run whose rules have changed."""

from collections.abc import Sequence

import numpy as np

from sbm_engine.partitions import group_types
from sbmviz.inference.inputs import ModelInputs


def mended(levels: Sequence[np.ndarray], inputs: ModelInputs) -> list[np.ndarray] | None:
    """The levels with as few nodes moved as the types and pins need, or None if that upsets a fixed B."""
    rules = inputs.rules
    labels = rules.separated(np.asarray(levels[0]))
    counts = rules.counts(labels)
    if inputs.n_groups not in (None, counts.sum()) or (rules.quotas is not None and (counts != rules.quotas).any()):
        return None
    if not inputs.model.nested or len(levels) == 1:
        return [labels]
    # Each group hangs under the parent of one of its nodes.
    upper = [group_types([labels], levels[1][levels[0]]), *levels[2:]]
    if len(np.unique(upper[0])) <= levels[1].max():
        return [labels]
    try:
        inputs.constraints.check([labels, *upper])
    except ValueError:
        return [labels]
    return [labels, *upper]
