"""What `result.plot` offers for groups in time."""

from typing import Any

from sbmviz.dynamic.flow_drawing import FlowDrawing
from sbmviz.dynamic.result import Dynamic
from sbmviz.dynamic.snapshot_drawing import SnapshotDrawing
from sbmviz.pictures.base import BasePlots, plot_method, shown
from sbmviz.pictures.parts.positions import node_positions
from sbmviz.pictures.printing import FigureOptions, Printout
from sbmviz.typing import Positions


class DynamicPlots(BasePlots[Dynamic]):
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

    @plot_method
    def flow(self, *, dark: bool = False, dynamic: bool = False) -> Any:
        """A column of the groups present in each snapshot, and ribbons of the nodes that pass between them.

        Parameters
        ----------
        {display}

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> plot = sbmviz.fit_dynamic(net, time="time", seed=0).plot.flow()
        """
        return shown(FlowDrawing(), self._result, dark, dynamic)

    @plot_method
    def network(
        self, snapshot: int = 0, *, dark: bool = False, dynamic: bool = False, positions: "Positions | None" = None
    ) -> Any:
        """The nodes that have edges in one snapshot. One that has just moved has a ring in its old group's colour.

        Parameters
        ----------
        snapshot : int, default 0
            Its position in `times`.
        {display}
        {positions}

        Examples
        --------
        >>> import sbmviz
        >>> net = sbmviz.generators.changing_groups(60, 3, seed=0)
        >>> plot = sbmviz.fit_dynamic(net, time="time", seed=0).plot.network(2)
        """
        drawing = SnapshotDrawing(self._result, node_positions(self._result.network, positions), snapshot)
        return shown(drawing, drawing.data, dark, dynamic)

    def printout(self, name: str, options: FigureOptions) -> Printout:
        result = self._result
        options.refuse_levels_and_colours(result.title)
        if name == "flow":
            return Printout.of(FlowDrawing(), result)
        drawing = SnapshotDrawing(result, node_positions(result.network, options.positions), options.snapshot)
        return Printout.of(drawing, drawing.data)
