"""The cards that hold a figure: a small network with parts of it highlighted, its adjacency matrix, and a chart."""

from typing import Any

import numpy as np
from bokeh.models import Range1d
from scipy.spatial import KDTree

from sbmviz.colours.palette import PALETTE
from sbmviz.lessons.exhibits import GREY, Adjacency, Chart, Picture, Spotlight
from sbmviz.pictures.series import Line
from sbmviz.views.plots.mark_lines import MarkLines
from sbmviz.views.tabs.learn.card import Card, colour
from sbmviz.views.widgets import figures, theme

UNLIT = 0.28
_ENDS = ("x0", "y0", "x1", "y1")


def _segments(positions: np.ndarray, edges: Any) -> dict[str, Any]:
    ends = positions[np.asarray(edges, dtype=int).reshape(-1, 2)].reshape(-1, 4)
    return dict(zip(_ENDS, ends.T.copy(), strict=True))


class PictureCard(Card):
    def build(self) -> Any:
        self._figure = figure = figures.picture(-1.04, 1.04, tools="")
        self._corners = figure.renderers[0].data_source
        self._edges, self._lit_edges = figures.source(*_ENDS), figures.source(*_ENDS)
        self._nodes = figures.source("x", "y", "radius", "group", "alpha", "name", "degree")
        self._circles, self._tags = figures.source("x", "y", "radius"), figures.source("x", "y", "text", "anchor")
        self._lines = figure.segment(*_ENDS, source=self._edges, line_color=theme.INK, line_width=0.8).glyph
        figure.segment(*_ENDS, source=self._lit_edges, line_color=theme.INK, line_width=3)
        fill = {"fill_color": figures.by_group("group"), "fill_alpha": "alpha", "line_color": None}
        nodes = figure.circle("x", "y", "radius", source=self._nodes, **fill)
        figure.circle("x", "y", "radius", source=self._circles, fill_color=None, line_color=theme.INK, line_width=2.5)
        label = figures.font(13, text_color="white", background_fill_color="#4b5361", padding=(5, 2), border_radius=4)
        figure.text("x", "y", "text", source=self._tags, anchor="anchor", **label)
        figure.add_tools(figures.hover("@name, degree @degree", renderers=[nodes]))
        return figures.pane(figure)

    def draw(self, picture: Picture) -> None:
        network, positions, light = picture.network, picture.positions, picture.spotlight
        groups = np.full(network.n_nodes, GREY) if picture.groups is None else picture.groups % len(PALETTE)
        alpha = np.full(network.n_nodes, 1 if light.nodes is None else UNLIT, np.float32)
        alpha[[] if light.nodes is None else light.nodes] = 1
        colours = {"group": groups.astype(np.int16), "alpha": alpha}
        moved = self.shown is None or positions is not self.shown.positions
        if moved:
            radii = _radii(picture)
            margin = 2 * radii.max()
            x, y = np.array([positions.min(axis=0) - margin, positions.max(axis=0) + margin]).T.tolist()
            self._corners.data = {"x": x, "y": y}
            self._edges.data = _segments(positions, network.edges if picture.with_edges else ())
            self._lines.line_alpha = float(np.clip(8 / np.sqrt(network.n_edges + 1), 0.07, 0.45))
            self._nodes.data = colours | {
                "x": positions[:, 0],
                "y": positions[:, 1],
                "radius": radii,
                "name": [str(name) for name in network.names.tolist()],
                "degree": network.degrees.astype(np.int32),
            }
        elif changed := {name: new for name, new in colours.items() if (new != self._nodes.data[name]).any()}:
            self._nodes.data.update(changed)
        if moved or light is not self.shown.spotlight:
            self._light(light, positions)
        self.describe(picture.caption, picture.key)

    def _light(self, light: Spotlight, positions: np.ndarray) -> None:
        self._lit_edges.data = _segments(positions, light.edges)
        radii = self._nodes.data["radius"]
        rings = [(*positions[node], radii[node] + 0.022) for node, _ in light.tags]
        figures.set_rows(self._circles, [*light.circles, *rings])
        named = [(ring, text) for ring, (_, text) in zip(rings, light.tags, strict=True) if text]
        # The highest label goes above its node and the others below, so that two neighbours' labels stay apart.
        top = max((ring[1] for ring, _ in named), default=0)
        tags = [
            (x, y + radius + 0.012, text, "bottom_center") if y == top else (x, y - radius - 0.012, text, "top_center")
            for (x, y, radius), text in named
        ]
        figures.set_rows(self._tags, tags)


