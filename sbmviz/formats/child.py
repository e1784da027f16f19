"""Parsing in a child process, so that a file which crashes a library does not crash the program.

A child waits for further files, as importing pandas takes a second. It is a plain subprocess, since multiprocessing
would run the user's script again, and is not allowed in daemonic workers.
"""

import atexit
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from sbmviz.formats.reading import Reading
from sbmviz.storage import limits

_START = "import sys; sys.path[:] = sys.argv[1:]; from sbmviz.formats.child import serve; serve()"
_MARK = b"The answer follows.\n"
# Threads and Arrow's own allocator reserve memory that they never use, which would count against a cap.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "4", "ARROW_DEFAULT_MEMORY_POOL": "system"}
# The children that wait for a file, with their owners. A thread that pops one has sole use of it.
_idle: dict[Any, Any] = {}
inside = False
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def run_in_child(parse: Callable[..., Any], data: bytes, reading: Reading, *more: Any, owner: str = "caller") -> Any:
    """`parse(data, reading, *more)`, with its errors and its changes to `reading`. Owners never share a child."""
    if inside:
        return parse(data, reading, *more)
    # The node table may be an open file, and a parser needs to know only whether there is one.
    sent = replace(reading, nodes=None if reading.nodes is None else b"")
    request = {name: value for name, value in vars(limits).items() if name.isupper()}, parse, (data, sent, *more)
    waiting = next((child for child, its in _idle.copy().items() if its == owner and _idle.pop(child, None)), None)
    # A reused child may have died because of an earlier file, so a new child tries again.
    if not (answer := (waiting and _ask(waiting, request, owner)) or _ask(child := _start(), request, owner)):
        if child.returncode == 1:
            raise ChildProcessError(f"Cannot read the file, as {sys.executable} failed to import sbmviz.")
        raise ValueError("The file crashed its reader, so it is damaged or too large for memory. Save it again.")
    result, trace, changed = answer
    vars(reading).update(vars(changed), nodes=reading.nodes)
    if trace:
        raise result from ChildProcessError(trace)
    return result


def _start() -> Any:
    # An empty entry is the working folder, which may have changed since sbmviz was found in it.
    command = [sys.executable, "-c", _START, *(str(entry or Path(__file__).parents[2]) for entry in sys.path)]
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, env=os.environ | _ENVIRONMENT, start_new_session=True, **pipes)


def _ask(child: Any, request: Any, owner: str) -> Any:
    """The child's answer, or None if it died. Whatever interrupts the wait ends the child."""
    answer = None
    try:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(request, child.stdin, pickle.HIGHEST_PROTOCOL)
            child.stdin.flush()
            # Python's start and the libraries may print lines of their own.
            if _MARK in child.stdout:
                answer, _idle[child] = pickle.load(child.stdout), owner
    finally:
        stop_children(*([] if answer else [child]), kept=limits.IDLE_CHILDREN)
    return answer


@atexit.register
def stop_children(*failed: Any, kept: int = 0) -> None:
    for child in [*failed, *(child for child in list(_idle)[::-1][kept:] if _idle.pop(child, None))]:
        with suppress(OSError), child:
            child.kill()


def serve() -> None:
    """The child's main loop. Its input closes when the parent ends, which stops it even in the middle of a file."""
    global inside
    inside, requests = True, queue.SimpleQueue[Any]()
    threading.Thread(target=_repeat, args=[lambda: requests.put(pickle.load(sys.stdin.buffer))]).start()
    _repeat(lambda: _answer(*requests.get(timeout=limits.IDLE_SECONDS)))


def _repeat(step: Callable[[], None]) -> None:
    with suppress(BaseException):
        while True:
            step()
    os._exit(0)


def _answer(numbers: dict[str, int], parse: Callable[..., Any], arguments: Any) -> None:
    vars(limits).update(numbers)
    try:
        answer = parse(*arguments), "", arguments[1]
    except Exception as error:
        answer = error, traceback.format_exc(), arguments[1]
    with open(1, "wb", closefd=False) as answers:
        answers.write(b"\n" + _MARK)
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
