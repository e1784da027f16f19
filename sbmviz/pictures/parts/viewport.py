"""The part of a picture that is in view, and its size on screen."""

from typing import Any, NamedTuple

import numpy as np

# Left, right, bottom and top.
Bounds = tuple[float, float, float, float]
SQUARE: Bounds = (-1.0, 1.0, -1.0, 1.0)
# The sides of the closest and the widest view. Without limits, a fast wheel soon ends in rounding errors.
ZOOM_LIMITS = {"min_interval": 1e-7, "max_interval": 1e3}


class Viewport(NamedTuple):
    """`width` and `height` are in screen pixels, or in points on paper. Images get `density` pixels for each."""

    left: float
    right: float
    bottom: float
    top: float
    width: int
    height: int
    density: float = 1.0

    @classmethod
    def around(cls, bounds: Bounds, width: int, height: int, density: float = 1.0) -> "Viewport":
        """The smallest viewport that holds the bounds without distorting them."""
        left, right, bottom, top = bounds
        pixel = max((right - left) / width, (top - bottom) / height)
        x, y, across, up = (left + right) / 2, (bottom + top) / 2, pixel * width / 2, pixel * height / 2
        return cls(x - across, x + across, y - up, y + up, width, height, density)

    @property
    def pixel(self) -> float:
        """The length of a screen pixel in the picture's own units."""
        return (self.right - self.left) / self.width

    @property
    def bounds(self) -> Bounds:
        return self.left, self.right, self.bottom, self.top

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of an image."""
        return round(self.height * self.density), round(self.width * self.density)

    def holds(self, positions: np.ndarray) -> np.ndarray:
        x, y = positions.T
        return (x >= self.left) & (x < self.right) & (y >= self.bottom) & (y < self.top)

    def placed(self, image: np.ndarray) -> dict[str, Any]:
        """The columns of an image glyph that covers the viewport."""
        width, height = self.right - self.left, self.top - self.bottom
        return {"image": [image], "x": [self.left], "y": [self.bottom], "dw": [width], "dh": [height]}


def limit_zoom(figure: Any) -> None:
    figure.x_range.update(**ZOOM_LIMITS)
    figure.y_range.update(**ZOOM_LIMITS)


def as_pairs(points: np.ndarray) -> np.ndarray:
    """Complex points as x and y along a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def as_complex(positions: np.ndarray) -> np.ndarray:
    return positions[..., 0] + 1j * positions[..., 1]