def _radii(picture: Picture) -> np.ndarray:
    """Nodes shrink in a crowd, and grow with their degree."""
    degrees = picture.network.degrees
    nearest = KDTree(picture.positions).query(picture.positions, [2])[0]
    usual = np.clip(0.44 * np.median(nearest), 0.011, 0.045)
    return (usual * np.clip(np.sqrt((degrees + 1) / (degrees.mean() + 1)), 0.6, 2.4)).astype(np.float32)


class AdjacencyCard(Card):
    def build(self) -> Any:
        figure = figures.picture(-1.04, 1.04, tools="")
        self._dots, self._borders = figures.source("x", "y", "side", "group"), figures.source(*_ENDS)
        figure.segment(*_ENDS, source=self._borders, line_color=theme.INK, line_alpha=0.5)
        figure.rect("x", "y", "side", "side", source=self._dots, fill_color=figures.by_group("group"), line_color=None)
        return figures.pane(figure)

    def draw(self, exhibit: Adjacency) -> None:
        side = 2 / exhibit.network.n_nodes
        rows, columns = np.vstack([exhibit.network.edges, exhibit.network.edges[:, ::-1]]).T
        groups = np.where(exhibit.groups[rows] == exhibit.groups[columns], exhibit.groups[rows], GREY)
        self._dots.data = {
            "x": (side * (columns + 0.5) - 1).astype(np.float32),
            "y": (1 - side * (rows + 0.5)).astype(np.float32),
            "side": np.full(len(rows), side, np.float32),
            "group": groups.astype(np.int16),
        }
        cuts = side * np.r_[0, np.bincount(exhibit.groups).cumsum()] - 1
        ones = np.ones(len(cuts))
        ends = np.r_[cuts, -ones], np.r_[-ones, -cuts], np.r_[cuts, ones], np.r_[ones, -cuts]
        self._borders.data = dict(zip(_ENDS, ends, strict=True))
        self.describe(exhibit.caption)


class ChartCard(Card):
    """Lines on two axes, with labelled rules and one ringed point."""

    def build(self) -> Any:
        figure = figures.chart(x_range=Range1d(syncable=False), y_range=Range1d(syncable=False), tools="")
        self._figure = figure
        figure.axis.major_label_text_font_size = figure.axis.axis_label_text_font_size = "13px"
        figure.xaxis.ticker.desired_num_ticks, figure.yaxis.ticker.desired_num_ticks = 5, 4
        figure.min_border_right, figure.min_border_top = 22, 18
        self._dots = figures.source("x", "y", "colour")
        self._ring = figures.source("x", "y")
        self._rules = MarkLines(figure, theme.INK, 13)
        self._references = figures.add_lines(figure, line_width=7, line_alpha=0.45)
        self._lines = figures.add_lines(figure, line_width=2.2)
        figure.scatter("x", "y", source=self._dots, color="colour", size=7)
        figure.scatter("x", "y", source=self._ring, fill_color=None, line_color=theme.INK, line_width=2.5, size=18)
        return figures.pane(figure)

    def draw(self, chart: Chart) -> None:
        figure, lines = self._figure, chart.lines
        figure.below[0].axis_label, figure.yaxis.axis_label = chart.x_label, chart.y_label
        left, right = chart.x_range or _span([line.x for line in lines], 0.0)
        bottom, top = chart.y_range or _span([line.y for line in lines], 0.1)
        figure.x_range.update(start=left, end=right)
        figure.y_range.update(start=bottom, end=top)
        # Grey lines are what the others are measured against, and are broad so as to show from under them.
        for source, grey in ((self._references, True), (self._lines, False)):
            drawn = [Line(line.x, line.y, colour(line.colour)) for line in lines if (line.colour == GREY) == grey]
            figures.set_lines(source, drawn)
        dots = [(x, y, colour(line.colour)) for line in lines if line.dots for x, y in zip(line.x, line.y, strict=True)]
        figures.set_rows(self._dots, dots)
        figures.set_rows(self._ring, [chart.ring] if chart.ring else [])
        self._rules.show(chart.rules)
        self.describe("", [(line.colour, line.name) for line in lines if line.name])


def _span(columns: list[Any], margin: float) -> tuple[float, float]:
    values = np.concatenate(columns)
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
    room = margin * (high - low) if high > low else 1.0
    return low - room, high + room
