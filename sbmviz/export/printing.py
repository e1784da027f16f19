"""Putting the pictures on paper, through HoloViews' Matplotlib backend."""

import threading
from typing import IO, Any

import holoviews as hv
import numpy as np
from matplotlib import pyplot
from matplotlib.figure import Figure

from sbmviz.colours.palette import as_rgb
from sbmviz.dynamic.flow_drawing import FlowDrawing
from sbmviz.dynamic.snapshot_drawing import SnapshotDrawing
from sbmviz.inference.chain import Chain
from sbmviz.inference.summaries import objective_title
from sbmviz.overlapping.pies import PiesDrawing
from sbmviz.pictures import charts
from sbmviz.pictures.accessors import quantity_titles
from sbmviz.pictures.adjacency import AdjacencyDrawing
from sbmviz.pictures.elements import overlay
from sbmviz.pictures.groups import GroupsDrawing
from sbmviz.pictures.hierarchy import HierarchyDrawing
from sbmviz.pictures.matrix import MatrixDrawing
from sbmviz.pictures.network import NetworkDrawing
from sbmviz.pictures.parts.marks import Drawing
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.positions import node_positions
from sbmviz.pictures.parts.viewport import SQUARE, Viewport
from sbmviz.posterior.record import QUANTITIES

DPI = 200
_DRAWINGS = {each.name: each for each in (MatrixDrawing, HierarchyDrawing, GroupsDrawing, AdjacencyDrawing)}
_CHART_INCHES = {"sizes": (5, 2.5), "curve": (5, 2.9), "trace": (5, 3.6)}
# Matplotlib shares its fonts and settings between figures.
_printing = threading.Lock()


def subject_of(result: Any, colours: np.ndarray | None, level: int | None) -> PlotData:
    return PlotData.of(result, None if colours is None else as_rgb(colours), level)


def drawn(name: str, subject: PlotData, positions: np.ndarray | None) -> tuple[list[Any], tuple[float, float]]:
    """The panels of a figure, and its size in inches."""
    if name == "sizes":
        return [charts.sizes(subject)], _CHART_INCHES[name]
    return _printed(_DRAWINGS[name]() if positions is None else NetworkDrawing(positions), subject)


def of_several(name: str, result: Any, positions: Any, snapshot: int) -> tuple[list[Any], tuple[float, float]]:
    """The same for overlapping groups and for groups in time."""
    if name == "curve":
        return [charts.held_out(result)], _CHART_INCHES[name]
    if name == "flow":
        return _printed(FlowDrawing(), result)
    points = node_positions(result.network, positions)
    drawing = PiesDrawing(result, points) if result.kind == "overlap" else SnapshotDrawing(result, points, snapshot)
    return _printed(drawing, drawing.subject)


def _printed(drawing: Drawing, subject: Any) -> tuple[list[Any], tuple[float, float]]:
    sheet = drawing.alone(subject, Viewport.around(SQUARE, *drawing.size, DPI / 72))
    # Marks that are there only for a hover would swell the file.
    sheet.layers = [layer for layer in sheet.layers if np.any(layer.columns.get("opacity", 1))]
    return [overlay(drawing.name, sheet)], (drawing.size[0] / 72, drawing.size[1] / 72)


def charted(name: str, result: Any, trace: Any) -> tuple[list[Any], tuple[float, float]]:
    if name == "curve":
        return [charts.curve(result, objective_title(result.model))], _CHART_INCHES[name]
    sweeps, table = trace._draws(result.sweeps if isinstance(result, Chain) else 0)
    titles = quantity_titles(result.model)
    panels = [
        charts.trace([(sweeps, table[:, QUANTITIES.index(each)])], each, titles[each].replace(" (", "\n("))
        for each in ("entropy", "effective_groups")
    ]
    return panels, _CHART_INCHES[name]


def print_figure(name: str, panels: list[Any], inches: tuple[float, float], stream: IO[bytes], format: str) -> None:
    """The figure is made apart from pyplot, which may be used on the main thread only."""
    chart = name in _CHART_INCHES
    # HoloViews turns pyplot's interactive mode off, and this puts it back as it was.
    with _printing, pyplot.ioff():
        figure = Figure(inches, layout="constrained" if chart else None, facecolor="white")
        for place, panel in enumerate(panels, 1):
            axes = figure.add_subplot(len(panels), 1, place) if chart else figure.add_axes((0, 0, 1, 1))
            hv.plotting.mpl.OverlayPlot(
                panel, fig=figure, axis=axes, **hv.Store.lookup_options("matplotlib", panel, "plot").kwargs
            ).initialize_plot()
            if chart:
                axes.set_aspect("auto")
                axes.set_xlabel(axes.get_xlabel() * (place == len(panels)))
        figure.align_ylabels()
        figure.savefig(stream, format=format, dpi=DPI, metadata={"Date": None} if format == "svg" else None)
