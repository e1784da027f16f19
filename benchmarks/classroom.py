"""Many visitors on one server: each run's share of the cores, each page's frames, and memory after they leave.

python benchmarks/classroom.py football --light 20           # the server's own load, as with browsers elsewhere
python benchmarks/classroom.py football --light 19 --real 1  # and what one of them sees
python benchmarks/classroom.py football --real 20            # browsers that share the server's cores
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from dashboard import FLAGS, load, memory, open_page, proposals, slider_delays, until
from sbm_engine.compiling import compile_kernels
from sbmviz.views.server import free_port, serve
from sbmviz.views.shell import visitors

LIGHT_PAGES = Path(__file__).parent / "parts" / "light_pages.py"


def frames_of(light):
    print(file=light.stdin, flush=True)
    return json.loads(light.stdout.readline())


def core_seconds():
    """The CPU seconds used by the server, and by the browsers and light pages."""
    clients = 0.0
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            clients += sum(child.cpu_times()[:2])
    return time.process_time(), clients


def sweeps_of(sessions):
    """Each run's sweeps, including the fraction in progress, and the time at which they were read."""

    def read(chains):
        return proposals(chains[0]) / chains[0].network.n_nodes, time.perf_counter()

    return [answer.result() for answer in [session.runner.call(read) for session in sessions]]


def span(values, digits=0):
    return f"{min(values):,.{digits}f} to {max(values):,.{digits}f} (median {statistics.median(values):,.{digits}f})"


def measure(browser, port, n_light, n_real, seconds):
    began, pipes = time.perf_counter(), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, LIGHT_PAGES, str(port), str(n_light)], **pipes) as light:
        frames_of(light)
        pages = [open_page(browser, f"http://127.0.0.1:{port}/") for _ in range(n_real)]
        sessions = [visitor.session for visitor in visitors.visitors.values()]
        print(f"{n_light} light and {n_real} real pages: open after {time.perf_counter() - began:.0f} s", flush=True)
        began = time.perf_counter()
        for session in sessions:
            session.start()
        until(lambda: all(session.snapshot.sweeps for session in sessions))
        print(f"  all sampling after {time.perf_counter() - began:.0f} s")
        time.sleep(5)
        before, used, began, _ = sweeps_of(sessions), core_seconds(), time.perf_counter(), frames_of(light)
        time.sleep(seconds)
        frames, elapsed = frames_of(light), time.perf_counter() - began
        server, clients = ((now - then) / elapsed for now, then in zip(core_seconds(), used, strict=True))
        rates = [(b[0] - a[0]) / (b[1] - a[1]) for a, b in zip(before, sweeps_of(sessions), strict=True)]
        print(f"  sweeps a second: {span(rates, 1)}, {sum(rates):,.0f} in all")
        print(f"  cores: {server:.2f} for the server, {clients:.2f} for the clients. Server: {memory()[0]:.0f} MB")
        if frames:
            print(f"  frames a second: {span([count / elapsed for count in frames], 1)}")
        if pages:
            print(f"  a slider acts after {span([1000 * delay for delay in slider_delays(*pages[0])])} ms")
        for session in sessions:
            session.pause()
    for page, _ in pages:
        page.context.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("network", nargs="?", default="football")
    parser.add_argument("--light", type=int, default=0, help="pages without a browser")
    parser.add_argument("--real", type=int, default=0, help="pages in Chromium")
    parser.add_argument("--seconds", type=float, default=30, help="the length of each measurement")
    parser.add_argument("--rounds", type=int, default=2, help="classes, one after another")
    options = parser.parse_args()
    compile_kernels()
    visitors.GRACE_SECONDS, port = 1, free_port("127.0.0.1", 0)
    server = serve(load(options.network), port=port, show=False, threaded=True, verbose=False)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        try:
            for counts in [(1, 0), *[(options.light, options.real)] * options.rounds]:
                measure(browser, port, *counts, options.seconds)
                until(lambda: not visitors.visitors)
                print(f"  after they leave: {threading.active_count()} threads, {memory()[0]:.0f} MB", flush=True)
        finally:
            server.stop()


if __name__ == "__main__":
    main()
