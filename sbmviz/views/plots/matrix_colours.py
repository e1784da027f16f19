"""The colours of the block matrix's cells, and the scale that explains them."""

from typing import NamedTuple

import numpy as np

from sbmviz.live.drawing.strokes import NEGATIVE, PLAIN, POSITIVE
from sbmviz.palette import group_rgb
from sbmviz.views.widgets import number, theme

_EMPTY = 0.03
_INKS = np.array([list(bytes.fromhex(colour[1:])) for colour in theme.EDGE_INKS], np.uint8)
# Positive means that span more than this factor get a log scale.
_WIDE = 30


class Scale(NamedTuple):
    """From the palest to the strongest, or, if `low` is negative, from one colour through nothing at 0 to another."""

    low: float
    high: float
    share: bool = False
    ink: int = POSITIVE

    @classmethod
    def of(cls, means: np.ndarray, *, share: bool, ink: int = POSITIVE) -> "Scale":
        known = means[np.isfinite(means)]
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        if low < 0:
            return cls(-max(-low, high), max(-low, high))
        return cls(0.0 if share or low == high else low, high, share, ink)

    @property
    def logarithmic(self) -> bool:
        return 0 < _WIDE * self.low < self.high

    def colours(self, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Red, green and blue, and opacity. A pair of groups with no value is left almost blank."""
        known = np.isfinite(means)
        values, low, high = np.where(known, means, self.high), max(self.low, 0), self.high
        if self.logarithmic:
            values, low, high = np.log(values), np.log(low), np.log(high)
            strength = (values - low) / (high - low)
        else:
            strength = (np.abs(values) - low) / (high - low or 1)
        inks = np.select([~known, means < 0], [PLAIN, NEGATIVE], self.ink)
        return _INKS[inks], np.where(known, 0.1 + 0.9 * strength.clip(0, 1), _EMPTY)

    @property
    def ramp(self) -> tuple[str, list[str], str]:
        """The colours from low to high, between the words for their ends."""
        above, below = theme.EDGE_INKS[self.ink], theme.EDGE_INKS[NEGATIVE]
        colours = [below, f"{below}14", f"{above}14", above] if self.low < 0 else [f"{above}14", above]
        low, high = (f"{end:.0%}" if self.share else number(end).replace("-", "−") for end in self[:2])
        return low, colours, high + ", log scale" * self.logarithmic


def count_colours(
    values: np.ndarray, rows: np.ndarray, lit: np.ndarray, *, square: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Grey between groups and each group's own colour within it, stronger with the logarithm of the value."""
    present = values > 0
    scaled = np.log1p(values / values[present].min(initial=np.inf))
    colours = np.full((*values.shape, 3), _INKS[PLAIN], np.uint8)
    if square:
        colours[np.diag_indices(len(rows))] = group_rgb(rows)
    colours[(lit >= 0) & present] = group_rgb(lit.max(initial=0))
    return colours, np.where(present, 0.1 + 0.9 * (scaled / (scaled.max() or 1)) ** 1.4, _EMPTY)


def packed(colours: np.ndarray, opacity: np.ndarray) -> np.ndarray:
    return np.concatenate([colours, (255 * opacity[..., None]).astype(np.uint8)], axis=-1).view(np.uint32)[..., 0]
