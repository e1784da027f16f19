"""Renaming groups so that they can be followed from one partition to the next."""

import numpy as np
from numpy.typing import ArrayLike

from sbm_engine.diagnostics.agreement import group_codes, overlaps


def align(labels: ArrayLike, reference: ArrayLike) -> np.ndarray:
    """The same partition as `labels`, each group named after the group of `reference` that it overlaps most.

    Larger overlaps choose first, and no name is given twice. A group left over gets the lowest number that the
    reference does not use, so the result may have gaps, but repeated alignment never drifts to large numbers.
    """
    names = np.asarray(reference)
    if names.size and names.dtype.kind not in "iu":
        raise ValueError(f"The reference must hold integer labels, not {names.dtype}; number its groups first.")
    codes, reference_codes = group_codes(labels), group_codes(names)
    rows, columns, counts = overlaps(codes, reference_codes)
    used = np.zeros(reference_codes.max(initial=-1) + 1, dtype=np.int64)
    used[reference_codes] = names

    order = np.argsort(-counts, kind="stable")
    partner = [-1] * (int(codes.max(initial=-1)) + 1)
    taken = [False] * len(used)
    for row, column in zip(rows[order].tolist(), columns[order].tolist(), strict=True):
        if partner[row] < 0 and not taken[column]:
            partner[row], taken[column] = column, True

    partners = np.array(partner, dtype=np.intp)
    renamed, left_over = used[partners], np.flatnonzero(partners < 0)
    spare = np.setdiff1d(np.arange(len(used) + len(left_over)), used, assume_unique=True)
    renamed[left_over] = spare[: len(left_over)]
    return renamed[codes]


def lowered(groups: np.ndarray, limit: int) -> np.ndarray:
    """The same partition, with the numbers from `limit` up replaced by the lowest free ones."""
    used = np.flatnonzero(np.bincount(groups))
    high = used[used >= limit]
    names = np.arange(used.max(initial=0) + 1)
    names[high] = np.setdiff1d(np.arange(limit), used)[: len(high)]
    return names[groups]
