"""The result of a fit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sbm_engine.models.catalog import CRITERIA
from sbm_engine.partitions import count_groups, project
from sbmviz.inference.constraints import Constraints
from sbmviz.inference.data_used import with_nouns
from sbmviz.inference.entropy import check_levels
from sbmviz.inference.grouping import Grouping
from sbmviz.inference.inputs import ModelInputs, packed, unpacked
from sbmviz.inference.summaries import result_summary
from sbmviz.network import Network, distinct_titles
from sbmviz.options import FitOptions, checked, checks, settings_of
from sbmviz.storage.archive import Archive, write_archive
from sbmviz.storage.targets import Target
from sbmviz.text.words import counted

if TYPE_CHECKING:
    from sbmviz.pictures.accessors import FitPlots

CURVE_COLUMNS = {"n_groups": int, "entropy": float, "score": float}
_SAVED = ("model", "method", "entropy", "evaluations", "seconds", "interrupted", "criterion", "settings")


def curve_frame(points: Any = ()) -> pd.DataFrame:
    columns = zip(CURVE_COLUMNS.items(), np.reshape(points, (-1, 3)).T, strict=True)
    return pd.DataFrame({name: values.astype(kind) for (name, kind), values in columns})


def without_spikes(scores: np.ndarray) -> np.ndarray:
    """Which points have no lower one on both sides. The others are hierarchies that refinement has since overtaken."""
    return (scores <= np.minimum.accumulate(scores)) | (scores <= np.minimum.accumulate(scores[::-1])[::-1])


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Grouping):
    """A partition and how it was found. `fit` returns one.

    Parameters
    ----------
    network : Network
        The network that it partitions.
    model : str
        The model's name.
    method : str
        The method that found it, or "chain" for a chain's best partition.
    levels : list of ndarray
        `levels[0]` labels the nodes, and each further level the groups of the one below.
    entropy : float
        In nats. Lower is better.
    evaluations : int
        How many times a ΔS was worked out.
    seconds : float
        The time taken, without compilation.
    interrupted : bool
        Whether Ctrl-C or the time limit cut the search short.
    criterion : str or None
        The criterion that chose the number of groups, if one did.
    curve : DataFrame
        The entropy and the score, which adds the criterion's penalty, at each number of groups tried. For a
        hierarchy, a point with lower ones on both sides is left out. Without groups, so is a partition that only
        cuts off a few nodes.
    settings : dict
        The options of the search, with the seed that was used.
    flat_curve : DataFrame or None
        For a hierarchy, the same as `curve` for the partitions that were tried before they had upper levels.
    memberships : ndarray or None
        Nodes by groups: each node's chance of each group, from "belief-propagation" and "variational-em".

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> result
    <Fit of dc: 10 groups, entropy 1,787.4>
    """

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

    def __repr__(self) -> str:
        shape = counted(self.n_groups, "group") + (f" in {len(self.levels)} levels" if len(self.levels) > 1 else "")
        stopped = ", stopped early" if self.interrupted else ""
        return f"<Fit of {with_nouns(self.model, self.settings)}: {shape}, entropy {self.entropy:,.1f}{stopped}>"

    def _repr_html_(self) -> str:
        return result_summary(self, "Fit", {}, ["The search was stopped early."] * self.interrupted)

    @property
    def plot(self) -> "FitPlots":
        """Its pictures, such as `plot.network()` and `plot.hierarchy()`, as HoloViews objects."""
        from sbmviz.pictures.accessors import FitPlots

        return FitPlots(self)

    def to_frame(self) -> pd.DataFrame:
        """One row for each node: its name, its group at each level, its module, and its attributes.

        With `memberships`, `probability` is the chance of that group.

        Examples
        --------
        >>> import sbmviz
        >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
        >>> list(result.to_frame())
        ['name', 'group', 'module', 'conference']
        """
        own = self.memberships
        extra = {} if own is None else {"probability": own[np.arange(len(own)), self.labels]}
        return node_table(self.network, self.levels, {"module": self.modules} | extra, self.settings)

    def _best_entropy(self) -> float | None:
        return None if self.interrupted else self.entropy

    def save(self, path: Target) -> None:
        """Write a .sbm file, which `sbmviz.load` reads.

        Parameters
        ----------
        path : str, path or binary file
            Where to write. A path is replaced in one step, so a failure leaves an earlier file whole.

        Examples
        --------
        >>> import sbmviz
        >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
        >>> result.save("football.sbm")
        """
        write_archive(path, *self._with_modules(self._archive()))

    def _archive(self) -> Archive:
        meta = {name: getattr(self, name) for name in _SAVED} | {"n_levels": len(self.levels)}
        meta |= {"settings": packed(self.settings), "gains": vars(self).get("gains")}
        arrays = {"curve": self.curve.to_numpy(float), **level_arrays("level", self.levels)}
        if self.flat_curve is not None:
            arrays["flat_curve"] = self.flat_curve.to_numpy(float)
        if self.memberships is not None:
            arrays["memberships"] = self.memberships
        return Archive("fit", self.network, meta, arrays)

    @classmethod
    def from_archive(cls, archive: Archive) -> "Fit":
        """Rebuild a saved fit. `sbmviz.load` calls this, and is the usual way in.

        Parameters
        ----------
        archive : Archive
            The contents of a .sbm file.

        Examples
        --------
        >>> import sbmviz
        >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
        >>> result.save("run.sbm")
        >>> isinstance(sbmviz.load("run.sbm"), sbmviz.Fit)
        True
        """
        meta: dict[str, Any] = archive.meta | {"settings": unpacked(archive.meta["settings"])}
        inputs = ModelInputs(archive.network, meta["model"], stored_settings(FitOptions, meta["settings"]))
        meta |= {name: checks.finite(name, meta[name]) for name in ("entropy", "seconds")}
        checks.integer("evaluations", meta["evaluations"], 0, math.inf)
        checks.integer("n_levels", meta["n_levels"], 1, 32 if inputs.model.nested else 1)
        checks.flag("interrupted", meta["interrupted"])
        if not isinstance(meta["method"], str):
            raise ValueError("its method has no name")
        if meta["criterion"] is not None:
            checks.one_of("criterion", meta["criterion"], CRITERIA)
        levels, chances = stored_levels(archive, inputs, "level", meta["n_levels"]), archive.arrays.get("memberships")
        result = cls(
            archive.network,
            levels=levels,
            memberships=None if chances is None else stored_shares(chances, len(levels[0]), count_groups(levels[0])),
            curve=_stored_curve(archive.arrays["curve"]),
            flat_curve=_stored_curve(archive.arrays["flat_curve"]) if "flat_curve" in archive.arrays else None,
            **{name: meta[name] for name in _SAVED},
        )
        if meta.get("gains") is not None:
            vars(result)["gains"] = {key: checks.finite("A gain", meta["gains"][key]) for key in inputs.columns}
        result._restore_modules(archive)
        return result


def score(fit: Fit) -> float:
    """What the search made lowest: the entropy, with the criterion's penalty if one chose the number of groups."""
    return float(fit.curve["score"].min()) if fit.criterion and len(fit.curve) else fit.entropy


