"""Search curves, traces, histograms and autocorrelations as plain arrays, for `charts.py` and for the dashboard."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.diagnostics.autocorrelation import leading
from sbmviz.colours.palette import ACCENT, WARM, chain_colour

BINS = 24
# Traces are shown whole if they have fewer points than this, or span at most this many times their settled part.
_FEWEST_POINTS, _MOST_SPANS = 10, 3


class Line(NamedTuple):
    x: Any
    y: Any
    colour: str
    label: str = ""


class SearchCurve(NamedTuple):
    """The best score that one search found at each B. `sigmas` are the values of σ that it ran with.

    `flat` has the same two rows for a nested model's partitions before they had upper levels.
    """

    n_groups: tuple[int, ...]
    scores: tuple[float, ...]
    flat: tuple[tuple[int, ...], tuple[float, ...]]
    sigmas: tuple[float, ...]

    @classmethod
    def of(cls, whole: np.ndarray, flat: np.ndarray, sigmas: Iterable[float] = ()) -> "SearchCurve":
        """From two tables whose rows hold B, the entropy and the score."""
        points, flat_points = ((tuple(map(int, rows[:, 0])), tuple(rows[:, 2].tolist())) for rows in (whole, flat))
        return cls(*points, flat_points, tuple(sigmas))

    @property
    def counts(self) -> list[int]:
        """Every B that the axis must hold."""
        return [*self.n_groups, *self.flat[0]]

    def best(self, fixed: int | None) -> tuple[int, float] | None:
        """B and the score of the lowest point, or of that at a `fixed` B once the search is there.

        Until a hierarchy is built, the point is on the flat curve.
        """
        points = zip(*((self.n_groups, self.scores) if self.scores else self.flat), strict=True)
        return min((point for point in points if fixed in (None, point[0])), key=lambda point: point[1], default=None)


def trace_lines(chains: Iterable[tuple[np.ndarray, np.ndarray]], most: int | None = None) -> list[Line]:
    """A line for the sweeps and values of each chain, thinned to at most so many points."""
    return [
        Line(_thinned(sweeps, most), _thinned(values, most), chain_colour(index), f"Chain {index + 1}")
        for index, (sweeps, values) in enumerate(chains)
    ]


def settled_span(lines: Sequence[Line], changed_at: float = math.inf, *, whole: bool = False) -> tuple[float, float]:
    """The lowest and highest value for the axis of some traces. It leaves out starts that would flatten the rest.

    It holds the later half of every trace, so a chain that is stuck elsewhere stays in view. If a setting was
    `changed_at` some sweep, it also holds the level from before that.
    """
    every = np.concatenate([line.y for line in lines])
    if whole or len(every) < _FEWEST_POINTS * len(lines):
        return float(every.min()), float(every.max())
    later = np.concatenate([_after(line, changed_at / 2) for line in lines])
    # A start takes the first tenth, and lasts until its chain comes among the later values.
    tails = (_after(line, 0) for line in lines)
    settled = np.concatenate([tail[np.argmax((later.min() <= tail) & (tail <= later.max())) :] for tail in tails])
    shown = every if np.ptp(every) <= _MOST_SPANS * np.ptp(settled) else settled
    return float(shown.min()), float(shown.max())


def _after(line: Line, sweep: float) -> np.ndarray:
    """The values from that sweep on: at least the later half, and at most nine tenths."""
    return line.y[line.x >= np.clip(sweep, *np.interp([0.1, 0.5], [0, 1], line.x[[0, -1]]))]


def correlation_lines(correlations: Mapping[str, tuple[np.ndarray, np.ndarray]], most: int) -> list[Line]:
    """From the lags and autocorrelation of the entropy and of B_e, by title. Both end well after the slower decays."""
    reach = max(20, 2 * max(leading(rho > 0.02) for _, rho in correlations.values()))
    return [
        Line(_thinned(lags[:reach], most), _thinned(rho[:reach], most), colour, title)
        for (title, (lags, rho)), colour in zip(correlations.items(), (WARM, ACCENT), strict=True)
    ]


def histograms(chains: Sequence[np.ndarray] | np.ndarray, *, integers: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The edges of common bins, and a row for each chain with the bins' heights. The tallest is 1."""
    values = np.concatenate(chains)
    low, high = (values.min(), values.max()) if len(values) else (0, 1)
    # Bins keep a width even if the values never change.
    margin = max(0.01 - (high - low), 0) / 2
    edges = np.linspace(low - margin, high + margin, BINS + 1)
    if integers and high - low < 2 * BINS:
        edges = np.arange(low - 0.5, high + 1)
    shares = np.array([np.histogram(row, edges)[0] / max(len(row), 1) for row in chains])
    return edges, shares / (shares.max() or 1)


def _thinned(values: np.ndarray, most: int | None) -> np.ndarray:
    return values if most is None or len(values) <= most else values[:: -(-len(values) // most)]
