"""Search curves, traces, histograms and autocorrelations as plain arrays, for `charts.py` and for the dashboard."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.diagnostics.autocorrelation import leading
from sbmviz.colours.palette import ACCENT, WARM, chain_colour

BINS = 24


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

    @property
    def lowest(self) -> tuple[int, float]:
        """B and the score of the best point. Until a hierarchy is built, that is on the flat curve."""
        counts, scores = (self.n_groups, self.scores) if self.scores else self.flat
        return counts[int(np.argmin(scores))], min(scores)


def trace_lines(chains: Iterable[tuple[np.ndarray, np.ndarray]], most: int | None = None) -> list[Line]:
    """A line for the sweeps and values of each chain, thinned to at most so many points."""
    return [
        Line(_thinned(sweeps, most), _thinned(values, most), chain_colour(index), f"Chain {index + 1}")
        for index, (sweeps, values) in enumerate(chains)
    ]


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
