"""What the results of both models have in common, and so what the exports and the dashboard may rely on."""

from dataclasses import dataclass, field
from html import escape
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from sbmviz.inference.result import node_table
from sbmviz.network import Network
from sbmviz.storage.archive import write_archive
from sbmviz.storage.targets import Target
from sbmviz.text.summary_card import summary_card

_LISTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Several:
    """`kind` names it in saved files, on the command line and among the dashboard's tabs."""

    kind: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]

    network: Network
    entropy: float = field(kw_only=True)
    settings: dict[str, Any] = field(default_factory=dict, kw_only=True)
    interrupted: bool = field(default=False, kw_only=True)

    @property
    def n_groups(self) -> int:
        """The number of groups."""
        raise NotImplementedError

    @property
    def remarks(self) -> list[str]:
        """The main findings and any caution, a sentence each."""
        raise NotImplementedError

    def save(self, path: Target) -> None:
        """Write a .sbm file, which `sbmviz.load` reads.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. A path is replaced in one step, so a failure leaves an earlier file whole.

        Examples
        --------
        >>> import sbmviz
        >>> sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), seed=0).save("karate.sbm")
        """
        meta, arrays = self._stored()
        write_archive(path, self.kind, self.network, meta | {name: getattr(self, name) for name in _SAVED}, arrays)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {', '.join(f'{name.lower()} {value}' for name, value in self._facts().items())}>"
        )

    def _repr_html_(self) -> str:
        table = next(iter(self._tables().values()))[:_LISTED]
        rows = [table.columns, *table.itertuples(index=False)]
        cells = [[escape(str(cell)[:90]) for cell in row] for row in rows]
        facts = {"Network": self.network.summary} | self._facts()
        return summary_card(self.title, self.network.title, facts, cells, self.remarks)

    def _main_groups(self) -> np.ndarray:
        """For where a node can have only one, such as its colour in a graph file. There may be gaps."""
        raise NotImplementedError

    def _node_table(self, columns: dict[str, Any]) -> pd.DataFrame:
        return node_table(self.network, [self._main_groups()], columns)

    def _facts(self) -> dict[str, str]:
        raise NotImplementedError

    def _tables(self) -> dict[str, pd.DataFrame]:
        """For reading, by their headings. The table of groups is the first."""
        raise NotImplementedError

    def _stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        raise NotImplementedError


_SAVED = ("entropy", "settings", "interrupted")


def stored_fields(meta: dict[str, Any]) -> dict[str, Any]:
    if not np.isfinite(entropy := float(meta["entropy"])):
        raise ValueError("its entropy is not a number")
    return {"entropy": entropy, "settings": dict(meta["settings"]), "interrupted": bool(meta["interrupted"])}


def stored_labels(labels: np.ndarray, shape: tuple[int, ...], count: int, what: str) -> np.ndarray:
    if labels.shape != shape or labels.dtype.kind != "i" or not ((labels >= 0) & (labels < count)).all():
        raise ValueError(f"its {what} do not fit its network")
    return labels


def best_names(network: Network, weights: np.ndarray, count: int = 5) -> str:
    """The nodes of the highest weights above 0."""
    nodes = np.argsort(-weights, kind="stable")[:count]
    return ", ".join(map(str, network.names[nodes[weights[nodes] > 0]].tolist()))


def titled(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(columns=lambda title: title.replace("_", " ").capitalize())
