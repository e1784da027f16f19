"""The factors of a correlation matrix that stand out from its noise. docs/correlations.md has the formulas."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, expit

MOST_FACTORS = 200
_SPARE_VECTORS = 10
_STEPS = 6
# The least noise that is assumed, as a number of observations.
_MOST_OBSERVATIONS = 1e5
# A factor must pass the edge of the noise by this much, and by more in a small matrix, whose noise is less certain.
_MARGIN, _SMALL_MARGIN = 1.2, 1.5
# The rank is the number of components that hold this share of what the first one leaves.
_NEARLY_ALL = 0.98
_LEAST_UNIQUENESS = 1e-3
# The mean sign of a common factor's loadings.
_COMMON = 0.9
# The test of normality has power only with many series and few factors. Weak ones hold this share of all variance.
_FEWEST_TO_TEST, _MOST_SHOCKS, _WEAK = 100, 10, 0.2
# No rounding is coarser than this.
_COARSEST = 0.1001


class Factors(NamedTuple):
    """`loadings` is series by factors, from the strongest. `n_observations` is estimated from what they leave."""

    loadings: np.ndarray
    n_observations: float

    @property
    def noise(self) -> np.ndarray:
        """For each series, the sampling variance of one of its loadings."""
        return np.maximum(1 - (self.loadings**2).sum(axis=1), _LEAST_UNIQUENESS) / self.n_observations


def as_matrix(edges: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The nodes that have a value with another, and their symmetric matrix, with NaN where a cell is unknown.

    A reader drops the values that were rounded to 0. Absent pairs are zeros if they are about as many as that makes.
    """
    apart = edges[:, 0] != edges[:, 1]
    edges, values = edges[apart], values[apart]
    present = np.bincount(edges.ravel()) > 0
    size, (rows, columns) = int(present.sum()), (np.cumsum(present) - 1)[edges.T]
    sums, counts = (np.bincount(rows * size + columns, each, size**2).reshape(size, size) for each in (values, None))
    with np.errstate(invalid="ignore"):
        matrix = (sums + sums.T) / (counts + counts.T)
    np.fill_diagonal(matrix, 1)
    absent, least = np.isnan(matrix), np.abs(values).min(initial=1)
    if 0 < least < _COARSEST and absent.sum() <= 2 * np.count_nonzero(np.abs(matrix) < 1.001 * least):
        matrix[absent] = 0
    return np.flatnonzero(present), matrix


