"""The colours of groups, the same on screen and in exported figures."""

from typing import NamedTuple

import colorcet
import numpy as np
from numpy.typing import ArrayLike

# Okabe and Ito's seven, then colours each as far as possible from those before it under normal vision and under
# simulated protanopia, deuteranopia and tritanopia, among those that show on both white and near-black.
_SAFE = """
#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00 #e6d84a #7a4e2c #9085ff #bcd3a6 #a6006f #7ae97a
#e94364 #b19b4e #00e9e9 #90374e #2c4eb1 #645900 #6f6490 #e9a6b1 #85c87a #6f4390 #647a4e #f47ade
"""
# No palette keeps hundreds of groups apart, so the rest only need to differ from their neighbours.
PALETTE: tuple[str, ...] = (*_SAFE.split(), *colorcet.b_glasbey_bw_minc_20_minl_30[:96])
_HEX = np.array(PALETTE)

# The darkest and the lightest shade of each family's hue, as lightness, chroma and hue angle in Oklab (Ottosson 2020).
# Blue and orange come first, as every kind of colour vision tells them apart.
_RAMPS = np.array(
    [
        [(0.46, 0.17, 266), (0.82, 0.11, 222)],
        [(0.53, 0.19, 33), (0.85, 0.15, 82)],
        [(0.49, 0.10, 172), (0.82, 0.15, 148)],
        [(0.50, 0.19, 355), (0.81, 0.10, 345)],
        [(0.48, 0.19, 305), (0.77, 0.12, 300)],
        [(0.57, 0.11, 108), (0.86, 0.17, 110)],
        [(0.53, 0.08, 205), (0.84, 0.11, 192)],
        [(0.47, 0.05, 55), (0.78, 0.05, 70)],
    ]
)
N_HUES = len(_RAMPS)
_TINT_DEGREES = 11
_LAB_TO_CONES = np.array(
    [[1, 0.3963377774, 0.2158037573], [1, -0.1055613458, -0.0638541728], [1, -0.0894841775, -1.291485548]]
)
_CONES_TO_RGB = np.array(
    [
        [4.0767416621, -3.3077115913, 0.2309699292],
        [-1.2684380046, 2.6097574011, -0.3413193965],
        [-0.0041960863, -0.7034186147, 1.707614701],
    ]
)

# These show on light and on dark.
INK, ACCENT, GREY, WARM = "#79808d", "#2b87c8", "#98a0ad", "#dd7a1c"
# Plain edges, positive and negative ones, and further layers.
EDGE_INKS = (INK, "#2478b8", "#d6453d", "#2a9d6a", "#d9a012", "#9a62c9", "#1fb5c4", "#96603a")
INK_NAMES = ("grey", "blue", "red", "green", "yellow", "purple", "cyan", "brown")
FONT = "Helvetica, Arial, sans-serif"


class Theme(NamedTuple):
    """The colours of a picture's background and its writing."""

    background: str
    text: str
    muted: str

    @staticmethod
    def on(background: str) -> "Theme":
        return (DARK if as_rgb(background).mean() < 128 else LIGHT)._replace(background=background)


LIGHT, DARK = Theme("#ffffff", "#1c2330", "#5b6472"), Theme("#1b1f26", "#e6e9ef", "#9ba4b3")


def as_rgb(colours: ArrayLike) -> np.ndarray:
    """From "#rrggbb" to three bytes along a new last axis."""
    texts = np.asarray(colours, str)
    packed = bytes.fromhex("".join(text[1:] for text in texts.ravel().tolist()))
    return np.frombuffer(packed, np.uint8).reshape(*texts.shape, 3).copy()


def as_hex(rgb: ArrayLike) -> list[str]:
    """A "#rrggbb" for each row of three bytes, or a "#rrggbbaa" for each row of four."""
    rows = np.rint(rgb).astype(np.uint8)
    digits, width = rows.tobytes().hex(), 2 * rows.shape[-1]
    return ["#" + digits[start : start + width] for start in range(0, len(digits), width)]


_RGB = as_rgb(PALETTE)


def group_colours(groups: ArrayLike) -> np.ndarray:
    """A "#rrggbb" string for each group number."""
    return _HEX[np.asarray(groups, dtype=np.intp) % len(PALETTE)]


def group_rgb(groups: ArrayLike) -> np.ndarray:
    """Red, green and blue bytes for each group number, along a new last axis."""
    return _RGB[np.asarray(groups, dtype=np.intp) % len(PALETTE)]


def shade_rgb(hues: np.ndarray, shades: np.ndarray) -> np.ndarray:
    """A shade's real part runs from -1 for dark to 1 for light. Its imaginary part tints it, over the same range."""
    darkest, lightest = _RAMPS[hues].transpose(1, 0, 2)
    lightness, chroma, degrees = (darkest + (lightest - darkest) * (shades.real[:, None] + 1) / 2).T
    tint = chroma * np.exp(1j * np.radians(degrees + _TINT_DEGREES * shades.imag))
    cones = (np.column_stack([lightness, tint.real, tint.imag]) @ _LAB_TO_CONES.T) ** 3
    linear = np.clip(cones @ _CONES_TO_RGB.T, 0, 1)
    encoded = np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.rint(255 * encoded).astype(np.uint8)


def chain_colour(index: int) -> str:
    return ACCENT if index == 0 else PALETTE[index % len(PALETTE)]
