"""Drawing bundled edges, each fading from the colour of one end to that of the other."""

from typing import Any

import numpy as np

from sbm_engine.layout.bundling import bundled
from sbmviz.pictures.parts.marks import Marks
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.pictures.parts.raster import blend, canvas_of, with_opacity
from sbmviz.pictures.parts.scales import INKS
from sbmviz.pictures.parts.strokes import strokes_of
from sbmviz.pictures.parts.viewport import as_pairs

MOST_CURVE_GLYPHS = 700
MOST_SHADED_CURVES = 40_000
_GLYPH_STEPS, _SHADED_STEPS, _PIECE_STEPS = 18, 40, 8


def draw_bundles(data: PlotData, marks: Marks, lineage: list[np.ndarray]) -> str:
    """Draw the edges, and return a note on what they show."""
    strokes = strokes_of(data.network, data.encoding)
    strokes = strokes.only(np.flatnonzero(strokes.edges[:, 0] != strokes.edges[:, 1]))
    total, view = len(strokes.edges), marks.viewport
    most = round(MOST_SHADED_CURVES * view.density)
    if total > most:
        # The edges of the nodes in view, or of the lit ones, come first.
        wanted = view.holds(as_pairs(lineage[0])) & (True if data.lit is None else data.lit)
        chances = np.random.default_rng(0).random(total) / np.where(wanted[strokes.edges].any(axis=1), 30, 1)
        strokes = strokes.only(np.argpartition(chances, most)[:most])
    # Neighbouring curves touch the same pixels, which is much quicker.
    strokes = strokes.only(np.lexsort(np.angle(lineage[1][strokes.edges]).T))
    ends = data.table[data.labels[strokes.edges]].astype(np.float32)
    if strokes.inks is not None:
        ends[:] = INKS[strokes.inks][:, None]
    boldness = np.ones(len(ends)) if strokes.boldness is None else 0.4 + 2.2 * strokes.boldness**3
    strength = np.ones(len(ends)) if data.lit is None else np.where(data.lit[strokes.edges].any(axis=1), 1, 0.1)
    if total <= MOST_CURVE_GLYPHS:
        curves = bundled(strokes.edges, lineage, _GLYPH_STEPS + 1)
        opacity = np.clip(9 / np.sqrt(total + 1), 0.35, 0.7) * strength * np.minimum(boldness, 1.3) ** 0.5
        styles = (each.repeat(_GLYPH_STEPS) for each in (opacity, 1.1 * boldness**0.8 + 0.1))
        marks.lines("Edges", curves[:, :-1], curves[:, 1:], _fading(ends, np.linspace(0, 1, _GLYPH_STEPS)), *styles)
    else:
        pieces, along = _cut(bundled(strokes.edges, lineage, _SHADED_STEPS + 1))
        ends = marks.faded(ends, np.maximum(strength, 0.2)[:, None])
        amounts = (boldness * strength).repeat(along.shape[1])
        marks.image("Edges", _shaded(marks, pieces, _fading(ends, along), amounts), view.bounds)
    sampled = f"A sample of {most:,} edges." if total > most else ""
    return " ".join(filter(None, [data.edges_note, strokes.note, strokes.key_in_words, sampled]))


def _cut(curves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pieces that each get one colour, and how far along their curves they lie. Their joints are staggered."""
    shifts = np.arange(len(curves))[:, None] % _PIECE_STEPS
    firsts = np.arange(0, _SHADED_STEPS + 1, _PIECE_STEPS) - shifts
    steps = firsts[..., None] + np.arange(_PIECE_STEPS + 1)
    padded = np.pad(curves, ((0, 0), (0, 2 * _PIECE_STEPS)), constant_values=np.nan)
    pieces = np.take_along_axis(padded, steps.reshape(len(curves), -1), axis=1)
    return pieces.reshape(-1, _PIECE_STEPS + 1), (firsts + _PIECE_STEPS / 2) / _SHADED_STEPS


def _fading(ends: np.ndarray, along: np.ndarray) -> np.ndarray:
    share = np.clip(1.8 * (along - 0.5) + 0.5, 0, 1).astype(np.float32)[..., None]
    return (ends[:, :1] * (1 - share) + ends[:, 1:] * share).reshape(-1, 3)


def _shaded(marks: Marks, pieces: np.ndarray, rgb: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """Drawn at twice the size and halved, which smooths the curves faster than antialiasing would."""
    height, width = marks.viewport.shape
    finer = 2 if height * width < 2_000_000 else 1
    canvas = canvas_of(marks.viewport._replace(width=finer * width, height=finer * height, density=1))
    colours, totals = blend(canvas, pieces, rgb, amounts)
    some = totals[::3, ::3]
    crowded = np.quantile(some[some > 0], 0.97) if some.any() else 1
    faintest = np.clip(0.85 / crowded**0.3, 0.16, 0.6)
    crowding = np.minimum(np.log(np.maximum(totals, 1)) / np.log(crowded + 1), 1)
    opacity = faintest * np.minimum(totals, 1) + (1 - faintest) * crowding

    def halved(values: np.ndarray) -> Any:
        return sum(values[row::finer, column::finer] for row in range(finer) for column in range(finer)) / finer**2

    mean = halved(opacity)
    return with_opacity(halved(colours * opacity[..., None]) / np.maximum(mean, 1e-9)[..., None], mean)
