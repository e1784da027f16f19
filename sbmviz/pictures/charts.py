"""The pictures that have axes: the search curve, traces, autocorrelation and group sizes."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd

from sbm_engine.diagnostics.autocorrelation import autocorrelation
from sbm_engine.models.catalog import MODELS
from sbmviz.colours.palette import ACCENT, GREY, LIGHT, WARM, as_hex
from sbmviz.inference.data_used import objective_title
from sbmviz.inference.search_result import SearchResult, without_spikes
from sbmviz.pictures.elements import styled
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.scales import count_ticks
from sbmviz.pictures.series import SearchCurve, correlation_lines, settled_span, trace_lines
from sbmviz.text.words import counted

TRACE_POINTS = 2000
NAMED_GROUPS, COLOURED_GROUPS = 30, 300
_SIZE = (520, 300)


def curve(fit: SearchResult) -> hv.Overlay:
    """The lowest score at each number of groups, with the chosen one marked."""
    # A saved fit may have all its partitions in one curve.
    rows = fit.curve.groupby("n_groups", as_index=False).min().to_numpy()
    if MODELS[fit.model].nested:
        rows = rows[without_spikes(rows[:, 2])]
    search = SearchCurve.of(rows, np.empty((0, 3)) if fit.flat_curve is None else fit.flat_curve.to_numpy())
    score = f"{fit.criterion.upper()} score (nats)" if fit.criterion else objective_title(fit.model)
    axes = hv.Dimension("n_groups", label="Number of groups"), hv.Dimension("score", label=score)
    points, counts = list(zip(search.n_groups, search.scores, strict=True)), search.counts
    how = "Chosen" if fit.settings.get("n_groups") is None else "Fixed"
    label = f"{how}: {counted(fit.n_groups, 'group')}, {fit.score:,.1f}"
    layers = [
        _line(hv.Curve(points, *axes), ACCENT, 1.5),
        _dots(hv.Scatter(points, *axes), ACCENT, 4),
        _dots(hv.Scatter([(fit.n_groups, fit.score)], *axes, label=label), WARM, 10),
    ]
    if fit.flat_curve is not None:
        flat = _line(hv.Curve(np.transpose(search.flat), *axes, label="No upper levels"), GREY, 1.3)
        layers.insert(0, styled(flat, bokeh={"line_dash": "dashed"}, matplotlib={"linestyle": "--"}))
    ticks = [(tick, f"{tick:,.0f}") for tick in count_ticks(counts)]
    return _chart(layers, "top", logx=True, xticks=ticks, xlim=(min(counts) / 1.15, max(counts) * 1.15))


def held_out(curve: pd.DataFrame, n_groups: int) -> hv.Overlay:
    """For overlapping groups: how well each number of them predicts held-out edges."""
    axes = hv.Dimension("n_groups", label="Number of groups"), hv.Dimension("gain", label="Nats gained a held-out edge")
    points = curve[["n_groups", "gain"]].to_numpy()
    chosen = hv.Scatter(points[points[:, 0] == n_groups], *axes, label=f"Chosen: {n_groups:,}")
    layers = [_line(hv.Curve(points, *axes), ACCENT, 1.5), _dots(hv.Scatter(points, *axes), ACCENT, 4)]
    ticks = [(tick, f"{tick:,.0f}") for tick in count_ticks(points[:, 0].tolist())]
    limits = (1 / 1.15, points[-1, 0] * 1.15)
    return _chart([*layers, _dots(chosen, WARM, 10)], "bottom_right", logx=True, xticks=ticks, xlim=limits)


def trace(chains: Sequence[tuple[np.ndarray, np.ndarray]], name: str, title: str) -> hv.Overlay:
    """The sweeps and values of each chain."""
    axes = hv.Dimension("sweep", label="Sweep"), hv.Dimension(name, label=title)
    lines, named = trace_lines(chains, TRACE_POINTS), len(chains) > 1
    low, high = settled_span([line for line in lines if len(line.x)])
    margin = 0.08 * (high - low) or 0.5
    curves = [_line(hv.Curve((x, y), *axes, label=label if named else ""), c, 0.9) for x, y, c, label in lines]
    chart = _chart(curves, "right", ylim=(low - margin, high + margin))
    return styled(chart, matplotlib={"legend_position": "right"})


def correlations(quantities: dict[str, Sequence[tuple[np.ndarray, np.ndarray]]]) -> hv.Overlay:
    """For each title, the mean over the chains, until well after the slowest has died away."""
    axes = hv.Dimension("lag", label="Lag in sweeps"), hv.Dimension("autocorrelation", label="Autocorrelation")
    found = {}
    for title, chains in quantities.items():
        varying = [(sweeps - sweeps[0], rho) for sweeps, values in chains if len(rho := autocorrelation(values))]
        lags = min((lags for lags, _ in varying), key=lambda each: each[-1], default=np.empty(0))
        means = np.mean([np.interp(lags, *each) for each in varying], axis=0) if varying else lags
        found[title if varying else f"{title}: constant"] = lags, means
    lines = correlation_lines(found, TRACE_POINTS)
    return _chart([_line(hv.Curve((x, y), *axes, label=label), c, 1.8) for x, y, c, label in lines], ylim=(-0.25, 1.05))


def sizes(data: PlotData) -> hv.Overlay:
    counts = np.bincount(data.labels)
    order, named = np.argsort(-counts, kind="stable"), len(counts) <= NAMED_GROUPS
    across = "Group" if named else "Groups, largest first"
    axes = hv.Dimension("place", label=across), hv.Dimension("nodes", label="Nodes")
    places, half = np.arange(len(counts)), 0.4 if len(counts) <= COLOURED_GROUPS else 0.5
    boxes = (places - half, 0 * places, places + half, counts[order], as_hex(data.table[order]))
    bars = styled(
        hv.Rectangles(boxes, [*axes, "right", "top"], "colour"),
        bokeh={"fill_color": "colour", "line_color": None},
        matplotlib={"facecolor": "colour", "linewidth": 0},
    )
    ticks: dict[str, Any] = {"xticks": list(zip(places.tolist(), map(str, order), strict=True))} if named else {}
    return _chart([bars], ylim=(0, 1.05 * counts.max()), **ticks)


def _line(element: hv.Curve, colour: str, width: float) -> hv.Curve:
    return styled(element, both={"color": colour}, bokeh={"line_width": width}, matplotlib={"linewidth": width})


def _dots(element: hv.Scatter, colour: str, size: float) -> hv.Scatter:
    return styled(element, both={"color": colour}, bokeh={"size": size, "tools": ["hover"]}, matplotlib={"s": size**2})


def _chart(layers: list[Any], legend: str = "top_right", **options: Any) -> hv.Overlay:
    width, height = _SIZE
    both = {"show_grid": True, "show_frame": False, "title": "", "padding": (0.01, 0.08)} | options
    bokeh = {"width": width, "height": height, "hooks": [_plain_bokeh], "legend_position": legend}
    matplotlib = {"aspect": width / height, "fig_inches": width / 90, "hooks": [_plain_matplotlib]}
    return styled(hv.Overlay(layers), both=both, bokeh=bokeh, matplotlib=matplotlib)


def _plain_bokeh(plot: Any, _: Any) -> None:
    figure = plot.state
    figure.xgrid.visible, figure.axis.axis_label_text_font_style = False, "normal"
    figure.axis.minor_tick_line_color = None
    for axis in figure.axis:
        if hasattr(axis.formatter, "use_scientific"):
            axis.formatter.use_scientific = False


def _plain_matplotlib(plot: Any, _: Any) -> None:
    axes = plot.handles["axis"]
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(LIGHT.muted)
    axes.minorticks_off()
    axes.tick_params(colors=LIGHT.muted, labelsize=9, left=False)
    axes.grid(False)
    axes.grid(axis="y", color="#dde2e6", linewidth=0.6)
    axes.yaxis.set_zorder(-1)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    if (legend := axes.get_legend()) is not None:
        legend.set_frame_on(False)
