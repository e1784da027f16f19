"""Large networks as images, whose size depends on the screen and not on the network."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sbmviz.live.drawing.strokes import N_INKS, Strokes
from sbmviz.palette import PALETTE

# Node images hold one byte a pixel: 0 is empty, then come the palette's colours, then the same colours faded.
FADED = len(PALETTE)
NO_GROUP = 2 * FADED + 1
# Edge images too: each ink has this many shades.
SHADES = 256 // N_INKS


class Viewport(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float
    width: int
    height: int

    def holds(self, positions: np.ndarray) -> np.ndarray:
        x, y = positions.T
        return (x >= self.left) & (x < self.right) & (y >= self.bottom) & (y < self.top)

    def placed(self, image: np.ndarray) -> dict[str, Any]:
        """The columns of an image glyph that covers the viewport."""
        width, height = self.right - self.left, self.top - self.bottom
        return {"image": [image], "x": [self.left], "y": [self.bottom], "dw": [width], "dh": [height]}


def shade_edges(positions: np.ndarray, strokes: Strokes, viewport: Viewport) -> np.ndarray:
    """In each pixel, the ink that stands out there, in a shade for how many edges cross it and how bold they are."""
    import datashader  # takes seconds, and small networks never need it

    ends = pd.DataFrame(positions[strokes.edges].reshape(-1, 4).astype(np.float32), columns=["x0", "y0", "x1", "y1"])
    # Whole amounts, so that they can be tallied.
    ends["amount"] = 1.0 if strokes.boldness is None else np.round(1 + 15 * strokes.boldness.astype(float) ** 3)
    inks = np.zeros(len(ends), np.uint8) if strokes.inks is None else strokes.inks
    canvas = datashader.Canvas(viewport.width, viewport.height, viewport[:2], viewport[2:4])
    counts, leading = np.zeros((2, viewport.height, viewport.width), np.int64)
    claims = np.zeros(counts.shape)
    for ink in np.flatnonzero(np.bincount(inks)):
        lines = canvas.line(ends[inks == ink], x=["x0", "x1"], y=["y0", "y1"], axis=1, agg=datashader.sum("amount"))
        amounts = np.nan_to_num(lines.to_numpy()).astype(np.int64)
        # A rare ink would never lead by its amount alone.
        claim = amounts / np.sqrt(amounts.sum() + 1)
        leading[claim > claims] = ink
        counts, claims = counts + amounts, np.maximum(claims, claim)
    tally = np.bincount(counts.ravel())
    tally[0] = 0
    shades = 1 + (SHADES - 2) * (np.cumsum(tally) - tally / 2) / max(tally.sum(), 1)
    shades[0] = 0
    return (shades.astype(np.uint8)[counts] + SHADES * leading).astype(np.uint8)


def shade_nodes(positions: np.ndarray, groups: np.ndarray | None, lit: np.ndarray, viewport: Viewport) -> np.ndarray:
    """One node's colour in each pixel, which costs the same for any number of groups. Lit nodes lie on top."""
    codes = np.full(len(positions), NO_GROUP) if groups is None else 1 + groups % FADED + FADED * ~lit
    order = np.argsort(lit, kind="stable")
    x, y = positions[order].T
    columns = ((x - viewport.left) / (viewport.right - viewport.left) * viewport.width).astype(np.intp)
    rows = ((y - viewport.bottom) / (viewport.top - viewport.bottom) * viewport.height).astype(np.intp)
    side = 1 if len(positions) > 150_000 else 2 if len(positions) > 8000 else 3
    image = np.zeros((viewport.height + side + 1, viewport.width + side + 1), np.uint8)
    for up in range(side):
        for across in range(side):
            image[rows + up, columns + across] = codes[order]
    return image[side // 2 :, side // 2 :][: viewport.height, : viewport.width].copy()
