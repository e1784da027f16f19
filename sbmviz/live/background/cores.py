"""A queue for the processor's cores, so that many runs share them evenly and leave the server able to answer."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from sbmviz.executors import count_threads

COUNT = count_threads(None)

_changed = threading.Condition()
_waiting: deque[object] = deque()
_free = COUNT


@contextmanager
def turn(wanted: int = 1) -> Iterator[int]:
    """Wait in line for a core, and yield how many were given: more than one only if nobody else is waiting."""
    global _free
    ticket = object()
    with _changed:
        _waiting.append(ticket)
        try:
            _changed.wait_for(lambda: _free > 0 and _waiting[0] is ticket)
        finally:
            _waiting.remove(ticket)
            _changed.notify_all()
        given = 1 if _waiting else min(wanted, _free)
        _free -= given
    try:
        yield given
    finally:
        with _changed:
            _free += given
            _changed.notify_all()
