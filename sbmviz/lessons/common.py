"""What several lessons need: fits and layouts in short slices, and chains that are drawn as they run."""

import time
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np

from sbm_engine.diagnostics.alignment import align
from sbm_engine.layout.discs import as_columns, sunflowers
from sbm_engine.layout.force import improving_layouts
from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY
from sbmviz.inference.chain import Chain
from sbmviz.inference.result import Fit
from sbmviz.inference.search import Search
from sbmviz.lessons.exhibits import Line
from sbmviz.network import Network

# The shapes of pictures for a row of two above a chart, and for a row of three on its own.
WIDE, TALL = 1.7, 0.62
DRAWN_POINTS = 400
_SLICE_SECONDS = 0.04
single_move_chain = partial(Chain, propensities=SINGLE_MOVES_ONLY)


def fitted(network: Network, model: str, **options: Any) -> Generator[None, None, Fit]:
    with closing(Search.of(network, model, threads=1, **options)) as search:
        for _ in search:
            yield
    return Fit.of(search.result())


def laid_out(network: Network, aspect: float = 1.0) -> Generator[None, None, np.ndarray]:
    """Positions by forces, turned and stretched to fill a box that is `aspect` times as wide as it is high."""
    began = time.monotonic()
    for stage in improving_layouts(network.edges, network.n_nodes):
        positions = stage[1]
        if time.monotonic() > began + _SLICE_SECONDS:
            yield
            began = time.monotonic()
    axes = np.linalg.eigh(np.cov(positions.T))[1]
    turned = positions @ (axes[:, ::-1] if aspect >= 1 else axes)
    x, y = (turned / np.ptp(turned, axis=0)).T
    return as_columns(aspect * x + 1j * y)


def extend_curve(curve: dict, chosen: float, stops: Iterable[float], measure: Callable) -> Generator[None, None, bool]:
    """Measure one more stop of a slider, the chosen one first. Returns whether the curve is complete."""
    missing = [each for each in dict.fromkeys((chosen, *stops)) if each not in curve]
    if missing:
        curve[missing[0]] = yield from measure(missing[0])
    return len(missing) <= 1


def in_discs(groups: np.ndarray, *, columns: int = 2, spacing: float = 2.8) -> np.ndarray:
    """Positions that gather each group in a disc, with the discs in a grid, `spacing` radii apart."""
    rows, places = np.divmod(groups, columns)
    centres = spacing * np.sqrt(np.bincount(groups).max()) * (places - 1j * rows)
    return as_columns(centres + sunflowers(groups, np.zeros(len(groups))))


class TrackedChain:
    """A chain whose groups keep their colours, and which remembers after which sweeps it was tuned."""

    def __init__(self, chain: Chain, colours: np.ndarray | None = None) -> None:
        self.chain = chain
        self.groups = chain.labels if colours is None else align(chain.labels, colours)
        self.marks: list[tuple[float, str]] = []

    @property
    def sweeps_since_tuning(self) -> int:
        return self.chain.sweeps - int(self.marks[-1][0] if self.marks else 0)

    def run(self, sweeps: int) -> None:
        self.chain.run(sweeps)
        self.groups = align(self.chain.labels, self.groups)

    def tune(self, label: str, **changes: Any) -> None:
        """Apply the changes, and mark the place if they were any."""
        before = self.chain.settings
        self.chain.tune(**changes)
        if self.chain.settings != before:
            self.marks = [*self.marks[-2:], (self.chain.sweeps, label)]

    def line(self, name: str, quantity: str, colour: int, *, last: int) -> Line:
        """The `last` sweeps of the trace, thinned at multiples of a power of two so that the line does not flicker."""
        values = getattr(self.chain.trace, quantity)[-last:]
        sweeps = np.arange(self.chain.sweeps - len(values), self.chain.sweeps) + 1
        kept = (sweeps - 1) % 2 ** (max(len(values) - 1, 0) // DRAWN_POINTS).bit_length() == 0
        kept[-1:] = True
        return Line(name, sweeps[kept], values[kept], colour)


def written(value: float) -> str:
    """A setting as its slider shows it."""
    return f"{value:g}".replace("inf", "∞")
