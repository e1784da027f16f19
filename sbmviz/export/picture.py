"""The picture of a network, coloured by group."""

from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from sbmviz.export.plots import INK, MUTED
from sbmviz.network import Network

MOST_EDGES = 200_000
MOST_NODES = 200_000
# Past this many marks, an SVG holds them as an image, so that editors can still open it.
VECTOR_MARKS = 8000
NAMED_NODES, NAMES_TRIED = 200, 50
ARROWS = 700
LEGEND_GROUPS = 20


def draw_network(figure: Figure, network: Network, groups: np.ndarray, colours: np.ndarray, points: np.ndarray) -> None:
    axes = figure.add_subplot()
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.04)
    random, degrees = np.random.default_rng(0), network.degrees
    nodes = random.permutation(network.n_nodes)[:MOST_NODES]
    nodes = nodes[np.argsort(degrees[nodes], kind="stable")]
    edges = network.edges
    if len(edges) > MOST_EDGES:
        edges = edges[random.choice(len(edges), MOST_EDGES, replace=False)]
    typical = np.clip(3600 / max(1, len(nodes)) ** 0.78, 0.3, 150)
    areas = typical * np.clip(0.35 + 0.65 * degrees / max(degrees.mean() if len(degrees) else 0, 1), 0.35, 6)
    crowding = max(1.0, len(edges) / 300)
    faint = {"color": "#8593a0", "alpha": max(0.03, 0.65 / crowding**0.42), "zorder": 1}
    width = max(0.2, 0.8 / crowding**0.25)
    axes.add_collection(LineCollection(points[edges], linewidths=width, rasterized=len(edges) > VECTOR_MARKS, **faint))
    if network.directed and len(edges) <= ARROWS:
        _arrowheads(axes, points[edges], faint)
    axes.scatter(
        points[nodes, 0],
        points[nodes, 1],
        s=areas[nodes],
        c=colours[groups[nodes]],
        edgecolors="white",
        linewidths=min(0.7, typical / 50) if typical > 4 else 0,
        zorder=2,
        rasterized=len(nodes) > VECTOR_MARKS,
    )
    if len(edges) < network.n_edges or len(nodes) < network.n_nodes:
        figure.supxlabel(f"A random sample: {len(nodes):,} nodes and {len(edges):,} edges", color=MUTED, fontsize=9)
    _legend(figure, groups, colours)
    if network.n_nodes <= NAMED_NODES:
        _names(figure, axes, network, points, areas)


def _arrowheads(axes: Any, segments: np.ndarray, style: dict[str, Any]) -> None:
    steps = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*steps.T)
    if (drawn := lengths > 0).any():
        places, directions = (segments[:, 0] + 0.7 * steps)[drawn], steps[drawn] / lengths[drawn, None]
        shape = {"width": 0.01, "headwidth": 5, "headlength": 7, "headaxislength": 6, "minlength": 0}
        axes.quiver(*places.T, *directions.T, angles="xy", units="inches", scale=14, pivot="mid", **shape, **style)


def _legend(figure: Figure, groups: np.ndarray, colours: np.ndarray) -> None:
    sizes = np.bincount(groups)
    shown = np.sort(np.argsort(-sizes, kind="stable")[:LEGEND_GROUPS])
    marks = [Line2D([], [], marker="o", linestyle="", color=colours[group]) for group in shown]
    labels = [f"{group} ({sizes[group]:,})" for group in shown]
    title = "Group (nodes)" if len(shown) == len(sizes) else f"Group (nodes),\nlargest {len(shown)} of {len(sizes):,}"
    if marks:
        style: dict[str, Any] = {"frameon": False, "fontsize": 9, "title_fontsize": 9, "handletextpad": 0.2}
        figure.legend(marks, labels, title=title, loc="outside right center", labelcolor=INK, alignment="left", **style)


def _names(figure: Figure, axes: Any, network: Network, points: np.ndarray, areas: np.ndarray) -> None:
    """Name the best-connected nodes first, each on a side where it covers no other name or node."""
    glyphs = font_manager.get_font(font_manager.findfont(font_manager.FontProperties())).get_charmap()
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    scale = figure.dpi / 72
    centres, radii = axes.transData.transform(points), np.sqrt(areas)[:, None] / 2 * scale
    # Boxes in pixels, as left, bottom, right and top.
    taken = np.hstack([centres - 0.75 * radii, centres + 0.75 * radii])
    for node in np.argsort(-network.degrees, kind="stable")[:NAMES_TRIED]:
        name = " ".join(str(network.names[node]).split())
        if not all(ord(letter) in glyphs for letter in name):
            continue
        label = axes.annotate(
            name if len(name) <= 24 else name[:23] + "…",
            points[node],
            xytext=(0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=7.5,
            color=INK,
            parse_math=False,
            path_effects=[withStroke(linewidth=2, foreground="white")],
        )
        half = label.get_window_extent().size / 2
        for side in np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]):
            offset = side * (half + radii[node] + (3, 1))
            low, high = centres[node] + offset - half, centres[node] + offset + half
            inside = (low > 0).all() and (high < axes.bbox.max + 8).all()
            if inside and not ((taken[:, :2] < high) & (taken[:, 2:] > low)).all(axis=1).any():
                label.set_position(offset / scale)
                taken = np.vstack([taken, [*(low - (5, 2)), *(high + np.array([5, 2]))]])
                break
        else:
            label.remove()
