"""What `result.plot` offers."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sbmviz.colours.palette import as_rgb
from sbmviz.inference.blocks import check_one_measure
from sbmviz.inference.data_used import quantity_titles
from sbmviz.inference.partitioned import Partitioned
from sbmviz.inference.trace import QUANTITIES
from sbmviz.options import checks
from sbmviz.pictures import charts
from sbmviz.pictures.adjacency import AdjacencyDrawing
from sbmviz.pictures.base import BasePlots, plot_method, shown
from sbmviz.pictures.coassignment import Coassignment, CoassignmentDrawing
from sbmviz.pictures.groups import GroupsDrawing
from sbmviz.pictures.hierarchy import HierarchyDrawing
from sbmviz.pictures.matrix import COUNTS, DENSITIES, MatrixDrawing, Measure
from sbmviz.pictures.network import NetworkDrawing
from sbmviz.pictures.parts.blocks import Arrangement
from sbmviz.pictures.parts.opened_group import OpenedGroup
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.positions import node_positions
from sbmviz.pictures.printing import CURVE_INCHES, FigureOptions, Printout
from sbmviz.typing import Positions

if TYPE_CHECKING:
    from sbmviz.inference.result import Fit
    from sbmviz.posterior.ensemble import Ensemble

_COASSIGNED = 1000
_DRAWINGS = {each.name: each for each in (HierarchyDrawing, GroupsDrawing, AdjacencyDrawing)}
# The sweeps of one chain, and a column for each of QUANTITIES.
Draws = tuple[np.ndarray, np.ndarray]


class Plots(BasePlots[Partitioned]):
    """The pictures of a result, as HoloViews objects. `result.plot` is one.

    They compose with `+` and `*`, take `.opts`, and render with Bokeh and with Matplotlib.

    Parameters
    ----------
    result : Fit, Chain, Posterior or Mode
        The groups, with their network.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("lesmis"), seed=0)
    >>> both = result.plot.network() + result.plot.matrix()
    """

    @plot_method
    def network(
        self,
        *,
        level: int | None = None,
        group: int | None = None,
        dark: bool = False,
        dynamic: bool = False,
        positions: "Positions | None" = None,
    ) -> Any:
        """The nodes in their groups' colours, and sized by degree.

        Parameters
        ----------
        {groups}
        {display}
        {positions}

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit(sbmviz.datasets.load("lesmis"), seed=0).plot.network()
        """
        data, nodes = self._subject(level, group)
        if positions is None:
            points = node_positions(data.network, None)
        else:
            points = node_positions(self._result.network, positions)[nodes]
        return shown(NetworkDrawing(points), data, dark, dynamic)

    @plot_method
    def matrix(
        self,
        *,
        level: int | None = None,
        group: int | None = None,
        dark: bool = False,
        dynamic: bool = False,
        density: bool = False,
        mean: str | None = None,
        layer: Any = None,
    ) -> Any:
        """The block matrix, with like groups adjacent. By default it shows the number of edges.

        Parameters
        ----------
        {groups}
        {display}
        density : bool, default False
            Show the edges for each pair of nodes.
        mean : str, optional
            Show the mean of this numeric edge column.
        layer : optional
            Show the share of this value of `layers` among the edges.

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit(sbmviz.datasets.load("lesmis"), seed=0).plot.matrix(mean="weight")
        """
        shade, data = _shade(density, mean, layer), self._subject(level, group)[0]
        if isinstance(shade, Measure) and checks.flag("dynamic", dynamic):
            # It is drawn only once it is shown, which is too late for an error.
            shade.of_edges(data.whole.network, data.encoding)
        return shown(MatrixDrawing(shade), data, dark, dynamic)

    @plot_method
    def adjacency(
        self, *, level: int | None = None, group: int | None = None, dark: bool = False, dynamic: bool = False
    ) -> Any:
        """The adjacency matrix, sorted by group, with the boundaries of each level. It zooms down to single nodes.

        Parameters
        ----------
        {groups}
        {display}

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit(sbmviz.datasets.load("lesmis"), seed=0).plot.adjacency()
        """
        return shown(AdjacencyDrawing(), self._subject(level, group)[0], dark, dynamic)

    @plot_method
    def hierarchy(
        self, *, level: int | None = None, group: int | None = None, dark: bool = False, dynamic: bool = False
    ) -> Any:
        """The nodes on a circle, a ring for each level, and the edges bundled along the tree of groups.

        Parameters
        ----------
        {groups}
        {display}

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit(sbmviz.datasets.load("football"), "nested-dc", seed=0).plot.hierarchy()
        """
        return shown(HierarchyDrawing(), self._subject(level, group)[0], dark, dynamic)

    @plot_method
    def groups(
        self, *, level: int | None = None, group: int | None = None, dark: bool = False, dynamic: bool = False
    ) -> Any:
        """A disc for each group, sized by its nodes, with links by their edges or weights.

        Parameters
        ----------
        {groups}
        {display}

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit(sbmviz.datasets.load("lesmis"), seed=0).plot.groups()
        """
        return shown(GroupsDrawing(), self._subject(level, group)[0], dark, dynamic)

    def printout(self, name: str, options: FigureOptions) -> Printout:
        result = self._result
        if name == "trace":
            (sweeps, table), titles = self._printed_draws(options), quantity_titles(result.model)
            panels = [
                charts.trace([(sweeps, table[:, QUANTITIES.index(each)])], each, titles[each].replace(" (", "\n("))
                for each in ("entropy", "effective_groups")
            ]
            return Printout(panels, (5, 3.6))
        data = PlotData.of(result, None if options.colours is None else as_rgb(options.colours), options.level)
        if name == "sizes":
            return Printout([charts.sizes(data)], (5, 2.5))
        if name == "network":
            return Printout.of(NetworkDrawing(node_positions(result.network, options.positions)), data)
        if name == "matrix":
            return Printout.of(MatrixDrawing(_shade(options.density, options.mean, options.layer)), data)
        return Printout.of(_DRAWINGS[name](), data)

    def _printed_draws(self, options: FigureOptions) -> Draws:
        assert options.trace is not None
        return options.trace.draws()

    def _subject(self, level: int | None, group: int | None) -> tuple[PlotData, np.ndarray]:
        """Also the nodes that it holds."""
        if not self._result.network.n_nodes:
            raise ValueError("The network has no nodes, so there is nothing to draw.")
        data = PlotData.of(self._result, level=level)
        if group is None:
            return data, np.arange(data.network.n_nodes)
        opening = OpenedGroup.of(data, data.level, checks.integer("group", group, 0, int(data.labels.max())))
        return opening.part_of(data), opening.nodes


class FitPlots(Plots):
    """The pictures of a fit: those of `Plots`, and its search.

    Parameters
    ----------
    result : Fit
        The groups, with their network.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.fit(sbmviz.datasets.load("karate"), seed=0).plot
    <Plots: adjacency(), curve(), groups(), hierarchy(), matrix(), network()>
    """

    _result: "Fit"

    @plot_method
    def curve(self) -> Any:
        """The lowest entropy, or criterion, that the search found at each number of groups.

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.fit(sbmviz.datasets.load("lesmis"), seed=0).plot.curve()
        """
        if not len(self._result.curve):
            raise ValueError("This partition did not come from a search, so it has no curve. sbmviz.fit gives one.")
        return charts.curve(self._result)

    def printout(self, name: str, options: FigureOptions) -> Printout:
        if name == "curve":
            return Printout([charts.curve(self._result)], CURVE_INCHES)
        return super().printout(name, options)


class ChainPlots(Plots):
    """The pictures of a chain: those of `Plots` for its present partition, and its past.

    Parameters
    ----------
    result : Chain or Posterior
        The groups, with their network.
    draws : sequence
        For each chain, its sweeps and a table of its quantities.
    warmups : sequence of int
        For each chain, the last sweep that the autocorrelation leaves out.

    Examples
    --------
    >>> import sbmviz
    >>> chain = sbmviz.Chain(sbmviz.datasets.load("karate"), seed=0)
    >>> trace = chain.run(200)
    >>> both = chain.plot.trace() + chain.plot.autocorrelation()
    """

    def __init__(self, result: Partitioned, draws: Sequence[Draws], warmups: Sequence[int]) -> None:
        super().__init__(result)
        self._draws, self._warmups = draws, warmups

    @plot_method
    def trace(self, quantity: str = "entropy") -> Any:
        """A quantity against the sweep, with a line for each chain.

        Parameters
        ----------
        quantity : str, default "entropy"
            Or "n_groups", or "effective_groups".

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0).plot.trace("n_groups")
        """
        chains = self._column(checks.one_of("quantity", quantity, QUANTITIES), [0] * len(self._draws))
        return charts.trace(chains, quantity, quantity_titles(self._result.model)[quantity])

    @plot_method
    def autocorrelation(self) -> Any:
        """How quickly the entropy and the effective number of groups forget their past, after the warm-up.

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0).plot.autocorrelation()
        """
        titles = {"Entropy": "entropy", "Effective groups": "effective_groups"}
        return charts.correlations({title: self._column(name, self._warmups) for title, name in titles.items()})

    def _printed_draws(self, options: FigureOptions) -> Draws:
        sweeps = self._draws[0][0]
        return self._draws[0] if options.trace is None else options.trace.draws(int(sweeps.max(initial=0)))

    def _column(self, quantity: str, after: Sequence[int]) -> list[Draws]:
        if not any(len(sweeps) for sweeps, _ in self._draws):
            raise ValueError("No sweep has been made yet, so there is nothing to draw. Run the chain first.")
        column = QUANTITIES.index(quantity)
        return [
            (sweeps[sweeps > first], table[sweeps > first, column])
            for (sweeps, table), first in zip(self._draws, after, strict=True)
        ]


class ModePlots(Plots):
    """The pictures of a set of samples: those of `Plots` for their consensus, and their doubts.

    Parameters
    ----------
    result : Posterior or Mode
        The samples, with their network.

    Examples
    --------
    >>> import sbmviz
    >>> plot = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0).modes()[0].plot.network()
    """

    _result: "Ensemble"

    @plot_method
    def coassignment(self, *, dark: bool = False, dynamic: bool = False) -> Any:
        """How often each two nodes share a group. Of more than 1,000 nodes, it shows an even pick.

        Parameters
        ----------
        {display}

        Examples
        --------
        >>> import sbmviz
        >>> plot = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0).plot.coassignment()
        """
        data = self._subject(0, None)[0]
        places = Arrangement().levels(data)[0].places
        pairs = Coassignment.of(self._result, places, data.table[data.labels], _COASSIGNED)
        return shown(CoassignmentDrawing(), pairs, dark, dynamic)


class PosteriorPlots(ChainPlots, ModePlots):
    """The pictures of a posterior: those of `ChainPlots` and of `ModePlots`.

    Parameters
    ----------
    result, draws, warmups
        As for `ChainPlots`.

    Examples
    --------
    >>> import sbmviz
    >>> plot = sbmviz.sample(sbmviz.datasets.load("karate"), sweeps=200, seed=0).plot
    >>> both = plot.trace() + plot.coassignment()
    """

    # A trace that is passed in does not continue any of these chains.
    _printed_draws = Plots._printed_draws


def _shade(density: bool, mean: str | None, layer: Any) -> str | Measure:
    check_one_measure(density, mean, layer)
    return DENSITIES if density else COUNTS if mean is None and layer is None else Measure(mean, layer)
