"""The push that every node gets from all the others. Points are complex numbers."""

from functools import cache

import numpy as np
from scipy import fft

EXACT_LIMIT = 400


def repulsion(points: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """For each point, the sum over the others of mass / distance, directed away from them."""
    if len(points) <= EXACT_LIMIT:
        return _exact(points, masses)
    return _on_mesh(points, masses, cells=96 if len(points) < 1000 else 192)


def _exact(points: np.ndarray, masses: np.ndarray) -> np.ndarray:
    points = (points - points.mean()).astype(np.complex64)
    across, up = (axis[:, None] - axis for axis in (points.real.copy(), points.imag.copy()))
    weights = masses.astype(np.float32) / (across**2 + up**2 + np.float32(1e-6))
    return np.einsum("ij,ij->i", across, weights) + 1j * np.einsum("ij,ij->i", up, weights)


def _on_mesh(points: np.ndarray, masses: np.ndarray, cells: int) -> np.ndarray:
    """The particle-mesh method: spread the masses over a grid, convolve by FFT, and read the field back."""
    spacing = max(np.ptp(points.real), np.ptp(points.imag), 1e-9) / (cells - 1.001)
    right, column = np.modf((points.real - points.real.min()) / spacing)
    above, row = np.modf((points.imag - points.imag.min()) / spacing)
    side = 2 * cells
    corners = (row * side + column).astype(np.intp) + np.array([[0], [1], [side], [side + 1]])
    shares = np.stack([(1 - right) * (1 - above), right * (1 - above), (1 - right) * above, right * above])
    density = np.bincount(corners.ravel(), (shares * masses).ravel(), side * side).astype(np.float32)
    field = fft.ifft2(fft.fft2(density.reshape(side, side)) * _kernel(side)).ravel()
    return (field[corners] * shares).sum(axis=0) / spacing


@cache
def _kernel(side: int) -> np.ndarray:
    steps = fft.fftfreq(side, 1 / side)
    offsets = steps + 1j * steps[:, None]
    return fft.fft2(offsets / np.maximum(np.abs(offsets) ** 2, 1)).astype(np.complex64)
