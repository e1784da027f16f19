"""Treating SIGTERM, with which a batch system ends a job, as Ctrl-C."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def sigterm_interrupts() -> Iterator[Callable[[], None]]:
    """Yields a function that makes further signals harmless, for when only the writing is left.

    Only the first signal counts, as some systems send two. A program's own handler is left alone.
    """
    armed = True

    def disarm() -> None:
        nonlocal armed
        armed = False

    def interrupt(*_: object) -> None:
        if armed:
            disarm()
            raise KeyboardInterrupt

    ours = threading.current_thread() is threading.main_thread() and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if ours:
        signal.signal(signal.SIGTERM, interrupt)
    try:
        yield disarm
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
