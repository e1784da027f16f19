"""What a fit and a posterior both say about their groups, beyond the groups themselves."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from sbm_engine.models.catalog import MODELS
from sbm_engine.partitions import block_matrix, count_groups, project, without_gaps
from sbmviz.inference.blocks import block_means, edge_values
from sbmviz.inference.constraints import Constraints
from sbmviz.inference.data_used import data_used
from sbmviz.inference.description import communities
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.modules import BASES, Modules, find_modules, in_words
from sbmviz.network import Network
from sbmviz.options import checks
from sbmviz.storage.archive import Archive


class Partitioned:
    """What a chain has too."""

    network: Network
    model: str
    settings: dict[str, Any]
    levels: list[np.ndarray]

    @property
    def modules(self) -> np.ndarray:
        """Each node's community, from 0 for the largest. Where the network has no communities, all are 0."""
        return self._modules.labels

    @property
    def data_used(self) -> str:
        """What it uses of the network beside the bare edges, and what it leaves out, in one line."""
        return data_used(self.network, self.model, self.settings)

    def communities(self, level: int = 0) -> list[set[Any]]:
        """The groups as sets of node names, in the order of their numbers. networkx takes partitions in this form.

        Parameters
        ----------
        level : int, default 0
            The level of a hierarchy, counted from the lowest.

        Examples
        --------
        >>> import sbmviz
        >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
        >>> sum("Navy" in names for names in result.communities())
        1
        """
        return communities(self.network, node_groups(self, level))

    @property
    def _has_groups(self) -> bool:
        """More than one, or one of each type."""
        return (
            count_groups(self.levels[0])
            > Constraints(self.network, self.settings.get("types"), None, None).rules.n_types
        )

    @property
    def _modules(self) -> Modules:
        # Numbered as they first appear, the same groups give the same modules.
        return find_modules(self._inputs(), pd.factorize(self.levels[0])[0])

    def _inputs(self) -> ModelInputs:
        return ModelInputs(self.network, self.model, self.settings)


def node_groups(result: Any, level: int = 0) -> np.ndarray:
    """Each node's group at a level of the hierarchy, or its main group where it has several."""
    if not hasattr(result, "levels"):
        checks.integer("level", level, 0, 0)
        return result._main_groups().astype(np.int64)
    return project(result.levels)[checks.integer("level", level, 0, len(result.levels) - 1)].astype(np.int64)


class Grouping(Partitioned):
    """Its groups do not change, so what is worked out from them is kept."""

    @cached_property
    def gains(self) -> dict[str, float]:
        """The nats that each covariate, the layers and each attribute of metadata saved. Below 0 it did not help.

        The first use takes two searches without each column.
        """
        # `fit` imports this file, through its result.
        from sbmviz.inference.gains import measure_gains

        return measure_gains(self._inputs(), self.model, self.settings, self.levels, self._best_entropy())

    @property
    def remarks(self) -> list[str]:
        """In sentences: `gains`, any caution on what the groups mean, why there are none, and the modules."""
        from sbmviz.inference.gains import remarks

        return [*remarks(self._inputs(), self.levels[0], self.gains), *self._structure_in_words]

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
        network, labels = self.network, node_groups(self, level)
        if mean is None and layer is None:
            return pd.DataFrame(block_matrix(network.edges, labels, network.directed).toarray())
        return pd.DataFrame(
            block_means(network, MODELS[self.model], labels, edge_values(network, self.settings, mean, layer))
        )

    @cached_property
    def _modules(self) -> Modules:
        return super()._modules

    @cached_property
    def _structure_in_words(self) -> list[str]:
        """Why there are no groups, if so, and the modules."""
        # It makes fits, which import this file.
        from sbmviz.inference.no_groups import why_no_groups

        return [*filter(None, [why_no_groups(self)]), in_words(self._modules, count_groups(self.levels[0]))]

    def _with_modules(self, archive: Archive) -> Archive:
        """A saved result keeps its modules, however a later release would find them."""
        about = self._modules._asdict()
        arrays = archive.arrays | {"modules": about.pop("labels")}
        return archive._replace(meta=archive.meta | {"modules": about}, arrays=arrays)

    def _restore_modules(self, archive: Archive) -> None:
        if "modules" not in archive.meta:
            return
        labels, about = archive.arrays["modules"], archive.meta["modules"]
        if (
            labels.shape != (self.network.n_nodes,)
            or labels.dtype.kind != "i"
            or (labels != without_gaps(labels)).any()
        ):
            raise ValueError("its modules do not fit its network")
        basis = checks.one_of("basis of its modules", about["basis"], BASES)
        vars(self)["_modules"] = Modules(labels, checks.finite("modularity", about["modularity"]), basis)

    def _best_entropy(self) -> float | None:
        """That of the levels, if they are the best that a search found."""
        return None
