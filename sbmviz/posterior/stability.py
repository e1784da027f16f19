"""Which groups of the consensus each chain finds on its own."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from sbm_engine.diagnostics.agreement import overlaps
from sbmviz.posterior.record import Record
from sbmviz.posterior.verdict import Verdict, arrived
from sbmviz.text.words import counted

# A group appears in a partition if one of its groups shares this much of their joint nodes.
LEAST_OVERLAP = 0.75
# A chain's own consensus is taken from this many of its samples.
SAMPLES = 50


def table(labels: np.ndarray, chains: Sequence[np.ndarray]) -> pd.DataFrame:
    """`chains` holds each chain's own consensus. One chain has nothing to be compared with."""
    best = np.array([_best_overlaps(labels, own) for own in chains])
    found, known = (best >= LEAST_OVERLAP).sum(axis=0), 1 if len(chains) > 1 else np.nan
    columns = {"chains": found, "stability": known * found / len(chains), "overlap": known * best.mean(axis=0)}
    return pd.DataFrame({"size": np.bincount(labels), **columns}).rename_axis("group")


def amended(verdict: Verdict, records: Sequence[Record], groups: Callable[[], pd.DataFrame]) -> str:
    """The verdict and, where chains disagree, what holds. The `table` of groups is made only then."""
    if not verdict.apart or len(arrived(records)) < 2:
        return verdict.text
    return f"{verdict.text} {sentence(groups(), records)}"


def sentence(groups: pd.DataFrame, records: Sequence[Record]) -> str:
    """Which groups all the chains agree on, from a `table` of two or more chains."""
    count = len(arrived(records))
    where = "every chain" if count == len(records) else f"each of the {count} chains that have arrived"
    sizes = groups["size"][groups["stability"] == 1]
    if len(groups) == 1 or sizes.empty:
        return f"{'No' if sizes.empty else 'The one'} group of the consensus appears in {where}."
    if len(sizes) == len(groups):
        return f"All {len(groups):,} groups appear in {where}."
    # Rounding must claim neither all of the nodes nor none.
    share = sizes.sum() / groups["size"].sum()
    nodes = "under 1%" if share < 0.01 else f"{min(share, 0.99):.0%}"
    verb = "appears" if len(sizes) == 1 else "appear"
    return f"{len(sizes):,} of {counted(len(groups), 'group')}, with {nodes} of the nodes, {verb} in {where}."


def _best_overlaps(labels: np.ndarray, other: np.ndarray) -> np.ndarray:
    rows, columns, shared = overlaps(labels, other)
    sizes = np.bincount(labels)
    best = np.zeros(len(sizes))
    np.maximum.at(best, rows, shared / (sizes[rows] + np.bincount(other)[columns] - shared))
    return best
