"""What to draw of a network within a viewport: glyphs for as much as a browser draws quickly, images for the rest."""

from typing import Any, NamedTuple

import numpy as np

from sbmviz.inference.uses import Uses
from sbmviz.live.background.jobs import Job
from sbmviz.live.drawing.raster import Viewport, shade_edges, shade_nodes
from sbmviz.live.drawing.strokes import Strokes, strokes_of
from sbmviz.network import Network
from sbmviz.palette import PALETTE

MOST_NODE_GLYPHS = 2000
# On a network too large for glyphs, the best-connected nodes in view still get one.
HUB_GLYPHS = 300
MOST_EDGE_GLYPHS = 3000
MOST_SHADED_EDGES = 1_000_000
# While nodes are moving, a sample of the edges keeps up with them.
MOVING_EDGES = 40_000
NO_IMAGE: dict[str, Any] = {"image": [], "x": [], "y": [], "dw": [], "dh": []}
NO_SEGMENTS: dict[str, Any] = {"x0": [], "y0": [], "x1": [], "y1": [], "ink": [], "alpha": [], "width": []}
MARKERS = ("circle", "square", "triangle", "diamond")


class Paint(NamedTuple):
    """Each node's colour number, its opacity, and what a hover says about it. None means the same for all."""

    groups: np.ndarray | None = None
    strength: np.ndarray | None = None
    inferred: np.ndarray | None = None
    classes: list[str] | None = None


