"""What the exports need from a result, whichever kind it is."""

import re
from typing import Any

import numpy as np

from sbm_engine.partitions import project
from sbmviz import checks
from sbmviz.matching import in_order
from sbmviz.network import Network


def node_groups(result: Any, level: int = 0) -> np.ndarray:
    """Each node's group at a level of the hierarchy."""
    return project(result.levels)[checks.integer("level", level, 0, len(result.levels) - 1)].astype(np.int64)


def node_positions(network: Network, positions: Any) -> np.ndarray:
    if positions is None:
        from sbm_engine.layout.force import force_layout

        return force_layout(network.edges, network.n_nodes).astype(float)
    points = np.asarray(in_order(positions, network.names, "positions"), dtype=float)
    if points.shape != (network.n_nodes, 2) or not np.isfinite(points).all():
        raise ValueError(f"positions must hold a finite x and y for each of the {network.n_nodes:,} nodes.")
    return points


def checked_colours(groups: np.ndarray, colours: Any) -> np.ndarray:
    size = int(groups.max(initial=-1)) + 1
    if colours is None:
        # The palette imports matplotlib, which a table of groups need not wait for.
        from sbmviz.palette import group_colours

        return group_colours(np.arange(size))
    given = np.array(list(colours), dtype=str)
    if len(given) < size or not all(re.fullmatch("#[0-9a-fA-F]{6}", colour) for colour in given):
        raise ValueError(f'colours must hold one "#rrggbb" for each of the {size:,} groups.')
    return given