def significant_factors(correlations: np.ndarray) -> Factors:
    """Principal-axis factoring, from too many factors down to those beyond the Marchenko-Pastur edge of the rest.

    Counting upwards would stop too soon, as many equal factors pass for noise until most of them are taken out.
    """
    size, unknown = len(correlations), np.nonzero(np.isnan(correlations) | np.eye(len(correlations), dtype=bool))
    count, matrix = min(max(size // 3, 1), MOST_FACTORS), np.nan_to_num(correlations)
    vectors = np.random.default_rng(0).standard_normal((size, min(count + _SPARE_VECTORS, size)))
    for _ in range(_STEPS):
        values, vectors = _power_step(matrix, vectors)
    rank = int(np.searchsorted(np.cumsum(values[1:]), _NEARLY_ALL * (size - values[0]))) + 2
    if rank <= min(len(values), 0.7 * size):
        loadings = vectors[:, :rank] * np.sqrt(values[:rank])
        # Similarities of points have a low rank and no noise. A common factor alone would bring all series near.
        if _is_clustered(loadings[:, 1:]):
            return Factors(loadings[:, :MOST_FACTORS], _MOST_OBSERVATIONS)
        # With few observations, some components must be left to measure the noise by.
        count = min(count, (rank + 1) // 2)
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, np.abs(matrix).max(axis=1))
    while True:
        vectors = vectors[:, : count + _SPARE_VECTORS]
        for _ in range(_STEPS):
            values, vectors = _power_step(matrix, vectors)
            loadings = vectors[:, :count] * np.sqrt(values[:count])
            fitted = loadings @ loadings.T
            matrix[unknown] = fitted[unknown].clip(-1, 1)
        factors = Factors(loadings, _observations(np.nan_to_num(correlations - fitted), loadings, unknown))
        count = _count_beyond_noise(factors)
        if count in (0, loadings.shape[1]):
            return factors._replace(loadings=_without_shocks(loadings[:, :count]))


def load_on_nothing(factors: Factors) -> np.ndarray:
    """Which series have loadings that are more like sampling noise than like the others', by EM on those two kinds."""
    count, scores = factors.loadings.shape[1], (factors.loadings**2).sum(axis=1) / factors.noise
    chances = np.full(len(scores), 0.2)
    for _ in range(30):
        share, spread = chances.mean().clip(1e-6, 1 - 1e-6), max(np.average(scores, weights=1.001 - chances) / count, 2)
        chances = expit(math.log(share / (1 - share)) + (count * math.log(spread) - scores * (1 - 1 / spread)) / 2)
    idle = chances > 0.5
    # Loadings on a single factor may simply run down to 0. A separate class would have a gap above it.
    gapless = count == 1 and idle.sum() < 3 * np.count_nonzero(scores[~idle] < 4 * scores[idle].max(initial=0))
    return np.zeros_like(idle) if gapless else idle


def _without_shocks(loadings: np.ndarray) -> np.ndarray:
    """A day on which all series swing wildly makes a weak factor, whose loadings are normal and so hold no groups.

    Such factors are dropped, except for a common one, if together they pass the normality test of Baringhaus and Henze.
    """
    size = len(loadings)
    common = int(loadings.shape[1] > 0 and abs(np.sign(loadings[:, 0]).mean()) > _COMMON)
    rest, count = loadings[:, common:], loadings.shape[1] - common
    if size < _FEWEST_TO_TEST or not 0 < count <= _MOST_SHOCKS or (rest**2).sum() > _WEAK * size:
        return loadings
    points, width = rest / np.sqrt((rest**2).mean(axis=0) + 1e-30), 2 / count
    halves = (points**2).sum(axis=1) / 2
    among = np.exp(width * (points @ points.T - halves - halves[:, None])).sum() / size
    against = (1 + width) ** (-count / 2) * np.exp(-width * halves / (1 + width)).sum()
    return loadings if among - 2 * against + size * (1 + 2 * width) ** (-count / 2) > 1 else loadings[:, :common]


def _power_step(matrix: np.ndarray, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Better estimates of the leading eigenvalues, of which negative ones become 0, and of their vectors."""
    basis = np.linalg.qr(matrix @ vectors)[0]
    values, rotation = np.linalg.eigh(basis.T @ matrix @ basis)
    return np.maximum(values[::-1], 0), basis @ rotation[:, ::-1]


def _is_clustered(points: np.ndarray) -> bool:
    """Whether directions are far nearer to their nearest others than chance brings them in so few dimensions."""
    size, rank = points.shape
    points = points / (np.linalg.norm(points, axis=1, keepdims=True) + 1e-30)
    nearest = np.median((points @ points.T - 2 * np.eye(size)).max(axis=1))
    return rank < 3 or bool(1 - nearest < betaincinv((rank - 1) / 2, (rank - 1) / 2, math.log(2) / size))


def _observations(residuals: np.ndarray, loadings: np.ndarray, unknown: tuple[np.ndarray, ...]) -> float:
    """T, from the variance of the residual correlations, which is 1/(T - k)."""
    size, count = loadings.shape
    uniqueness = np.maximum(1 - (loadings**2).sum(axis=1), _LEAST_UNIQUENESS)
    np.fill_diagonal(residuals, 0)
    expected = uniqueness.sum() ** 2 - uniqueness[unknown[0]] @ uniqueness[unknown[1]]
    free_share = max((size - count) ** 2 - size - count, 1) / (size * (size - 1))
    return count + 1 / max(np.vdot(residuals, residuals) / expected / free_share, 1 / _MOST_OBSERVATIONS)


def _count_beyond_noise(factors: Factors) -> int:
    """Up to the last factor that passes, each on the scale of the variance that the stronger ones leave its series."""
    squares = factors.loadings**2
    (size, count), values = squares.shape, squares.sum(axis=0) + 1e-30
    weights, before = squares / values, np.arange(count)
    left = np.maximum(1 - np.cumsum(squares, axis=1) + squares, _LEAST_UNIQUENESS)
    # The diagonal was filled in from the factors themselves, so it does not count in their favour.
    excess = values * (1 - (weights**2).sum(axis=0)) / ((weights * left).sum(axis=0) + 1e-30)
    edges = (1 + np.sqrt((size - before) / (factors.n_observations - before))) ** 2
    passing = np.flatnonzero(excess > (_MARGIN + _SMALL_MARGIN / (size - count)) * (edges - 1))
    return int(passing.max(initial=-1)) + 1
