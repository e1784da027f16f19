"""Keeping a repeated chore to a small share of the time, however large the network."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from sbmviz.live.background import cores


class Budget:
    """A chore is due again after `least` seconds, or later if it would otherwise take more than `share` of a core.

    Where runs queue for the cores, each run's chores shrink with its share of them.
    """

    def __init__(self, least: float, share: float) -> None:
        self._least, self.share = least, share
        self._next = self._wanted = 0.0

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    @contextmanager
    def spending(self) -> Iterator[None]:
        began, used = time.monotonic(), time.thread_time()
        try:
            yield
        finally:
            # It takes two slow rounds to wait long, so that a first import does not silence the chore.
            longest = min(max(self._wanted, 8.0), 15.0)
            self._wanted = (time.thread_time() - used) * cores.crowding() / self.share
            self._next = began + max(self._least, min(self._wanted, longest))
