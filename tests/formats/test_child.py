"""The child process that parses what could crash a library, and uploads."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
import pytest

from formats.described import pairs
from formats.written import mat
from sbmviz import read_network
from sbmviz.formats.child import run_in_child, stop_children
from sbmviz.formats.reading import Reading
from sbmviz.formats.uploads import preview
from sbmviz.storage import limits
from waiting import until

TRIANGLE = mat(A=1 - np.eye(3))
POSIX = pytest.mark.skipif(os.name != "posix", reason="Needs fork or signals.")


def process_id(data, reading):
    print("A library may print.")
    return os.getpid()


def nested(data, reading):
    return os.getpid(), run_in_child(process_id, data, reading)


def crash(data, reading):
    os._exit(139)


def refuse(data, reading):
    reading.warn("A doubt.")
    reading.found_format = "edges"
    raise ValueError("A refusal.")


def wait_in(folder, reading):
    (folder / str(os.getpid())).touch()
    until(lambda: (folder / "go").exists())
    return os.getpid()


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def start(script, folder):
    """A script with no guard for __main__."""
    (folder / "script.py").write_text(f"import sys\nsys.path[:] = {sys.path!r}\n{script}")
    return subprocess.Popen([sys.executable, folder / "script.py"], stderr=subprocess.DEVNULL)


def test_a_child_is_used_again_but_only_by_its_owner():
    pid = run_in_child(process_id, b"", Reading())
    assert run_in_child(nested, b"", Reading()) == (pid, pid) and pid != os.getpid()
    assert run_in_child(process_id, b"", Reading(), owner="another") != pid


def test_the_reading_comes_back_with_an_error():
    with Path(__file__).open() as nodes, pytest.raises(ValueError, match="A refusal"):
        run_in_child(refuse, b"", reading := Reading(nodes=nodes))
    assert (list(map(str, reading.doubts)), reading.found_format, reading.nodes) == (["A doubt."], "edges", nodes)


def test_a_crash_costs_only_its_own_file():
    with pytest.raises(ValueError, match="crashed its reader"):
        run_in_child(crash, b"", Reading())
    psutil.Process(run_in_child(process_id, b"", Reading())).kill()
    assert read_network(TRIANGLE).n_edges == 3


def test_a_slow_file_holds_up_no_other(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        slow = pool.submit(run_in_child, wait_in, tmp_path, Reading(), owner="text")
        until(lambda: any(tmp_path.iterdir()))
        seen = list(pool.map(lambda n: pairs(preview(f"from,to\na{n},b{n}\n", "x.csv").network), range(20)))
        (tmp_path / "go").touch()
    assert seen == [[f"a{n}-b{n}"] for n in range(20)] and slow.result() != os.getpid()


def test_idle_children_end(monkeypatch):
    pid = run_in_child(process_id, b"", Reading())
    stop_children()
    assert not psutil.pid_exists(pid)
    monkeypatch.setattr(limits, "IDLE_SECONDS", 0.01)
    pid = run_in_child(process_id, b"", Reading())
    assert until(lambda: has_ended(pid))


@POSIX
@pytest.mark.parametrize("end", ["SIGINT", "SIGKILL"])
def test_a_busy_child_ends_with_its_parent(tmp_path, end):
    script = f"""
import pathlib, signal, time
from formats.test_child import Reading, run_in_child, wait_in
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    run_in_child(wait_in, pathlib.Path({str(tmp_path)!r}), Reading())
except KeyboardInterrupt:
    time.sleep(600)
"""
    with start(script, tmp_path) as parent:
        pid = int(until(lambda: list(tmp_path.glob("[0-9]*")))[0].name)
        parent.send_signal(getattr(signal, end))
        assert until(lambda: has_ended(pid))
        parent.kill()


@POSIX
def test_daemonic_workers_have_children_of_their_own(tmp_path):
    script = f"""
import multiprocessing, sbmviz
def count(_):
    return sbmviz.read_network({TRIANGLE!r}).n_edges
assert count(0) == 3
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(count, range(20), 1) == [3] * 20
assert count(0) == 3
"""
    assert start(script, tmp_path).wait() == 0
