"""Waiting for other threads without fixed sleeps."""

import threading
import time


def until(condition, timeout=120):
    """The condition's first true value. The timeout is long enough for a first compilation on a busy machine."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.01)
    return value


def own_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("sbmviz")]
