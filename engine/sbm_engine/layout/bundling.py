"""Edges bundled along a tree (Holten 2006). Points are complex numbers."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.interpolate import BSpline

# 1 follows the tree, and 0 is a straight line.
STRENGTH = 0.86


def bundled(edges: np.ndarray, lineage: Sequence[np.ndarray], samples: int) -> np.ndarray:
    """A row of points along each edge.

    `lineage` begins with each node's own point, then has that of its ancestor at each level, and ends with the root.
    """
    ups, downs = (np.column_stack([points[ends] for points in lineage]) for ends in edges.T)
    meetings = (ups[:, 1:] == downs[:, 1:]).argmax(axis=1) + 1
    curves = np.empty((len(edges), samples), np.complex64)
    for height in np.unique(meetings):
        rows = meetings == height
        path = np.column_stack([ups[rows, : height + 1], downs[rows, height - 1 :: -1]])
        if height > 2:
            # Through the common ancestor, all the bundles between its children would merge.
            path = np.delete(path, height, axis=1)
        curves[rows] = path @ _basis(path.shape[1], samples)
    return STRENGTH * curves + (1 - STRENGTH) * np.linspace(ups[:, 0], downs[:, 0], samples, axis=1, dtype=np.complex64)


@cache
def _basis(controls: int, samples: int) -> np.ndarray:
    degree = min(3, controls - 1)
    knots = np.pad(np.linspace(0, 1, controls - degree + 1), degree, "edge")
    return BSpline(knots, np.eye(controls), degree)(np.linspace(0, 1, samples)).T.astype(np.complex64)
