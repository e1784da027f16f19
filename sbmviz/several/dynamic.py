"""The result of `fit_dynamic`."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sbm_engine.dynamic.model import by_time, flows_of
from sbm_engine.partitions import count_groups
from sbmviz import checks
from sbmviz.edge_columns import take_rows
from sbmviz.network import Network, counted
from sbmviz.several.base import Several, best_names, stored_fields, stored_labels, titled
from sbmviz.several.snapshots import time_names
from sbmviz.storage.archive import Archive
from sbmviz.storage.columns import decode_column, encode_column

if TYPE_CHECKING:
    from sbmviz.pictures.several import DynamicPlots

_TIMES_ALONE = "the edges and their times"


@dataclass(frozen=True, eq=False, repr=False)
class Dynamic(Several):
    """Groups in time. A group keeps its number from its birth to its death.

    Parameters
    ----------
    network : Network
        The network, with the edges of all times.
    labels : ndarray
        Snapshots by nodes: each node's group. Where it has no edge, that follows from its other snapshots.
    times : pandas.Index
        Each snapshot's time, or its start if times were binned. Times without edges have no snapshot.
    regimes : ndarray
        Each snapshot's regime, numbered as they first occur. In snapshots of one regime, the groups link to each other
        in the same way.
    edge_times : ndarray
        Each edge's snapshot, in the order of `network.edges`.
    entropy : float
        The description length of the snapshots, in nats.
    settings : dict
        The options of the fit, with the seed that was used.
    interrupted : bool
        Whether Ctrl-C or the time limit cut the fit short.
    notes : tuple of str
        What was decided in making the snapshots.

    Examples
    --------
    >>> import sbmviz
    >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
    >>> result = sbmviz.fit_dynamic(net, time="time", seed=0)
    >>> result.labels.shape
    (3, 60)
    """

    kind, title = "dynamic", "Groups in time"
    about = "Nodes keep their groups from one snapshot to the next, unless the edges give reason enough for a change."

    labels: np.ndarray
    times: pd.Index
    regimes: np.ndarray
    edge_times: np.ndarray
    notes: tuple[str, ...] = field(default=(), kw_only=True)
    uses: str = field(default=_TIMES_ALONE, kw_only=True)

    @property
    def n_groups(self) -> int:
        """The number of groups over all times."""
        return count_groups(self.labels)

    @cached_property
    def degrees(self) -> np.ndarray:
        """Snapshots by nodes: each node's edges. A node with none is absent."""
        items = self.network.edges + self.network.n_nodes * self.edge_times[:, None]
        return np.bincount(items.ravel(), minlength=self.labels.size).reshape(self.labels.shape)

    @property
    def plot(self) -> "DynamicPlots":
        """Its pictures, such as `plot.flow()`."""
        from sbmviz.pictures.several import DynamicPlots

        return DynamicPlots(self)

    @property
    def remarks(self) -> list[str]:
        """The main findings and any caution, a sentence each."""
        changed, regimes = self.labels[1:] != self.labels[:-1], count_groups(self.regimes)
        if self.n_groups == 1:
            lines = ["One group describes these snapshots best. If they are very sparse, try longer ones."]
        elif not changed.any():
            lines = ["No node changes its group."]
        else:
            movers, when = counted(int(changed.any(axis=0).sum()), "node"), self._when(changed.sum(axis=1).argmax() + 1)
            lines = [
                f"{counted(int(changed.sum()), 'change')} of group, by {movers}. The busiest step leads to {when}."
            ]
        if regimes > 1:
            lines.append(f"The groups link to each other in {regimes} different ways, or regimes.")
        return [*lines, *self.notes]

    def snapshot(self, index: int) -> Network:
        """The network of one snapshot, with all the nodes.

        Parameters
        ----------
        index : int
            Its position in `times`.

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> result = sbmviz.fit_dynamic(net, time="time", seed=0)
        >>> result.snapshot(2).n_nodes
        60
        """
        network, rows = self.network, self.edge_times == checks.integer("snapshot", index, 0, len(self.times) - 1)
        return replace(network, edges=network.edges[rows], edge_attributes=take_rows(network.edge_attributes, rows))

    def snapshots(self) -> pd.DataFrame:
        """One row for each snapshot: its time, edges, nodes with an edge, their groups, nodes that moved, and regime.

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> list(sbmviz.fit_dynamic(net, time="time", seed=0).snapshots())
        ['time', 'edges', 'nodes', 'groups', 'moved', 'regime']
        """
        return pd.DataFrame(
            {
                "time": self.times,
                "edges": self.degrees.sum(axis=1) // 2,
                "nodes": np.count_nonzero(self.degrees, axis=1),
                "groups": np.count_nonzero(self._ends, axis=1),
                "moved": np.append(0, (self.labels[1:] != self.labels[:-1]).sum(axis=1)),
                "regime": self.regimes,
            }
        )

    def flows(self) -> pd.DataFrame:
        """How many `nodes` enter each `time` in the group `to_group`, having been in `from_group`.

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> flows = sbmviz.fit_dynamic(net, time="time", seed=0).flows()
        >>> moves = flows[flows["from_group"] != flows["to_group"]]
        """
        flows = flows_of(self.labels, self.n_groups)
        steps, old, new = np.nonzero(flows)
        return pd.DataFrame(
            {"time": self.times[steps + 1], "from_group": old, "to_group": new, "nodes": flows[flows > 0]}
        )

    def groups(self) -> pd.DataFrame:
        """One row for each group: its first and last time, its largest size, and its best-connected nodes.

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> list(sbmviz.fit_dynamic(net, time="time", seed=0).groups())
        ['group', 'first', 'last', 'most_nodes', 'members']
        """
        sizes, groups = by_time(self.labels, self.n_groups), np.arange(self.n_groups)
        ends = (((self.labels == group) * (self.degrees + 0.01)).sum(axis=0) for group in groups)
        return pd.DataFrame(
            {
                "group": groups,
                "first": self.times[(sizes > 0).argmax(axis=0)],
                "last": self.times[-1 - (sizes[::-1] > 0).argmax(axis=0)],
                "most_nodes": sizes.max(axis=0),
                "members": [best_names(self.network, weights) for weights in ends],
            }
        )

    def to_frame(self) -> pd.DataFrame:
        """One row for each node: its name, usual group, number of changes, group at each time, and attributes.

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> list(sbmviz.fit_dynamic(net, time="time", seed=0).to_frame())[:5]
        ['name', 'group', 'changes', 'group_0', 'group_1']
        """
        at_times = {f"group_{name}": row for name, row in zip(self._names, self.labels, strict=True)}
        return self._node_table({"changes": (self.labels[1:] != self.labels[:-1]).sum(axis=0)} | at_times)

    @cached_property
    def _names(self) -> list[str]:
        return time_names(self.times)

    def _when(self, index: Any) -> str:
        """A bare number would not read as a time."""
        name = self._names[index]
        return f"{self.settings.get('time', 'time')} {name}" if self.times.dtype.kind in "iuf" else name

    @property
    def _ends(self) -> np.ndarray:
        return by_time(self.labels, self.n_groups, self.degrees.ravel())

    def _main_groups(self) -> np.ndarray:
        return by_time(self.labels.T, self.n_groups).argmax(axis=1)

    def _facts(self) -> dict[str, str]:
        counts = {"Snapshots": f"{len(self.times):,}", "Groups": f"{self.n_groups:,}"}
        return counts | {"Description length (nats)": f"{self.entropy:,.1f}"}

    def _tables(self) -> dict[str, pd.DataFrame]:
        groups, names = self.groups(), pd.Series(self._names, self.times)
        groups = groups.assign(**{end: names.loc[groups[end]].to_numpy() for end in ("first", "last")})
        return {"Groups": titled(groups), "Snapshots": titled(self.snapshots().assign(time=self._names))}

    def _stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        meta = {"times": encode_column(pd.Series(self.times)), "notes": self.notes}
        return meta, {"labels": self.labels, "regimes": self.regimes, "edge_times": self.edge_times}

    @classmethod
    def from_archive(cls, archive: Archive) -> "Dynamic":
        """Rebuild a saved result. `sbmviz.load` calls this, and is the usual way in.

        Parameters
        ----------
        archive : Archive
            The contents of a .sbm file.

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> sbmviz.fit_dynamic(net, time="time", seed=0).save("saved.sbm")
        >>> type(sbmviz.load("saved.sbm")).__name__
        'Dynamic'
        """
        network, arrays, times = archive.network, archive.arrays, pd.Index(decode_column(archive.meta["times"]))
        if not len(times) or not times.is_unique or not network.n_nodes:
            raise ValueError("its times are not those of snapshots")
        count = len(np.unique(arrays["labels"]))
        return cls(
            network,
            stored_labels(arrays["labels"], (len(times), network.n_nodes), count, "groups"),
            times,
            stored_labels(arrays["regimes"], times.shape, len(times), "regimes"),
            stored_labels(arrays["edge_times"], (network.n_edges,), len(times), "snapshots"),
            notes=tuple(map(str, archive.meta["notes"])),
            **stored_fields(archive.meta),
        )
