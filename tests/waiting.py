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


def step_to(runner, sweeps):
    """Advance by single steps to exactly this sweep, so that the state does not depend on how threads are scheduled."""
    while runner.snapshot.sweeps < sweeps:
        for _ in range(sweeps - runner.snapshot.sweeps):
            runner.step()
        assert runner.wait(120)
        if runner.snapshot.error:
            break
    return runner.snapshot


def own_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("sbmviz")]
