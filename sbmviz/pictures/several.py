"""What `result.plot` offers for overlapping groups and for groups in time."""

from typing import TYPE_CHECKING, Any

from sbmviz.dynamic.flow_drawing import FlowDrawing
from sbmviz.dynamic.snapshot_drawing import SnapshotDrawing
from sbmviz.overlapping.pies import PiesDrawing
from sbmviz.pictures import charts
from sbmviz.pictures.base import LOOK, Accessor, shown
from sbmviz.pictures.parts.positions import node_positions

if TYPE_CHECKING:
    from sbmviz.typing import Positions

_PLACED = f"""{LOOK}
        positions : array-like, DataFrame or mapping by name, optional
            An x and a y for each node. By default, a force-directed layout."""


def _documented(method: Any) -> Any:
    method.__doc__ = method.__doc__ and method.__doc__.replace("{placed}", _PLACED).replace("{look}", LOOK)
    return method


class OverlapPlots(Accessor):
    """The pictures of overlapping groups, as HoloViews objects.

    Parameters
    ----------
    result : Overlap
        The groups, with their network.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), n_groups=2, seed=0).plot
    <Plots: curve(), network()>
    """

    @_documented
    def network(self, *, dark: bool = False, dynamic: bool = False, positions: "Positions | None" = None) -> Any:
        """Each node as a pie of its shares. Up to 3,000 edges have their groups' colours.

        Parameters
        ----------
        {placed}

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), n_groups=2, seed=0).plot.network()
        """
        drawing = PiesDrawing(self._result, node_positions(self._result.network, positions))
        return shown(drawing, drawing.subject, dark, dynamic)

    def curve(self) -> Any:
        """How well each number of groups predicts held-out edges.

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), seed=0).plot.curve()
        """
        if not len(self._result.curve):
            raise ValueError("The number of groups was not chosen, so there is no curve. Fit without n_groups.")
        return charts.held_out(self._result)


class DynamicPlots(Accessor):
    """The pictures of groups in time, as HoloViews objects.

    Parameters
    ----------
    result : Dynamic
        The groups, with their network.

    Examples
    --------
    >>> import sbmviz
    >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
    >>> sbmviz.fit_dynamic(net, time="time", seed=0).plot
    <Plots: flow(), network()>
    """

    @_documented
    def flow(self, *, dark: bool = False, dynamic: bool = False) -> Any:
        """A column of the groups present in each snapshot, and ribbons of the nodes that pass between them.

        Parameters
        ----------
        {look}

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> plot = sbmviz.fit_dynamic(net, time="time", seed=0).plot.flow()
        """
        return shown(FlowDrawing(), self._result, dark, dynamic)

    @_documented
    def network(
        self, snapshot: int = 0, *, dark: bool = False, dynamic: bool = False, positions: "Positions | None" = None
    ) -> Any:
        """The nodes that have edges in one snapshot. One that has just moved has a ring in its old group's colour.

        Parameters
        ----------
        snapshot : int, default 0
            Its position in `times`.
        {placed}

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> plot = sbmviz.fit_dynamic(net, time="time", seed=0).plot.network(2)
        """
        drawing = SnapshotDrawing(self._result, node_positions(self._result.network, positions), snapshot)
        return shown(drawing, drawing.subject, dark, dynamic)
