"""The charts of a result, each drawn on a Matplotlib figure."""

from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm, to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from sbm_engine.layout.ordering import order_groups
from sbm_engine.partitions import block_matrix
from sbmviz.network import Network

INK, MUTED, RULE, ACCENT = "#1f2933", "#5f6b76", "#dde2e6", "#0072b2"
MOST_GROUPS = 1000
NAMED_GROUPS = 30
TRACE_POINTS = 2000
_SHADES = LinearSegmentedColormap.from_list("edges", ["#dbe9f4", "#6fa8cf", "#123f66"]).with_extremes(bad="#f7f8f9")
_STEPS = [1, 2, 5, 10]
_PLAIN = "{x:,.10g}"


def draw_matrix(figure: Figure, network: Network, groups: np.ndarray, colours: np.ndarray) -> None:
    sizes = np.bincount(groups)
    shown = np.sort(np.argsort(-sizes, kind="stable")[:MOST_GROUPS])
    counts = block_matrix(network.edges, groups, network.directed)[shown][:, shown]
    order = order_groups(counts)
    shown, cells, size = shown[order], counts[order][:, order].toarray(), len(shown)
    axes = figure.add_subplot()
    scale = LogNorm(1, max(2, cells.max(initial=0)))
    image = axes.imshow(np.ma.masked_equal(cells, 0), cmap=_SHADES, norm=scale, interpolation="nearest")
    # Strips in the groups' colours tie the matrix to the picture of the network.
    strip, near, far = np.array([[to_rgb(colour) for colour in colours[shown]]]), -0.5 - size / 110, -0.5 - size / 28
    axes.imshow(strip, extent=(-0.5, size - 0.5, near, far), interpolation="nearest")
    axes.imshow(strip.swapaxes(0, 1), extent=(far, near, size - 0.5, -0.5), interpolation="nearest")
    ticks = range(size) if size <= NAMED_GROUPS else range(0)
    axes.set(xlim=(far, size - 0.5), ylim=(size - 0.5, far))
    axes.set_xticks(ticks, shown[: len(ticks)])
    axes.set_yticks(ticks, shown[: len(ticks)])
    axes.tick_params(length=0, labeltop=True, labelbottom=False, labelsize=9 if size < 20 else 7, colors=MUTED)
    axes.spines[:].set_visible(False)
    axes.xaxis.set_label_position("top")
    more = f" (the {size:,} largest)" if size < len(sizes) else ""
    axes.set_xlabel(("To group" if network.directed else "Group") + more, color=INK)
    axes.set_ylabel("From group" if network.directed else "Group", color=INK)
    points = min(11, 400 / size / max(2, len(f"{cells.max():,}")))
    if points >= 7:
        for row, column in zip(*np.nonzero(cells), strict=True):
            colour = "white" if scale(cells[row, column]) > 0.62 else INK
            text = f"{cells[row, column]:,}"
            axes.text(column, row, text, ha="center", va="center", color=colour, fontsize=points)
    bar = figure.colorbar(image, shrink=0.6, aspect=24, ticks=_log_ticks(cells.max(initial=1)), format=_PLAIN)
    bar.set_label("Edges", color=INK)
    bar.ax.minorticks_off()
    bar.ax.tick_params(length=0, colors=MUTED, labelsize=9)
    bar.ax.spines[:].set_visible(False)


def draw_sizes(figure: Figure, groups: np.ndarray, colours: np.ndarray) -> None:
    sizes = np.bincount(groups)
    order = np.argsort(-sizes, kind="stable")
    axes = _chart(figure.add_subplot(), "Group" if len(sizes) <= NAMED_GROUPS else "Groups, largest first", "Nodes")
    axes.yaxis.set_major_locator(MaxNLocator(7, integer=True, steps=_STEPS))
    if len(sizes) > 300:
        axes.stairs(sizes[order], fill=True, color=ACCENT)
        return
    axes.bar(range(len(sizes)), sizes[order], color=colours[order], width=0.8)
    if len(sizes) <= NAMED_GROUPS:
        axes.set_xticks(range(len(sizes)), order, fontsize=9 if len(sizes) < 20 else 7)


def draw_curve(figure: Figure, fit: Any, quantity: str) -> None:
    best = fit.curve.groupby("n_groups")["entropy"].min()
    axes = _chart(figure.add_subplot(), "Number of groups", quantity)
    axes.plot(best.index, best, color=ACCENT, marker="o", markersize=3, linewidth=1.2)
    axes.plot(fit.n_groups, fit.entropy, "o", color="#d55e00", markersize=8, label=f"Chosen: {fit.n_groups:,}")
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(_log_ticks(best.index.max() / best.index.min()))
    axes.xaxis.set_major_formatter(StrMethodFormatter(_PLAIN))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.legend(frameon=False, labelcolor=INK, handletextpad=0.2)


def draw_trace(figure: Figure, trace: Any, quantity: str, last_sweep: int) -> None:
    panels = figure.subplots(2, sharex=True)
    for axes, values, title in zip(
        panels, (trace.entropy, trace.effective_groups), (quantity, "Effective groups"), strict=True
    ):
        _chart(axes, "Sweep" if axes is panels[1] else "", title.replace(" (", "\n("))
        for chain, row in enumerate(np.atleast_2d(values)):
            step = max(1, len(row) // TRACE_POINTS)
            sweeps = np.arange(1, len(row) + 1) + max(0, last_sweep - len(row))
            axes.plot(sweeps[::step], row[::step], color=f"C{chain}", linewidth=0.7)
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=_STEPS))
    panels[1].xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=_STEPS))
    figure.align_ylabels()


def _log_ticks(span: float) -> LogLocator:
    return LogLocator(subs=(1, 2, 5) if span < 2000 else (1,))


def _chart(axes: Any, across: str, up: str) -> Any:
    axes.set_xlabel(across, color=INK)
    axes.set_ylabel(up, color=INK)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.spines["bottom"].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=9, which="both", left=False)
    axes.grid(axis="y", color=RULE, linewidth=0.6)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter(_PLAIN))
    return axes