class Scene:
    """Makes the columns of each layer. Layers that would be as they were are left out."""

    def __init__(self, network: Network, uses: Uses | None = None) -> None:
        self.network, self.look = network, look_of(uses)
        self.strokes = strokes_of(network, uses.settings if uses else {})
        self._types = uses.rules.types if uses else np.zeros(network.n_nodes, int)
        self.kinds = [str(name) for name in uses.constraints.type_names] if uses and uses.rules.typed else []
        self._positions: np.ndarray | None = None
        self._viewport: Viewport | None = None
        self._paint: Paint | None = None
        self._visible = self._glyphs = np.empty(0, int)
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

    def layers(self, positions: np.ndarray, viewport: Viewport, paint: Paint, *, moving: bool) -> dict[str, dict]:
        network, layers = self.network, {}
        moved = positions is not self._positions
        reframed = moved or viewport != self._viewport
        if reframed:
            self._choose(positions, viewport)
            layers["nodes"] = self._node_columns(positions, viewport)
        if reframed or paint is not self._paint:
            layers["colours"] = self._colour_columns(paint)
            if network.n_nodes > MOST_NODE_GLYPHS:
                layers["node_image"] = self._node_image(positions, viewport, paint)
        n_strokes = len(self.strokes.edges)
        if moved and (n_strokes <= MOST_EDGE_GLYPHS or self._shaded[0] is None):
            # On a large network these stand in until Datashader has compiled.
            layers["segments"] = _segments(positions, self.strokes.sample(MOST_EDGE_GLYPHS), n_strokes)
        if n_strokes > MOST_EDGE_GLYPHS:
            layers |= self._edge_image(positions, viewport, moving)
        self._positions, self._viewport, self._paint = positions, viewport, paint
        return layers

    def _choose(self, positions: np.ndarray, viewport: Viewport) -> None:
        nodes = np.arange(len(positions))
        if len(nodes) > MOST_NODE_GLYPHS:
            nodes = nodes[viewport.holds(positions)]
        self._visible = nodes
        if len(nodes) > MOST_NODE_GLYPHS:
            nodes = nodes[np.argpartition(-self.network.degrees[nodes], HUB_GLYPHS)[:HUB_GLYPHS]]
        self._glyphs = nodes[np.argsort(self.network.degrees[nodes], kind="stable")]

    def _node_columns(self, positions: np.ndarray, viewport: Viewport) -> dict[str, Any]:
        nodes, degrees = self._glyphs, self.network.degrees[self._glyphs]
        crowd = max(int(viewport.holds(positions).sum()), 1)
        usual = np.clip(0.27 * min(viewport.width, viewport.height) / np.sqrt(crowd), 4, 14)
        relative = ((degrees + 1) / (degrees.mean() + 1)) ** 0.3 if len(nodes) else degrees
        return {
            "node": nodes.astype(np.int32),
            "x": positions[nodes, 0],
            "y": positions[nodes, 1],
            "size": (usual * np.clip(relative, 0.65, 2)).astype(np.float32),
            "name": [str(name)[:200] for name in self.network.names[nodes].tolist()],
            "degree": degrees.astype(np.int32),
            "marker": [MARKERS[kind % len(MARKERS)] for kind in self._types[nodes].tolist()],
            "kind": [f" ({self.kinds[kind][:40]})" if self.kinds else "" for kind in self._types[nodes].tolist()],
        }

    def _colour_columns(self, paint: Paint) -> dict[str, Any]:
        nodes = self._glyphs
        groups = np.full(len(nodes), -1) if paint.groups is None else paint.groups[nodes]
        inferred = groups if paint.inferred is None else paint.inferred[nodes]
        names = paint.classes
        return {
            "class": [""] * len(nodes) if names is None else [names[group][:200] for group in groups.tolist()],
            "colour": np.where(groups < 0, -1, groups % len(PALETTE)).astype(np.int16),
            "group": inferred.astype(np.int32),
            "alpha": np.ones(len(nodes), "f4") if paint.strength is None else paint.strength[nodes].astype("f4"),
        }

    def _node_image(self, positions: np.ndarray, viewport: Viewport, paint: Paint) -> dict[str, Any]:
        nodes = self._visible
        if len(nodes) <= MOST_NODE_GLYPHS:
            return NO_IMAGE
        lit = np.ones(len(nodes), bool) if paint.strength is None else paint.strength[nodes] > 0.6
        groups = None if paint.groups is None else paint.groups[nodes]
        return viewport.placed(shade_nodes(positions[nodes], groups, lit, viewport))

    def _edge_image(self, positions: np.ndarray, viewport: Viewport, moving: bool) -> dict[str, dict]:
        """Edges are shaded on a thread of their own, once for each viewport, so that colours never wait for them."""
        layers = {}
        if self._shading is not None and self._shading.finished:
            job, self._shading = self._shading, None
            if job.error is not None:
                raise job.error
            self._shaded, image = job.value
            layers = {"edge_image": image, "segments": NO_SEGMENTS}
        wanted = (positions, viewport, moving and len(self.strokes.edges) > MOVING_EDGES)
        if self._shading is None and (self._shaded[0] is not positions or self._shaded[1:] != wanted[1:]):
            strokes = self.strokes.sample(MOVING_EDGES if moving else MOST_SHADED_EDGES)
            self._shading = Job(lambda _: (wanted, viewport.placed(shade_edges(positions, strokes, viewport))))
        return layers


def look_of(uses: Uses | None) -> tuple[Any, ...]:
    """As much of the uses as a scene depends on."""
    settings = uses.settings if uses else {}
    return (list(settings.get("covariates", ()))[:1], settings.get("layers"), settings.get("types"))


def _segments(positions: np.ndarray, strokes: Strokes, n_strokes: int) -> dict[str, Any]:
    count, usual = len(strokes.edges), np.clip(9 / np.sqrt(n_strokes + 1), 0.22, 0.55)
    inks = np.zeros(count, np.uint8) if strokes.inks is None else strokes.inks
    alpha, width = np.where(inks > 0, 1.3 * usual, usual), np.full(count, 0.8)
    if strokes.boldness is not None:
        alpha, width = alpha * (0.7 + 0.9 * strokes.boldness**2), 0.7 + 5 * usual * strokes.boldness**3
    ends = positions[strokes.edges].reshape(-1, 4).T.copy()
    return dict(zip(NO_SEGMENTS, (*ends, inks, alpha.clip(0, 0.9).astype("f4"), width.astype("f4")), strict=True))
