"""The past of one chain, in constant memory: a thinned copy to draw, and a full recent window to measure."""

from typing import Any

import numpy as np

from sbmviz.inference.trace import Trace
from sbmviz.live.running.snapshot import Series

DRAWN_POINTS = 500
MEASURED_SWEEPS = 100_000


class History:
    def __init__(self, start: str) -> None:
        self.series = Series(start, np.empty(0), np.empty(0), np.empty((0, 1)))
        self._window = np.empty((2, MEASURED_SWEEPS))
        self._recorded = 0
        self._skip = 0

    def record(self, trace: Trace, last_sweep: int, points: int) -> None:
        """Add the sweeps that end at `last_sweep`, of which about `points` are kept for drawing."""
        count = len(trace)
        if not count:
            return
        first = max(self._skip, count - MEASURED_SWEEPS)
        places = (self._recorded + np.arange(count - first)) % MEASURED_SWEEPS
        self._window[:, places] = trace.entropy[first:], trace.effective_groups[first:]
        self._recorded += len(places)
        self._skip = 0
        kept = np.arange(count - 1, -1, -max(count // points, 1))[::-1]
        self.draw(last_sweep - (count - 1 - kept), trace.entropy[kept], trace.level_groups[kept])

    def peek(self, sweep: float, entropy: float) -> None:
        """Draw the entropy part of the way through a sweep. B_e keeps its value until the sweep ends."""
        if sweep > self.series.sweeps[-1]:
            self.draw([sweep], [entropy], self.series.level_groups[-1:])

    def draw(self, sweeps: Any, entropy: Any, level_groups: Any) -> None:
        """Add points to the drawn series alone."""
        old, new = self.series, np.asarray(level_groups)
        depth = max(old.level_groups.shape[1], new.shape[1])
        groups = _joined(_deepened(old.level_groups, depth), _deepened(new, depth))
        self.series = Series(old.start, _joined(old.sweeps, sweeps), _joined(old.entropy, entropy), groups)

    def forget_before(self, sweep: float) -> None:
        old = self.series
        first = int(np.searchsorted(old.sweeps, sweep))
        if first:
            self.series = Series(old.start, old.sweeps[first:], old.entropy[first:], old.level_groups[first:])

    def begin_again(self) -> None:
        """Start a new window. The next sweep is left out, since part of it may have run under the old settings."""
        self._recorded, self._skip = 0, 1

    def window(self) -> np.ndarray:
        """Two rows, the entropy and B_e, oldest first."""
        if self._recorded <= MEASURED_SWEEPS:
            return self._window[:, : self._recorded]
        return np.roll(self._window, -self._recorded, axis=1)


def _deepened(level_groups: np.ndarray, depth: int) -> np.ndarray:
    """Levels above the top of a hierarchy repeat it."""
    missing = depth - level_groups.shape[1]
    return np.pad(level_groups, ((0, 0), (0, missing)), mode="edge") if missing else level_groups


def _joined(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    joined = np.concatenate([old, new])[-DRAWN_POINTS:]
    joined.flags.writeable = False
    return joined
