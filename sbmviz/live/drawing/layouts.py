"""Force-directed layouts that improve in the background, and are shared by everyone who looks at one network."""

import threading
import time
from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from sbm_engine.layout.discs import as_columns, sunflowers
from sbm_engine.layout.force import improving_layouts
from sbmviz.live.background.jobs import Job
from sbmviz.network import Network
from sbmviz.pictures.parts.backbone import outline

# The work stops when nobody has looked for this long, and goes on when somebody does.
PATIENCE_SECONDS = 3.0

_layouts: WeakKeyDictionary[Network, "Layout"] = WeakKeyDictionary()
_lock = threading.Lock()


class Layout:
    """`positions` is None at first, and then a new (N, 2) array within [-1, 1] at each improvement."""

    def __init__(self, network: Network) -> None:
        self.positions: np.ndarray | None = None
        self.fraction = 0.0
        self._stages = _stages(network)
        self._job: Job | None = None
        self._wanted_at = 0.0

    def want(self) -> None:
        self._wanted_at = time.monotonic()
        if self._job is not None and self._job.error is not None:
            raise self._job.error
        if self.fraction < 1 and (self._job is None or self._job.finished):
            self._job = Job(self._improve)

    def _improve(self, job: Job) -> None:
        for fraction, positions in self._stages:
            self.positions, self.fraction = positions, fraction
            if job.cancelled or time.monotonic() > self._wanted_at + PATIENCE_SECONDS:
                return


def layout_of(network: Network) -> Layout:
    """The network's layout so far. Each call keeps the computation going for a few more seconds."""
    with _lock:
        if network not in _layouts:
            _layouts[network] = Layout(network)
        _layouts[network].want()
        return _layouts[network]


def _stages(network: Network) -> Iterator[tuple[float, np.ndarray]]:
    """A layout that held on to its network would keep both alive forever."""
    edges, n_nodes = outline(network), network.n_nodes
    del network
    if n_nodes:
        degrees = np.bincount(edges.ravel(), minlength=n_nodes)
        yield 0.0, as_columns(sunflowers(np.zeros(n_nodes, int), degrees))
    yield from improving_layouts(edges, n_nodes)
