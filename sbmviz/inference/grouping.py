"""What a fit and a posterior both say about their groups, beyond the groups themselves."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sbm_engine.partitions import block_matrix, project
from sbmviz import checks
from sbmviz.inference.blocks import block_means, edge_values
from sbmviz.inference.uses import Uses
from sbmviz.network import Network


class Grouping:
    network: Network
    model: str
    settings: dict[str, Any]
    levels: list[np.ndarray]

    @cached_property
    def gains(self) -> dict[str, float]:
        """The nats that each covariate, the layers and each attribute of metadata saved. Below 0 it did not help.

        The first use takes two searches without each column.
        """
        # `fit` imports this file, through its result.
        from sbmviz.inference.gains import measure_gains

        return measure_gains(self._uses(), self.model, self.settings, self.levels, self._best_entropy())

    @property
    def remarks(self) -> list[str]:
        """`gains` in words, a sentence for each column, and any caution on what the groups mean."""
        from sbmviz.inference.gains import remarks

        return remarks(self._uses(), self.levels[0], self.gains)

    def block_matrix(self, level: int = 0, *, mean: str | None = None, layer: Any = None) -> pd.DataFrame:
        """The number of edges between each pair of groups, their mean weight, or the share of a layer among them.

        Parameters
        ----------
        level : int, default 0
            The level of a hierarchy, counted from the lowest.
        mean : str, optional
            A numeric edge column, whose mean is given in place of the count.
        layer : optional
            One of the values of `layers`, whose share of the edges is given in place of the count.

        Returns
        -------
        DataFrame
            From row to column if the network is directed. An edge within a group counts once. A mean or a share
            of no edges is NaN.

        Examples
        --------
        >>> import sbmviz
        >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
        >>> result.block_matrix().shape
        (10, 10)
        >>> result = sbmviz.fit(sbmviz.datasets.load("lesmis"), covariates="weight", seed=0)
        >>> chapters = result.block_matrix(mean="weight")
        """
        network = self.network
        labels = project(self.levels)[checks.integer("level", level, 0, len(self.levels) - 1)]
        if mean is None and layer is None:
            return pd.DataFrame(block_matrix(network.edges, labels, network.directed).toarray())
        return pd.DataFrame(block_means(network, self.model, labels, edge_values(network, self.settings, mean, layer)))

    def _uses(self) -> Uses:
        return Uses(self.network, self.model, self.settings)

    def _best_entropy(self) -> float | None:
        """That of the levels, if they are the best that a search found."""
        return None
