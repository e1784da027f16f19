"""How often each two nodes share a group."""

from typing import Any, NamedTuple

import numpy as np

from sbmviz.colours.palette import ACCENT, as_rgb
from sbmviz.pictures.parts.grid import grid_of_nodes
from sbmviz.pictures.parts.marks import Drawing, Marks
from sbmviz.pictures.parts.raster import with_opacity
from sbmviz.posterior.record import evenly

MOST_NODES = 300
_HOVERED_CELLS = 6400


class Coassignment(NamedTuple):
    """The names and colours of some of the `n_nodes` nodes, sorted by group, and the chance for each pair."""

    names: np.ndarray
    rgb: np.ndarray
    chances: np.ndarray
    n_nodes: int

    @classmethod
    def of(cls, ensemble: Any, places: np.ndarray, rgb: np.ndarray, most: int = MOST_NODES) -> "Coassignment":
        """`places` sorts the nodes, and then the surest come first."""
        labels = ensemble.labels
        order = np.lexsort((-ensemble.sparse_marginals[np.arange(len(labels)), labels], places))
        nodes = order[evenly(len(labels), most)]
        return cls(ensemble.network.names[nodes], rgb[nodes], ensemble.coassignment(nodes), len(labels))


class CoassignmentDrawing(Drawing):
    name, size, caption_width = "coassignment", (700, 720), 0

    def has_detail(self, data: Coassignment) -> bool:
        return data.chances.size > _HOVERED_CELLS

    def draw(self, data: Coassignment, marks: Marks) -> None:
        names, chances = data.names, data.chances
        grid = grid_of_nodes(marks, chances.shape, names, [""])
        grid.cells(_colours(chances[grid.rows, grid.columns]))
        grid.strips(*[with_opacity(data.rgb, 1)] * 2)
        grid.names(lambda _, place: names[place])
        grid.bar("Share a group", _colours(np.linspace(0, 1, 64)), [(0, "never"), (0.5, "50%"), (1, "always")])
        rows, columns = np.mgrid[grid.rows, grid.columns].reshape(2, -1)
        hovered = chances[rows, columns] >= 0.005
        rows, columns = (each[hovered & (hovered.sum() <= _HOVERED_CELLS)] for each in (rows, columns))
        tips = [
            f"{names[row]!s:.60} and {names[column]!s:.60} share a group in {chances[row, column]:.0%} of samples"
            for row, column in zip(rows.tolist(), columns.tolist(), strict=True)
        ]
        grid.tips(rows, columns, tips)
        which = "two nodes" if len(names) == data.n_nodes else f"two of {len(names):,} evenly picked nodes"
        marks.caption = f"How often {which} share a group."


def _colours(chances: np.ndarray) -> np.ndarray:
    return with_opacity(np.broadcast_to(as_rgb(ACCENT), (*chances.shape, 3)), 0.04 + 0.96 * chances)
