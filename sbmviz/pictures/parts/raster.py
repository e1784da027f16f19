"""Large networks as images, whose size depends on the screen and not on the network."""

from typing import Any

import numpy as np
import pandas as pd

from sbmviz.colours.palette import EDGE_INKS, GREY, as_rgb
from sbmviz.pictures.parts.strokes import N_INKS, Strokes
from sbmviz.pictures.parts.viewport import Viewport

# Node images hold one byte a pixel: 0 is empty, then come so many colours, then the same colours faded.
FADED = 127
NO_GROUP = 2 * FADED + 1
# Edge images also hold one byte a pixel, with this many shades of each colour.
SHADES = 256 // N_INKS
_ENDS = ["x0", "y0", "x1", "y1"]


def with_opacity(rgb: np.ndarray, opacity: Any) -> np.ndarray:
    """Red, green, blue and opacity bytes along the last axis. The opacity is given from 0 to 1."""
    alpha = np.broadcast_to(255 * np.asarray(opacity), rgb.shape[:-1])
    return np.concatenate([rgb, alpha[..., None]], axis=-1).astype(np.uint8)


def edge_palette() -> np.ndarray:
    """What the bytes of `shade_edges` stand for."""
    opacities = np.r_[0, np.linspace(0.07, 0.67, SHADES - 1)]
    return with_opacity(as_rgb(EDGE_INKS).repeat(SHADES, axis=0), np.tile(opacities, N_INKS))


def node_palette(colours: np.ndarray) -> np.ndarray:
    """What the bytes of `shade_nodes` stand for, given the colours of `few_colours`."""
    colours = np.resize(colours, (FADED, 3))
    opacities = np.repeat([0, 1, 0.12, 1], [1, FADED, FADED, 1])
    return with_opacity(np.vstack([colours[:1], colours, colours, as_rgb([GREY])]), opacities)


def few_colours(groups: np.ndarray, table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each node's place among at most FADED colours, and those. Small groups take the nearest kept colour."""
    if len(table) <= FADED:
        return groups, table
    kept = table[np.argsort(-np.bincount(groups, minlength=len(table)), kind="stable")[:FADED]].astype(np.float32)
    nearest = ((kept**2).sum(axis=1) - 2 * table.astype(np.float32) @ kept.T).argmin(axis=1)
    return nearest[groups], kept.astype(np.uint8)


def canvas_of(viewport: Viewport) -> Any:
    import datashader  # takes seconds, and small networks seldom need it

    return datashader.Canvas(*viewport.shape[::-1], viewport[:2], viewport[2:4])


def shade_edges(positions: np.ndarray, strokes: Strokes, viewport: Viewport) -> np.ndarray:
    """In each pixel, the dominant edge colour, in a shade for how many edges cross it and how bold they are."""
    import datashader

    ends = pd.DataFrame(positions[strokes.edges].reshape(-1, 4).astype(np.float32), columns=_ENDS)
    # Integer amounts, so that bincount can count them.
    ends["amount"] = 1.0 if strokes.boldness is None else np.round(1 + 15 * strokes.boldness.astype(float) ** 3)
    inks = np.zeros(len(ends), np.uint8) if strokes.inks is None else strokes.inks
    canvas = canvas_of(viewport)
    counts, leading = np.zeros((2, *viewport.shape), np.int64)
    claims = np.zeros(counts.shape)
    for ink in np.flatnonzero(np.bincount(inks)):
        lines = canvas.line(ends[inks == ink], x=["x0", "x1"], y=["y0", "y1"], axis=1, agg=datashader.sum("amount"))
        amounts = np.nan_to_num(lines.to_numpy()).astype(np.int64)
        # A rare colour would never dominate by its amount alone.
        claim = amounts / np.sqrt(amounts.sum() + 1)
        leading[claim > claims] = ink
        counts, claims = counts + amounts, np.maximum(claims, claim)
    tally = np.bincount(counts.ravel())
    tally[0] = 0
    shades = 1 + (SHADES - 2) * (np.cumsum(tally) - tally / 2) / max(tally.sum(), 1)
    shades[0] = 0
    return (shades.astype(np.uint8)[counts] + SHADES * leading).astype(np.uint8)


def shade_nodes(positions: np.ndarray, colours: np.ndarray | None, lit: np.ndarray, viewport: Viewport) -> np.ndarray:
    """One node's colour in each pixel, which costs the same for any number of groups. Lit nodes lie on top."""
    codes = np.full(len(positions), NO_GROUP) if colours is None else 1 + colours + FADED * ~lit
    order, (height, width) = np.argsort(lit, kind="stable"), viewport.shape
    x, y = positions[order].T
    columns = ((x - viewport.left) / (viewport.right - viewport.left) * width).astype(np.intp)
    rows = ((y - viewport.bottom) / (viewport.top - viewport.bottom) * height).astype(np.intp)
    side = 1 if len(positions) > 150_000 else 2 if len(positions) > 8000 else 3
    side = max(round(side * viewport.density**0.7), 1)
    image = np.zeros((height + side + 1, width + side + 1), np.uint8)
    for up in range(side):
        for across in range(side):
            image[rows + up, columns + across] = codes[order]
    return image[side // 2 :, side // 2 :][:height, :width].copy()


def blend(canvas: Any, places: np.ndarray, rgb: np.ndarray, amounts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean colour in each pixel, and the total amount. A row of `places` is a point, or a line through several."""
    import datashader

    xs, ys = ([f"{axis}{step}" for step in range(places.shape[1])] for axis in "xy")
    sums = ["red", "green", "blue", "amount"]
    columns = np.column_stack([places.real, places.imag, rgb * amounts[:, None], amounts])
    frame = pd.DataFrame(columns, columns=[*xs, *ys, *sums], dtype=np.float32 if len(xs) > 1 else float)
    summary = datashader.summary(**{name: datashader.sum(name) for name in sums})
    found = canvas.line(frame, xs, ys, summary, axis=1) if len(xs) > 1 else canvas.points(frame, *xs, *ys, summary)
    totals = np.nan_to_num(np.stack([found[name].to_numpy() for name in sums], axis=-1, dtype=np.float32), copy=False)
    return totals[..., :3] / np.maximum(totals[..., 3:], 1e-9), totals[..., 3]
