"""What a search finds. `Fit` adds everything that is computed from it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sbm_engine.partitions import count_groups
from sbmviz.network import Network
from sbmviz.network.matching import Labelled

CURVE_COLUMNS = {"n_groups": int, "entropy": float, "score": float}


def curve_frame(points: ArrayLike = ()) -> pd.DataFrame:
    columns = zip(CURVE_COLUMNS.items(), np.reshape(points, (-1, 3)).T, strict=True)
    return pd.DataFrame({name: values.astype(kind) for (name, kind), values in columns})


def without_spikes(scores: np.ndarray) -> np.ndarray:
    """Which points have no lower one on both sides. The others are hierarchies that refinement has since overtaken."""
    return (scores <= np.minimum.accumulate(scores)) | (scores <= np.minimum.accumulate(scores[::-1])[::-1])


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult(Labelled):
    """The fields are described in `Fit`."""

    network: Network
    model: str
    method: str
    levels: list[np.ndarray]
    entropy: float
    evaluations: int = 0
    seconds: float = 0.0
    interrupted: bool = False
    criterion: str | None = None
    curve: pd.DataFrame = field(default_factory=curve_frame)
    settings: dict[str, Any] = field(default_factory=dict)
    flat_curve: pd.DataFrame | None = None
    memberships: np.ndarray | None = None

    @property
    def labels(self) -> np.ndarray:
        """Each node's group at the lowest level, from 0 for the largest."""
        return self.levels[0]

    @property
    def n_groups(self) -> int:
        """The number of groups at the lowest level."""
        return count_groups(self.labels)

    @property
    def score(self) -> float:
        """What the search minimised: the entropy, plus the criterion's penalty if one chose the number of groups."""
        return float(self.curve["score"].min()) if self.criterion and len(self.curve) else self.entropy
