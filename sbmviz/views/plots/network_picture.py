"""A picture of any network, as glyphs or as images."""

from typing import Any, NamedTuple

import numpy as np
from bokeh.models import ColumnDataSource, CustomJSHover

from sbmviz.colours.palette import as_hex
from sbmviz.inference.inputs import ModelInputs
from sbmviz.live.drawing.layouts import layout_of
from sbmviz.live.drawing.scene import NO_IMAGE, NO_SEGMENTS, NodeColours, Scene
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.pictures.parts.encoding import VisualEncoding
from sbmviz.pictures.parts.glyphs import MARKER_SIGNS
from sbmviz.pictures.parts.names import NAME_SIZE
from sbmviz.pictures.parts.raster import edge_palette, node_palette
from sbmviz.views.base import BackgroundView
from sbmviz.views.session import Session
from sbmviz.views.widgets import Text, card, figures, theme

_NODE_COLUMNS = ("node", "x", "y", "size", "name", "degree", "colour", "group", "alpha", "class", "marker", "kind")
_EMPTY: dict[str, dict] = {
    "edge_image": NO_IMAGE,
    "segments": NO_SEGMENTS,
    "node_image": NO_IMAGE,
    "names": {"x": [], "y": [], "text": []},
    "nodes": {column: [] for column in _NODE_COLUMNS},
}
_TOOLTIP = "@name@kind", "degree @degree{0,0}@group{custom}", "@class"


class NetworkFrame(NamedTuple):
    scene: Scene
    positions: np.ndarray | None
    paint: NodeColours
    layers: dict[str, dict]

    @property
    def network(self) -> Network:
        return self.scene.network


class NetworkPicture(BackgroundView):
    """Any network in any colouring. Without a title it has no card of its own."""

    def __init__(self, session: Session, title: Any = "Network", *, tools: Any = ()) -> None:
        super().__init__(session)
        self.figure = figure = figures.zoomable(padding=0.05)
        self.sources = {name: ColumnDataSource(dict(data), syncable=False) for name, data in _EMPTY.items()}
        self._add_layers()
        self.caption = Text(kind="muted", stylesheets=[theme.css(flex="none", max_height="32px", overflow="hidden")])
        self.legend = Text(kind="muted", visible=False, stylesheets=self.caption.stylesheets[1:])
        self.legend.css_classes = ["muted", "lines"]
        parts = (figures.pane(figure), self.legend, self.caption)
        self.layout = theme.column(*parts, gap=2) if title is None else card(title, *parts, tools=tools)
        self._network, self._paint = session.network, NodeColours()
        self.proposed: ModelInputs | None = None
        self._scene: Scene | None = None
        self._frame: NetworkFrame | None = None

    def paint(
        self,
        network: Network,
        groups: np.ndarray | None,
        strength: np.ndarray | None = None,
        table: np.ndarray | None = None,
    ) -> None:
        """Colour the nodes by group number, and fade them by `strength`, from 0 to 1."""
        self._network, self._paint = network, NodeColours(groups, strength, table=table)

    def network(self, snapshot: Snapshot) -> Network:
        return self._network

    def encoding(self, snapshot: Snapshot) -> VisualEncoding:
        """The run's encoding if this is its network, or else that of the inputs that were `proposed` for it."""
        network = self.network(snapshot)
        inputs = next((each for each in (snapshot.inputs, self.proposed) if each and each.network is network), None)
        return VisualEncoding.plain(network) if inputs is None else VisualEncoding.of(inputs)

    def colouring(self, snapshot: Snapshot) -> NodeColours:
        return self._paint

    def pointed(self, snapshot: Snapshot) -> int | None:
        """A node that is named and can be hovered over, however crowded the picture."""
        return None

    def arranged(self, snapshot: Snapshot, positions: np.ndarray) -> np.ndarray:
        return positions

    def size(self, snapshot: Snapshot) -> int:
        network = self.network(snapshot)
        return network.n_nodes + network.n_edges

    def watched(self, snapshot: Snapshot) -> tuple:
        network = self.network(snapshot)
        layout, shaded = layout_of(network), self._scene is not None and self._scene.shaded
        return (self.encoding(snapshot), layout.positions, layout.fraction, shaded, *self._paint)

    def requested(self, snapshot: Snapshot) -> tuple:
        return (self.network(snapshot), figures.viewport(self.figure), self.session.theme)

    def prepare(self, snapshot: Snapshot) -> NetworkFrame:
        network = self.network(snapshot)
        layout, paint = layout_of(network), self.colouring(snapshot)
        scene, encoding = self._scene, self.encoding(snapshot)
        if scene is None or scene.network is not network or scene.encoding != encoding:
            scene = self._scene = Scene(network, encoding)
        if layout.positions is None or any(len(part) != network.n_nodes for part in paint[:3] if part is not None):
            return NetworkFrame(scene, None, paint, {})
        positions = self.arranged(snapshot, layout.positions)
        moving = layout.fraction < 1 or (positions is not layout.positions and self.session.runner.running)
        layers = scene.layers(
            positions, figures.viewport(self.figure), paint, moving=moving, pointed=self.pointed(snapshot)
        )
        return NetworkFrame(scene, positions, paint, layers)

    def discard(self) -> None:
        self._scene = None

    def show(self, frame: NetworkFrame) -> None:
        layers = dict(frame.layers)
        if self._frame is None or frame.network is not self._frame.network:
            figures.unzoom(self.figure)
        if self._frame is None or frame.scene is not self._frame.scene:
            layers = _EMPTY | layers
            self._explain(frame.scene)
        colours, page = layers.pop("colours", {}), self.session.theme
        self._palette.palette = layers.pop("palette", {}).get("colours", self._palette.palette)
        self._names.update(text_color=page.text, background_fill_color=page.background)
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
        kinds = scene.encoding.kinds if len(scene.encoding.kinds) <= len(MARKER_SIGNS) else ()
        shapes = [f"{shape} {kind[:16]}" for shape, kind in zip(MARKER_SIGNS, kinds, strict=False)]
        text = "\u2003".join(filter(None, [*shapes, scene.strokes.note]))
        self.legend.set(text, [(theme.EDGE_INKS[ink], name) for ink, name in scene.strokes.key])
        self.legend.visible = bool(self.legend.object)

    def _underlay(self) -> None:
        """Add whatever lies between the edges and the nodes."""

    def _add_layers(self) -> None:
        figure, sources = self.figure, self.sources
        figure.image(source=sources["edge_image"], color_mapper=figures.by_place(as_hex(edge_palette())))
        inks = {"field": "ink", "transform": figures.by_place(theme.EDGE_INKS)}
        stroke = {"line_color": inks, "line_alpha": "alpha", "line_width": "width"}
        figure.segment("x0", "y0", "x1", "y1", source=sources["segments"], **stroke)
        self._palette = figures.by_place(as_hex(node_palette(np.zeros((1, 3)))))
        figure.image(source=sources["node_image"], color_mapper=self._palette)
        self._underlay()
        style = figures.font(NAME_SIZE, anchor="center", background_fill_alpha=0.7, border_radius=3, level="annotation")
        self._names = figure.text("x", "y", "text", source=sources["names"], **style).glyph
        colours = {"field": "colour", "transform": self._palette}
        fill = {"fill_color": colours, "fill_alpha": "alpha", "line_color": None}
        nodes = figure.scatter("x", "y", size="size", marker="marker", source=sources["nodes"], **fill)
        group = CustomJSHover(code="return value < 0 ? '' : ', group ' + value")
        figure.add_tools(figures.hover(*_TOOLTIP, renderers=[nodes], formatters={"@group": group}, limit=3))
