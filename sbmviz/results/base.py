"""The interface of every result. The command line, the exports and the dashboard use nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from sbm_engine.partitions import count_groups, project
from sbmviz.network import distinct_titles
from sbmviz.network.matching import Labelled
from sbmviz.options import checks
from sbmviz.storage.archive import Archive, write_archive
from sbmviz.storage.targets import Target
from sbmviz.text.summary_card import summary_card
from sbmviz.text.words import in_a_line

if TYPE_CHECKING:
    from sbmviz.inference.trace import Trace
    from sbmviz.pictures.base import BasePlots

STOPPED_EARLY = "Stopped early: this is the best result that the run had reached."
LISTED_GROUPS = 8


class Table(NamedTuple):
    """A table that can be exported. It is computed only when `make` is called."""

    title: str
    make: Callable[..., pd.DataFrame]
    about: str = ""


class Figure(NamedTuple):
    """A figure that can be exported. `in_report` is its width in the report, or None if the report leaves it out."""

    title: str
    caption: str = ""
    in_report: Literal["full", "half"] | None = None


class Convergence(NamedTuple):
    """Whether the chains behind a result can be believed, with the statistics that say so."""

    converged: bool
    verdict: str
    statistics: pd.DataFrame


class Result(Labelled, ABC):
    """What every result has. `Fit`, `Chain`, `Posterior`, `Mode`, `Overlap` and `Dynamic` are all results.

    Attributes
    ----------
    network : Network
        The network.
    levels : list of ndarray
        `levels[0]` has each node's group, or its main group if it has several. Each further level labels the groups
        of the one below.
    entropy : float
        In nats.
    settings : dict
        The options of the run.
    interrupted : bool
        Whether the run was stopped early.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> result.facts()["Groups"], list(result.tables())
    ('10', ['nodes', 'groups', 'blocks'])
    """

    # Its name in saved files, its name for readers, and a sentence on its model.
    kind: ClassVar[str]
    title: ClassVar[str]
    about: ClassVar[str]

    entropy: float
    settings: dict[str, Any]
    interrupted: bool

    @property
    def n_groups(self) -> int:
        """The number of groups, at the lowest level."""
        return count_groups(self.levels[0])

    @property
    def model_in_words(self) -> tuple[str, str]:
        """The model's title, and a sentence on it."""
        return self.title, self.about

    @property
    @abstractmethod
    def data_used(self) -> str:
        """What it uses of the network beside the bare edges, and what it leaves out, in one line."""

    @property
    @abstractmethod
    def remarks(self) -> list[str]:
        """The main findings and any caution, a sentence each."""

    @property
    @abstractmethod
    def plot(self) -> "BasePlots":
        """Its pictures, such as `plot.network()`, as HoloViews objects."""

    @abstractmethod
    def facts(self) -> dict[str, str]:
        """Its headline figures as text, by their titles."""

    def findings(self, *, thorough: bool = False) -> list[str]:
        """The sentences that a summary shows.

        Parameters
        ----------
        thorough : bool, default False
            Include those that take long to compute, such as whether each column helped.
        """
        return self.remarks

    def convergence(self) -> Convergence | None:
        """The verdict on its chains, if it comes from several."""
        return None

    def node_groups(self, level: int = 0) -> np.ndarray:
        """Each node's group, or its main group if it has several.

        Parameters
        ----------
        level : int, default 0
            The level of a hierarchy, counted from the lowest.
        """
        levels = self.levels
        return project(levels)[checks.integer("level", level, 0, len(levels) - 1)].astype(np.int64)

    def group_colours(self) -> np.ndarray:
        """The colour that its pictures give each group of the lowest level, as "#rrggbb"."""
        # The palette imports Matplotlib, which is slow to load.
        from sbmviz.colours.palette import group_colours

        return group_colours(np.arange(max(self.n_groups, count_groups(self.levels[0]))))

    def node_colours(self) -> np.ndarray:
        """The colour that its picture of the network gives each node, as "#rrggbb"."""
        return self.group_colours()[self.node_groups()]

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """One row for each node."""

    def tables(self, level: int = 0) -> dict[str, Table]:
        """The tables that can be exported, by name. "nodes" and "groups" are always among them.

        Parameters
        ----------
        level : int, default 0
            The level of a hierarchy that the tables of groups describe.
        """
        checks.integer("level", level, 0, len(self.levels) - 1)
        return {"nodes": Table("Node table", self.to_frame, "A row for each node, with its groups and attributes.")}

    @abstractmethod
    def summary_tables(self) -> dict[str, pd.DataFrame]:
        """The tables of its report, by heading, with titles for readers. "Groups" is the first."""

    @abstractmethod
    def figures(self, trace: "Trace | None" = None) -> dict[str, Figure]:
        """The figures that it has something to show for, by name. The main one is first.

        Parameters
        ----------
        trace : Trace, optional
            Sweeps to draw with it. By default, a chain's own.
        """

    def as_start(self) -> "Result":
        """What a dashboard opens for it: itself, a copy if running would change it, or a fit of its consensus."""
        return self

    def save(self, path: Target) -> None:
        """Write a .sbm file, which `sbmviz.load` reads. A saved chain goes on exactly as this one would.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. A path is replaced in one step, so a failure leaves an earlier file whole.

        Examples
        --------
        >>> import sbmviz
        >>> sbmviz.fit(sbmviz.datasets.load("football"), seed=0).save("football.sbm")
        """
        write_archive(path, *self.to_archive())

    @abstractmethod
    def to_archive(self) -> Archive:
        """The contents of its .sbm file."""

    @classmethod
    @abstractmethod
    def from_archive(cls, archive: Archive) -> Self:
        """Rebuild a saved result. `sbmviz.load` calls this, and is the usual way in.

        Parameters
        ----------
        archive : Archive
            The contents of a .sbm file.
        """

    def __repr__(self) -> str:
        facts = self.facts() | {"Uses": self.data_used}
        return f"<{type(self).__name__}: {in_a_line(facts)}>"

    def _repr_html_(self) -> str:
        model, convergence = self.model_in_words[0], self.convergence()
        facts = {"Network": self.network.summary} | ({} if model == self.title else {"Model": model})
        groups, colours = self._card_groups()
        lines = [f"The largest {LISTED_GROUPS} of {len(groups):,} groups."] if len(groups) > LISTED_GROUPS else []
        lines += self.findings()
        if convergence is not None:
            lines.append(convergence.verdict)
        if self.interrupted:
            lines.append(STOPPED_EARLY)
        groups = groups[:LISTED_GROUPS]
        facts |= {"Uses": self.data_used} | self.facts()
        return summary_card(self.title, self.network.title, facts, groups, colours[groups.iloc[:, 0]], lines)

    def _card_groups(self) -> tuple[pd.DataFrame, np.ndarray]:
        """The groups that a notebook's cell lists, largest first, and the colour of each group number."""
        return self.summary_tables()["Groups"], self.group_colours()

    def _node_table(self, extra: Mapping[str, Any]) -> pd.DataFrame:
        """One row for each node: `name`, `group`, `group_level_1` and up, the extra columns, and the attributes.

        An attribute whose title is taken gets a number, so that `group` is always the inferred group.
        """
        columns: dict[str, Any] = {"name": self.network.names}
        for level, groups in enumerate(project(self.levels)):
            columns[f"group_level_{level}" if level else "group"] = groups.astype(np.int64)
        columns |= {title: np.asarray(values) for title, values in extra.items()}
        table = pd.concat([pd.DataFrame(columns), self.network.attributes], axis=1)
        return table.set_axis(distinct_titles(table.columns), axis=1)

    def _archive(self, meta: Mapping[str, Any], arrays: dict[str, np.ndarray]) -> Archive:
        """An archive with these contents, and the fields that `stored_fields` reads back."""
        fields = {"entropy": self.entropy, "settings": self.settings, "interrupted": self.interrupted}
        return Archive(self.kind, self.network, {**fields, **meta}, arrays)
