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


def step(runner, times=1):
    for _ in range(times):
        runner.step()
    assert runner.wait(120)
    return runner.snapshot


def step_to(runner, sweeps):
    """Advance by single steps to exactly this sweep, so that the state does not depend on how threads are scheduled."""
    while runner.snapshot.sweeps < sweeps:
        if step(runner, sweeps - runner.snapshot.sweeps).error:
            break
    return runner.snapshot


def sample_freely(runner, sweeps):
    """Run past this sweep and stop at the end of one, as a script does. Pause alone may stop in mid-sweep."""
    runner.start()
    until(lambda: runner.snapshot.sweeps >= sweeps or not runner.running)
    runner.pause()
    assert runner.wait(120) and not runner.snapshot.error
    assert not step(runner).error
    return runner.snapshot


def own_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("sbmviz")]
