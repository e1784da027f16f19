"""What every result's `plot` has in common."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any, Generic, ParamSpec, TypeVar

import holoviews as hv

from sbmviz.colours.palette import DARK, LIGHT
from sbmviz.options import checks
from sbmviz.pictures.parts.marks import Drawing
from sbmviz.pictures.printing import FigureOptions, Printout
from sbmviz.pictures.zooming import picture
from sbmviz.results.base import Result

Drawn = TypeVar("Drawn", bound=Result, covariant=True)
Parameters = ParamSpec("Parameters")
# The entries that many of the pictures' docstrings share.
_ENTRIES = {
    "{groups}": """level : int, optional
            The level of a hierarchy. By default, the lowest with at most 40 groups.
        group : int, optional
            Open this group of that level, and show what is in it, with its neighbours if it has few edges within.""",
    "{display}": """dark : bool, default False
            Draw for a dark page.
        dynamic : bool, default False
            Give a DynamicMap, which is drawn again after each zoom even in a layout or a Panel app.""",
    "{positions}": """positions : array-like, DataFrame or mapping by name, optional
            An x and a y for each node. By default, a force-directed layout.""",
}


class BasePlots(ABC, Generic[Drawn]):
    def __init__(self, result: Drawn) -> None:
        self._result = result

    def __repr__(self) -> str:
        names = [name for name in dir(self) if not name.startswith("_") and name not in dir(BasePlots)]
        return f"<Plots: {', '.join(f'{name}()' for name in names)}>"

    @abstractmethod
    def printout(self, name: str, options: FigureOptions) -> Printout:
        """A figure for an image file. `sbmviz.export.write_figure` calls this, and is the usual way in.

        Parameters
        ----------
        name : str
            One of the result's `figures()`.
        options : FigureOptions
            Those of `write_figure`.
        """


def plot_method(method: Callable[Parameters, Any]) -> Callable[Parameters, Any]:
    """Fill in the shared entries of its docstring, and make a notebook ready to show what it returns."""

    @wraps(method)
    def in_any_host(*arguments: Parameters.args, **options: Parameters.kwargs) -> Any:
        if "ipykernel" in sys.modules and not hv.extension._loaded:
            hv.extension("bokeh", logo=False, inline=True)
        return method(*arguments, **options)

    for mark, entry in _ENTRIES.items():
        in_any_host.__doc__ = (in_any_host.__doc__ or "").replace(mark, entry)
    return in_any_host


def shown(drawing: Drawing, data: Any, dark: bool, dynamic: bool) -> Any:
    theme = DARK if checks.flag("dark", dark) else LIGHT
    return picture(drawing, data, theme, dynamic=checks.flag("dynamic", dynamic))
