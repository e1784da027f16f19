"""What `result.plot` offers for overlapping groups."""

from typing import Any

from sbmviz.overlapping.pies import PiesDrawing
from sbmviz.overlapping.result import Overlap
from sbmviz.pictures import charts
from sbmviz.pictures.base import BasePlots, plot_method, shown
from sbmviz.pictures.parts.positions import node_positions
from sbmviz.pictures.printing import CURVE_INCHES, FigureOptions, Printout
from sbmviz.typing import Positions


class OverlapPlots(BasePlots[Overlap]):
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

    @plot_method
    def network(self, *, dark: bool = False, dynamic: bool = False, positions: "Positions | None" = None) -> Any:
        """Each node as a pie of its shares. Up to 3,000 edges have their groups' colours.

        Parameters
        ----------
        {display}
        {positions}

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), n_groups=2, seed=0).plot.network()
        """
        drawing = PiesDrawing(self._result, node_positions(self._result.network, positions))
        return shown(drawing, drawing.data, dark, dynamic)

    @plot_method
    def curve(self) -> Any:
        """How well each number of groups predicts held-out edges.

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit_overlapping(sbmviz.datasets.load("karate"), seed=0).plot.curve()
        """
        if not len(self._result.curve):
            raise ValueError("The number of groups was not chosen, so there is no curve. Fit without n_groups.")
        return charts.held_out(self._result.curve, self._result.n_groups)

    def printout(self, name: str, options: FigureOptions) -> Printout:
        result = self._result
        options.refuse_levels_and_colours(result.title)
        if name == "curve":
            return Printout([charts.held_out(result.curve, result.n_groups)], CURVE_INCHES)
        drawing = PiesDrawing(result, node_positions(result.network, options.positions))
        return Printout.of(drawing, drawing.data)
