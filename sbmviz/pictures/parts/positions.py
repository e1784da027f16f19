"""Where the nodes of a finished result are drawn."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from sbmviz.network import Network
from sbmviz.network.matching import in_order

_layouts: WeakKeyDictionary[Network, np.ndarray] = WeakKeyDictionary()


def node_positions(network: Network, positions: Any) -> np.ndarray:
    """Those that were given, checked, or else a force-directed layout."""
    if positions is None:
        from sbm_engine.layout.force import force_layout
        from sbmviz.pictures.parts.backbone import outline

        if network not in _layouts:
            _layouts[network] = force_layout(outline(network), network.n_nodes)
        return _layouts[network].astype(float)
    points = np.asarray(in_order(positions, network.names, "positions"), dtype=float)
    if points.shape != (network.n_nodes, 2) or not np.isfinite(points).all():
        raise ValueError(f"positions must hold a finite x and y for each of the {network.n_nodes:,} nodes.")
    return points
