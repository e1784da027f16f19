"""A picture of any network, as glyphs or as images."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import ColumnDataSource, CustomJS, CustomJSHover, HoverTool, LinearColorMapper, WheelZoomTool

from sbmviz.inference.uses import Uses
from sbmviz.live.drawing.layouts import layout_of
from sbmviz.live.drawing.raster import SHADES, Viewport
from sbmviz.live.drawing.scene import NO_IMAGE, NO_SEGMENTS, Paint, Scene, look_of
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.palette import PALETTE
from sbmviz.views.base import BackgroundView
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, card, figures, theme

MOST_PIXELS = 1200
_NODE_COLUMNS = ("node", "x", "y", "size", "name", "degree", "colour", "group", "alpha", "class", "marker", "kind")
# The signs of `MARKERS`.
_SHAPES = "●■▲◆"
_TOOLTIP = "<b>@name</b>@kind<br>degree @degree{0,0}@group{custom}<br>@class"


class NetworkFrame(NamedTuple):
    scene: Scene
    positions: np.ndarray | None
    paint: Paint
    layers: dict[str, dict]

    @property
    def network(self) -> Network:
        return self.scene.network


class NetworkPicture(BackgroundView):
    """Any network in any colouring. Scrolling zooms, dragging pans, and a double click shows all of it again."""

    def __init__(self, session: Session, title: str = "Network", *, tools: Any = ()) -> None:
        super().__init__(session)
        self.figure = figure = figures.picture(-1, 1, reports=True, tools="pan")
        figure.add_tools(zoom := WheelZoomTool(maintain_focus=False))
        figure.toolbar.active_scroll = zoom
        figure.js_on_change("tags", CustomJS(code="cb_obj.reset.emit()"))
        empty = {"edge_image": NO_IMAGE, "segments": NO_SEGMENTS, "node_image": NO_IMAGE}
        self._empty: dict[str, dict] = empty | {"nodes": {column: [] for column in _NODE_COLUMNS}}
        self.sources = {name: ColumnDataSource(dict(data), syncable=False) for name, data in self._empty.items()}
        self._add_layers()
        self.caption = Text(kind="muted", stylesheets=[theme.css(flex="none", max_height="32px", overflow="hidden")])
        self.legend = Text(kind="muted", visible=False, stylesheets=self.caption.stylesheets[1:])
        self.legend.css_classes = ["muted", "lines"]
        self.layout = card(title, figures.pane(figure), self.legend, caption=self.caption, tools=tools)
        self._network, self._paint = session.network, Paint()
        self.proposed: Uses | None = None
        self._scene: Scene | None = None
        self._frame: NetworkFrame | None = None

    def paint(self, network: Network, groups: np.ndarray | None, strength: np.ndarray | None = None) -> None:
        """Colour the nodes by group number, and fade them by `strength`, from 0 to 1."""
        self._network, self._paint = network, Paint(groups, strength)

    def network(self, snapshot: Snapshot) -> Network:
        return self._network

    def uses(self, snapshot: Snapshot) -> Uses | None:
        """The run's if this is its network, or else those that were `proposed` for it."""
        network = self.network(snapshot)
        return next((each for each in (snapshot.uses, self.proposed) if each and each.network is network), None)

    def colouring(self, snapshot: Snapshot) -> Paint:
        return self._paint

    def arranged(self, snapshot: Snapshot, positions: np.ndarray) -> np.ndarray:
        return positions

    def size(self, snapshot: Snapshot) -> int:
        network = self.network(snapshot)
        return network.n_nodes + network.n_edges

    def watched(self, snapshot: Snapshot) -> tuple:
        network = self.network(snapshot)
        layout, shaded = layout_of(network), self._scene is not None and self._scene.shaded
        look = look_of(self.uses(snapshot))
        return (network, look, layout.positions, layout.fraction, self._viewport(), shaded, *self._paint)

    def prepare(self, snapshot: Snapshot) -> NetworkFrame:
        network = self.network(snapshot)
        layout, paint = layout_of(network), self.colouring(snapshot)
        scene, uses = self._scene, self.uses(snapshot)
        if scene is None or scene.network is not network or scene.look != look_of(uses):
            scene = self._scene = Scene(network, uses)
        if layout.positions is None or any(len(part) != network.n_nodes for part in paint[:3] if part is not None):
            return NetworkFrame(scene, None, paint, {})
        positions = self.arranged(snapshot, layout.positions)
        moving = layout.fraction < 1 or (positions is not layout.positions and self.session.runner.running)
        return NetworkFrame(scene, positions, paint, scene.layers(positions, self._viewport(), paint, moving=moving))

    def discard(self) -> None:
        self._scene = None

    def show(self, frame: NetworkFrame) -> None:
        layers = dict(frame.layers)
        if self._frame is None or frame.network is not self._frame.network:
            self.figure.tags = [id(frame.network)]
        if self._frame is None or frame.scene is not self._frame.scene:
            layers = self._empty | layers
            self._explain(frame.scene)
        colours = layers.pop("colours", {})
        if "nodes" in layers:
            layers["nodes"] = layers["nodes"] | colours
        elif colours:
            self.sources["nodes"].data.update(colours)
        for name, data in layers.items():
            self.sources[name].data = dict(data)
        self._frame = frame
        # Images and thousands of glyphs are slow to send and to paint, and must not hold up the traces.
        self.pace = min(frame.network.n_nodes / 4000, 0.5)
        self.describe(frame)

    def describe(self, frame: NetworkFrame) -> None:
        self.caption.set(self.waiting(frame))

    def waiting(self, frame: NetworkFrame) -> str:
        fraction = layout_of(frame.network).fraction
        if fraction < 1:
            return f"Laying out the network, {fraction:.0%}."
        return "Drawing all the edges…" if self._scene is not None and self._scene.sketching else ""

    def _explain(self, scene: Scene) -> None:
        kinds = scene.kinds if len(scene.kinds) <= len(_SHAPES) else []
        shapes = [f"{shape} {kind[:16]}" for shape, kind in zip(_SHAPES, kinds, strict=False)]
        text = "\u2003".join(filter(None, [*shapes, scene.strokes.note]))
        self.legend.set(text, [(theme.EDGE_INKS[ink], name) for ink, name in scene.strokes.key])
        self.legend.visible = bool(self.legend.object)

    def _viewport(self) -> Viewport:
        figure = self.figure
        try:
            width, height = figure.inner_width, figure.inner_height
        except UnsetValueError:
            width = height = 0
        bounds = (figure.x_range.start, figure.x_range.end, figure.y_range.start, figure.y_range.end)
        if min(width, height) < 20 or not np.isfinite(bounds).all() or bounds[0] >= bounds[1] or bounds[2] >= bounds[3]:
            return Viewport(-1.05, 1.05, -1.05, 1.05, 400, 400)
        scale = min(MOST_PIXELS / max(width, height), 1)
        return Viewport(*bounds, int(width * scale), int(height * scale))

    def _underlay(self) -> None:
        """Add whatever lies between the edges and the nodes."""

    def _add_layers(self) -> None:
        figure, sources = self.figure, self.sources
        alphas = [0, *np.linspace(18, 170, SHADES - 1).astype(int)]
        shades = [f"{ink}{alpha:02x}" for ink in theme.EDGE_INKS for alpha in alphas]
        figure.image(source=sources["edge_image"], color_mapper=_mapper(shades))
        inks = {"field": "ink", "transform": _mapper(theme.EDGE_INKS)}
        stroke = {"line_color": inks, "line_alpha": "alpha", "line_width": "width"}
        figure.segment("x0", "y0", "x1", "y1", source=sources["segments"], **stroke)
        pixels = ["#00000000", *PALETTE, *(f"{colour}20" for colour in PALETTE), theme.GREY]
        figure.image(source=sources["node_image"], color_mapper=_mapper(pixels))
        self._underlay()
        fill = {"fill_color": figures.by_group("colour"), "fill_alpha": "alpha", "line_color": None}
        nodes = figure.scatter("x", "y", size="size", marker="marker", source=sources["nodes"], **fill)
        group = CustomJSHover(code="return value < 0 ? '' : ', group ' + value")
        figure.add_tools(HoverTool(renderers=[nodes], tooltips=_TOOLTIP, formatters={"@group": group}, limit=3))


def _mapper(palette: Sequence[str]) -> LinearColorMapper:
    return LinearColorMapper(palette=list(palette), low=-0.5, high=len(palette) - 0.5)
