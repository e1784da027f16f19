"""What to draw of a network within a viewport: glyphs for as much as a browser draws quickly, images for the rest."""

from typing import Any, NamedTuple

import numpy as np

from sbmviz.colours.colouring import table_rgb
from sbmviz.colours.palette import as_hex
from sbmviz.live.background.jobs import Job
from sbmviz.network import Network
from sbmviz.pictures.parts import glyphs
from sbmviz.pictures.parts.encoding import VisualEncoding
from sbmviz.pictures.parts.glyphs import MARKERS, MOST_EDGE_GLYPHS, MOST_NODE_GLYPHS, MOST_SHADED_EDGES
from sbmviz.pictures.parts.raster import NO_GROUP, few_colours, node_palette, shade_edges, shade_nodes
from sbmviz.pictures.parts.strokes import strokes_of
from sbmviz.pictures.parts.viewport import Viewport

# While nodes are moving, a sample of the edges keeps up with them.
MOVING_EDGES = 40_000
NO_IMAGE: dict[str, Any] = {"image": [], "x": [], "y": [], "dw": [], "dh": []}
NO_SEGMENTS: dict[str, Any] = {"x0": [], "y0": [], "x1": [], "y1": [], "ink": [], "alpha": [], "width": []}


class NodeColours(NamedTuple):
    """Each node's colour number, its opacity, and what a hover says about it. None means the same for all.

    `table` has the colour of each number, where that is not the palette's.
    """

    groups: np.ndarray | None = None
    strength: np.ndarray | None = None
    inferred: np.ndarray | None = None
    classes: list[str] | None = None
    table: np.ndarray | None = None

    @property
    def lit(self) -> np.ndarray | None:
        return None if self.strength is None else self.strength > 0.6


class Scene:
    """Makes the columns of each layer. Layers that would be as they were are left out."""

    def __init__(self, network: Network, encoding: VisualEncoding | None = None) -> None:
        self.network, self.encoding = network, encoding or VisualEncoding.plain(network)
        self.strokes = strokes_of(network, self.encoding)
        self._positions: np.ndarray | None = None
        self._viewport: Viewport | None = None
        self._paint: NodeColours | None = None
        self._moving = False
        self._pointed: int | None = None
        self._crowd = self._glyphs = np.empty(0, int)
        self._shading: Job | None = None
        self._shaded: tuple[Any, ...] = (None, None, None)

    @property
    def shaded(self) -> Job | None:
        """The job whose image of the edges is waiting to be picked up, if any."""
        job = self._shading
        return job if job is not None and job.finished else None

    @property
    def sketching(self) -> bool:
        """Whether a sample of the edges still stands in for their first image."""
        return self._shading is not None and self._shaded[0] is None

    def layers(
        self, positions: np.ndarray, viewport: Viewport, paint: NodeColours, *, moving: bool, pointed: int | None = None
    ) -> dict[str, dict]:
        network, layers = self.network, {}
        moved = positions is not self._positions
        reframed = moved or viewport != self._viewport or (moving, pointed) != (self._moving, self._pointed)
        if reframed:
            self._crowd, self._glyphs = glyphs.chosen_nodes(network, positions, viewport, pointed)
            layers["nodes"] = self._node_columns(positions, viewport)
        if reframed or paint is not self._paint:
            layers |= self._painted(positions, viewport, paint)
        if reframed or self._paint is None or not np.array_equal(paint.lit, self._paint.lit):  # type: ignore[arg-type]
            named = self._glyphs[self._glyphs == pointed] if moving else self._glyphs
            places, names = glyphs.node_names(network, named, positions, viewport, paint.lit, pointed)
            layers["names"] = {"x": places[:, 0], "y": places[:, 1], "text": names}
        n_strokes = len(self.strokes.edges)
        if moved and (n_strokes <= MOST_EDGE_GLYPHS or self._shaded[0] is None):
            # On a large network these stand in until Datashader has compiled.
            layers["segments"] = glyphs.segments(positions, self.strokes.sample(MOST_EDGE_GLYPHS), n_strokes)
        if n_strokes > MOST_EDGE_GLYPHS:
            layers |= self._edge_image(positions, viewport, moving)
        self._positions, self._viewport, self._paint = positions, viewport, paint
        self._moving, self._pointed = moving, pointed
        return layers

    def _node_columns(self, positions: np.ndarray, viewport: Viewport) -> dict[str, Any]:
        nodes, kinds = self._glyphs, self.encoding.kinds
        types = self.encoding.types[nodes].tolist()
        return {
            "node": nodes.astype(np.int32),
            "x": positions[nodes, 0],
            "y": positions[nodes, 1],
            "size": glyphs.node_sizes(self.network, nodes, positions, viewport),
            "name": [str(name)[:200] for name in self.network.names[nodes].tolist()],
            "degree": self.network.degrees[nodes].astype(np.int32),
            "marker": [MARKERS[kind % len(MARKERS)] for kind in types],
            "kind": [f" ({kinds[kind][:40]})" if kinds else "" for kind in types],
        }

    def _painted(self, positions: np.ndarray, viewport: Viewport, paint: NodeColours) -> dict[str, dict]:
        """Glyphs and pixels both hold places in one palette."""
        nodes, crowd, names = self._glyphs, self._crowd, paint.classes
        groups = np.zeros(self.network.n_nodes, int) if paint.groups is None else paint.groups
        codes, colours = few_colours(groups, table_rgb(paint.table, np.arange(groups.max(initial=0) + 1)))
        inferred = paint.groups if paint.inferred is None else paint.inferred
        layers: dict[str, dict] = {"palette": {"colours": as_hex(node_palette(colours))}}
        layers["colours"] = {
            "class": [""] * len(nodes) if names is None else [names[group][:200] for group in groups[nodes].tolist()],
            "colour": (np.full(len(nodes), NO_GROUP) if paint.groups is None else 1 + codes[nodes]).astype(np.uint8),
            "group": (np.full(len(nodes), -1) if inferred is None else inferred[nodes]).astype(np.int32),
            "alpha": np.ones(len(nodes), "f4") if paint.strength is None else paint.strength[nodes].astype("f4"),
        }
        if len(crowd):
            lit = np.ones(len(crowd), bool) if paint.lit is None else paint.lit[crowd]
            image = shade_nodes(positions[crowd], None if paint.groups is None else codes[crowd], lit, viewport)
            layers["node_image"] = viewport.placed(image)
        elif self.network.n_nodes > MOST_NODE_GLYPHS:
            layers["node_image"] = NO_IMAGE
        return layers

    def _edge_image(self, positions: np.ndarray, viewport: Viewport, moving: bool) -> dict[str, dict]:
        """Edges are shaded on a thread of their own, once for each viewport, so that colours never wait for them."""
        layers = {}
        if (job := self.shaded) is not None:
            self._shading = None
            if job.error is not None:
                raise job.error
            self._shaded, image = job.value
            layers = {"edge_image": image, "segments": NO_SEGMENTS}
        wanted = (positions, viewport, moving and len(self.strokes.edges) > MOVING_EDGES)
        if self._shading is None and (self._shaded[0] is not positions or self._shaded[1:] != wanted[1:]):
            strokes = self.strokes.sample(MOVING_EDGES if moving else MOST_SHADED_EDGES)
            self._shading = Job(lambda _: (wanted, viewport.placed(shade_edges(positions, strokes, viewport))))
        return layers
