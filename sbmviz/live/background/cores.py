"""A queue for the processor's cores, so that many runs share them evenly and leave the server able to answer.

The next turn goes to the thread that has had the least processor time. Equal turns would not be fair, as a thread may
spend most of one waiting for Python's lock.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from sbmviz.parallel.executors import count_threads

COUNT = count_threads(None)


class _Account(threading.local):
    used = 0.0


_lock, _account = threading.Lock(), _Account()
# Each waits on an event of its own, so that a free core wakes one thread and not all of them.
_waiting: dict[threading.Event, float] = {}
_free = COUNT
# The processor time of the latest thread to get a turn. A new thread starts from here, so it cannot jump the queue.
_level = 0.0


def crowding() -> float:
    """How many threads want each core, and at least 1."""
    return 1 + len(_waiting) / COUNT


@contextmanager
def turn(wanted: int = 1) -> Iterator[int]:
    """Wait in line for a core, and yield how many were given: more than one only if nobody else is waiting."""
    global _free
    called, given = threading.Event(), 1
    with _lock:
        _waiting[called] = _account.used = max(_account.used, _level)
        _call_next()
        if called.is_set():
            given += min(wanted - 1, _free)
            _free -= given - 1
    began = time.thread_time()
    try:
        called.wait()
        yield given
    finally:
        _account.used += (time.thread_time() - began) * given
        with _lock:
            if _waiting.pop(called, None) is None:
                _free += given
            _call_next()


def _call_next() -> None:
    global _free, _level
    while _free and _waiting:
        called = min(_waiting, key=_waiting.__getitem__)
        _free, _level = _free - 1, max(_level, _waiting.pop(called))
        called.set()


class Budget:
    """A repeated task is due again after `least` seconds, or later if it would take more than `share` of a core.

    Where runs queue for the cores, each run's tasks are repeated less often.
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
            # A long wait needs two slow rounds in a row, so that a slow first import does not suspend the task.
            longest = min(max(self._wanted, 8.0), 15.0)
            self._wanted = (time.thread_time() - used) * crowding() / self.share
            self._next = began + max(self._least, min(self._wanted, longest))