def node_table(
    net: Network,
    levels: Sequence[Any],
    extra: Mapping[str, Any] | pd.DataFrame | None = None,
    settings: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """One row per node: ``name``, ``group``, ``group_level_1`` and up, the extra columns, then the attributes.

    An attribute whose title is taken gets a number, so that ``group`` is always the inferred group. With pins
    among the settings, ``pin`` is the label of the pins in the node's group.
    """
    columns: dict[str, Any] = {"name": net.names}
    for level, groups in enumerate(project(levels)):
        columns[f"group_level_{level}" if level else "group"] = groups.astype(np.int64)
    if settings and settings.get("pins") is not None:
        columns["pin"] = Constraints(net, None, settings["pins"], None).pin_of_groups(levels[0])
    if extra is not None:
        columns.update({title: np.asarray(values) for title, values in extra.items()})
    table = pd.concat([pd.DataFrame(columns), net.attributes], axis=1)
    return table.set_axis(distinct_titles(table.columns), axis=1)


def _stored_curve(points: np.ndarray) -> pd.DataFrame:
    if points.shape[1:] != (3,) or points.dtype.kind != "f" or np.isnan(points).any() or not (points[:, 0] >= 1).all():
        raise ValueError("its curve is not a table of numbers")
    return curve_frame(points)


def stored_shares(shares: np.ndarray, n_nodes: int, n_groups: int) -> np.ndarray:
    valid = shares.shape == (n_nodes, n_groups) and shares.dtype.kind == "f"
    if not valid or not (shares >= 0).all() or not np.allclose(shares.sum(axis=1), 1):
        raise ValueError("its memberships are not each node's shares of its groups")
    return shares


def stored_settings(options: Any, settings: Mapping[str, Any]) -> Mapping[str, Any]:
    """A file's settings, once those that are options have passed the same checks as a user's."""
    checked(options, {name: settings[name] for name in settings.keys() & settings_of(options)})
    return settings


def level_arrays(prefix: str, levels: list[np.ndarray]) -> dict[str, np.ndarray]:
    return {f"{prefix}_{depth}": labels for depth, labels in enumerate(levels)}


def stored_levels(archive: Archive, inputs: ModelInputs, prefix: str, count: int) -> list[np.ndarray]:
    """Kernels do not check bounds, so a file's labels are checked here."""
    levels = [archive.arrays[f"{prefix}_{depth}"] for depth in range(count)]
    checked = check_levels(inputs, levels)
    gapless = all(
        labels.dtype.kind == "i" and np.array_equal(labels, np.unique(labels, return_inverse=True)[1])
        for labels in levels
    )
    sizes = [archive.network.n_nodes, *map(count_groups, levels[:-1])]
    if not gapless or [len(labels) for labels in levels] != sizes or len(checked) > max(count, 2 * inputs.model.nested):
        raise ValueError("its groups do not fit its network")
    inputs.constraints.check(levels)
    return levels
