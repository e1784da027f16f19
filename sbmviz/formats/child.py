"""Parsing in a child process, so that a file which crashes a library costs only itself.

A child reads one file at a time and then waits for the next, as importing pandas takes a second. It is a plain
subprocess, since multiprocessing would run the user's script again and is barred in daemonic workers.
"""

import atexit
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sbmviz import limits
from sbmviz.formats.reading import Reading

IDLE_SECONDS, MOST_IDLE = 120, 3
_START = "import sys; sys.path[:] = sys.argv[1:]; from sbmviz.formats.child import serve; serve()"
# Threads and Arrow's own allocator reserve memory that they never use, which would count against a cap.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "4", "ARROW_DEFAULT_MEMORY_POOL": "system"}
# The children that wait for a file, with their owners.
_idle: dict[Any, str] = {}
inside = False


def run_in_child(parse: Callable[..., Any], data: bytes, reading: Reading, *more: Any, owner: str = "") -> Any:
    """`parse(data, reading, *more)`, with its errors and its changes to `reading`. Owners never share a child."""
    if inside:
        return parse(data, reading, *more)
    # The node table may be an open file, and a parser needs to know only whether there is one.
    sent = replace(reading, nodes=None if reading.nodes is None else b"")
    request = {name: value for name, value in vars(limits).items() if name.isupper()}, parse, (data, sent, *more)
    # Another thread may claim a child first. One that has ended since its last file says nothing about this one.
    waiting = next((child for child, its in _idle.copy().items() if its == owner and _claim(child)), None)
    answer = (waiting and _ask(waiting, request, owner)) or _ask(_start(), request, owner)
    if answer is None:
        raise ValueError("The file crashed its reader, so it is damaged or too large for memory. Save it again.")
    result, trace, changed = answer
    vars(reading).update(vars(changed), nodes=reading.nodes)
    if trace:
        raise result from ChildProcessError(trace)
    return result


def _claim(child: Any) -> bool:
    return _idle.pop(child, None) is not None


def _start() -> Any:
    # An empty entry is the working folder, which may have changed since sbmviz was found in it.
    command = [sys.executable, "-c", _START, *(str(entry or Path(__file__).parents[2]) for entry in sys.path)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    child = subprocess.Popen(command, env=os.environ | _ENVIRONMENT, start_new_session=True, **pipes)
    if b"ready\n" not in (child.stdout or ()):
        _stop(child)
        raise ChildProcessError(f"Cannot read the file, as {sys.executable} did not start with sbmviz.")
    return child


def _ask(child: Any, request: Any, owner: str) -> Any:
    """The child's answer, or None if it died. Whatever interrupts the wait ends the child."""
    answer = None
    try:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(request, child.stdin, pickle.HIGHEST_PROTOCOL)
            child.stdin.flush()
            answer = pickle.load(child.stdout)
            _idle[child] = owner
    finally:
        if answer is None:
            _stop(child)
    stop_idle(MOST_IDLE)
    return answer


def _stop(child: Any) -> None:
    with suppress(OSError), child:
        child.kill()


@atexit.register
def stop_idle(kept: int = 0) -> None:
    for child in filter(_claim, list(_idle)[::-1][kept:]):
        _stop(child)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def serve() -> None:
    """The child's whole life."""
    global inside
    inside = True
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    answers = os.fdopen(os.dup(1), "wb")
    os.write(1, b"\nready\n")
    # What a library prints must not get among the answers.
    os.dup2(2, 1)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    try:
        while True:
            pickle.dump(_answer(*requests.get(timeout=IDLE_SECONDS)), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
    finally:
        os._exit(0)


def _listen(requests: queue.SimpleQueue[Any]) -> None:
    """The pipe closes however the parent ends, and that ends the child even in the middle of a file."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _answer(numbers: dict[str, int], parse: Callable[..., Any], arguments: Any) -> tuple[Any, str, Reading]:
    vars(limits).update(numbers)
    try:
        return parse(*arguments), "", arguments[1]
    except Exception as error:
        return error, traceback.format_exc(), arguments[1]
