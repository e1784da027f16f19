"""What the experiments' figures and tables have in common."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sbm_engine.layout.force import force_layout
from sbmviz.colours.palette import PALETTE, group_colours
from sbmviz.network import Network

GREY = "#5f6b76"
MISSING = "–"


def panels(figure: Figure, columns: int, rows: int = 1, **options: Any) -> list[Axes]:
    """Row by row. Lines and bars take the colours of the palette in turn."""
    grid = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for axes in grid:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_prop_cycle(color=PALETTE)
        axes.tick_params(labelsize=9)
    return grid


def legend(figure: Figure, axes: Axes, columns: int = 6) -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=9)


def curve(axes: Axes, rows: pd.DataFrame, x: str, y: str, **style: Any) -> None:
    """The mean of y at each x, with its standard error."""
    values = rows.groupby(x)[y]
    usual: dict[str, Any] = {"marker": "o", "markersize": 4, "linewidth": 1.3, "elinewidth": 0.8}
    axes.errorbar(values.mean().index, values.mean(), values.sem().fillna(0), **usual | style)


def picture(axes: Axes, network: Network, labels: np.ndarray, opacity: Any = 1.0) -> np.ndarray:
    """The network by group, with areas that grow with the degree. Returns the positions."""
    points, degrees = force_layout(network.edges, network.n_nodes), network.degrees
    faintness = min(0.4, 8 / math.sqrt(network.n_edges))
    axes.add_collection(LineCollection(list(points[network.edges]), color=GREY, linewidths=0.5, alpha=faintness))
    areas = 600 / network.n_nodes**0.6 * (0.3 + 0.7 * degrees / degrees.mean())
    colours, (x, y) = group_colours(labels).tolist(), points.T
    axes.scatter(x, y, s=areas, c=colours, alpha=opacity, edgecolors="white", linewidths=0.3, zorder=2)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    return points


def shown(value: float | None, layout: str = ".2f") -> str:
    return MISSING if value is None or pd.isna(value) else format(value, f"z{layout}")


def with_error(values: pd.Series, layout: str = ".2f") -> str:
    """The mean, and its standard error if there are several values."""
    return shown(values.mean(), layout) + (f" ± {values.sem():{layout}}" if values.count() > 1 else "")
