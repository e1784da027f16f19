"""The dashboard in a real browser: how often it draws, how soon a slider acts, and what watching costs the engine.

python benchmarks/dashboard.py football enron
python benchmarks/dashboard.py enron --picture Hierarchy --model nested-dc
python benchmarks/dashboard.py million --minutes 10     # a planted network of a million edges, and memory over time

The server runs in this process, so that its engine can be read directly. It needs chromium on PATH.
"""

import argparse
import gc
import shutil
import statistics
import threading
import time

import psutil
from playwright.sync_api import sync_playwright

import sbmviz
from sbm_engine.compiling import compile_kernels
from sbmviz.views.server import free_port, serve
from sbmviz.views.shell import visitors

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
MODELS = "[...Bokeh.documents[0].all_models]"
PICTURE = f"{MODELS}.some(m => m.data?.degree?.length)"
# Counts the times that the browser paints the entropy trace with new data.
COUNT_UPDATES = f"""async seconds => {{
  const source = {MODELS}.find(m => m.name == "entropy")
  let count = 0, last = source.data
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; last = source.data) {{
    await new Promise(requestAnimationFrame)
    count += source.data != last
  }}
  return count / seconds
}}"""
# Moves β by one step of its slider, and returns the clock time of the move.
NUDGE = """(input, step) => {
  input.value = input.valueAsNumber + step
  input.dispatchEvent(new Event("input"))
  return Date.now() / 1000
}"""


def until(condition, timeout=1200):
    deadline = time.monotonic() + timeout
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.005)


def load(name):
    if name == "million":
        return sbmviz.generators.planted_partition(100_000, 80, mean_degree=20, strength=0.8, seed=0)
    return sbmviz.datasets.load(name)


def open_page(browser, url):
    page = browser.new_context(viewport={"width": 1440, "height": 900}).new_page()
    page.set_default_timeout(300_000)
    page.goto(url)
    page.get_by_role("button", name="Run", exact=True).wait_for()
    page.wait_for_function("sessionStorage['sbmviz-run']")
    return page, visitors.visitors[page.evaluate("sessionStorage['sbmviz-run']")].session


def proposals(chain):
    return sum(chain.attempts.values())


def watched_rates(page, session, seconds):
    """Trace updates a second, and proposals a second."""

    def reading():
        return session.runner.call(lambda chains: (proposals(chains[0]), time.perf_counter())).result()

    (before, began), updates, (after, ended) = reading(), page.evaluate(COUNT_UPDATES, seconds), reading()
    return updates, (after - before) / (ended - began)


def bare_rate(chain, seconds):
    before, began = proposals(chain), time.perf_counter()
    while time.perf_counter() < began + seconds:
        chain.run(20_000, time_limit=1.0)
    return (proposals(chain) - before) / (time.perf_counter() - began)


def by_turns(page, session, seconds, turns=6):
    """Trace updates a second, and proposals a second with and without the page, alternating to cancel drift."""
    debugger, rates = page.context.new_cdp_session(page), []
    debugger.send("Debugger.enable")
    for _ in range(turns):
        updates, watched = watched_rates(page, session, seconds)
        debugger.send("Debugger.pause")
        session.pause()
        session.runner.wait()
        until(lambda: not any(thread.name == "sbmviz-job" for thread in threading.enumerate()))
        rates.append((updates, watched, bare_rate(session.runner.call(lambda chains: chains[0]).result(), seconds)))
        session.start()
        debugger.send("Debugger.resume")
        page.wait_for_timeout(500)
    return [statistics.mean(each) for each in zip(*rates, strict=True)]


def slider_delays(page, session):
    """The time from the browser's input event until the chain has the new value."""
    chain, delays = session.runner.call(lambda chains: chains[0]).result(), []
    slider = page.get_by_role("slider", name="Inverse temperature")
    for step in (1, -1) * 5:
        beta, changed_at = chain.settings["beta"], []

        def watch(beta=beta, changed_at=changed_at):
            until(lambda: chain.settings["beta"] != beta)
            changed_at.append(time.time())

        watcher = threading.Thread(target=watch)
        watcher.start()
        moved_at = slider.evaluate(NUDGE, step)
        watcher.join()
        delays.append(changed_at[0] - moved_at)
        page.wait_for_timeout(330)
    return delays


def memory(page=None):
    """Megabytes: the server's resident size, and the page's heap with its array buffers."""
    gc.collect()
    server = psutil.Process().memory_info().rss / 1e6
    if page is None:
        return server, 0
    tools = page.context.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")
    return server, (heap["usedSize"] + heap.get("backingStorageSize", 0)) / 1e6


def measure(browser, url, name, options):
    began = time.perf_counter()
    page, session = open_page(browser, url)
    page.wait_for_function(PICTURE)
    print(f"{name}: first picture after {time.perf_counter() - began:.1f} s")
    session.configure(seed=0, model=options.model)
    page.get_by_role("button", name="Run", exact=True).click()
    until(lambda: session.snapshot.phase != "ready")
    print(f"  {page.evaluate(COUNT_UPDATES, 1.5):.1f} trace updates/s early in the search")
    until(lambda: session.snapshot.sweeps > 3)
    print(f"  sampling after {time.perf_counter() - began:.1f} s")
    page.get_by_text("Scroll to zoom").wait_for()
    print(f"  layout finished within {time.perf_counter() - began:.1f} s")
    page.get_by_role("radio", name=options.picture).click()
    page.wait_for_timeout(3000)
    page.get_by_text("Scroll to zoom, and").filter(visible=True).wait_for()
    updates, watched, bare = by_turns(page, session, options.seconds)
    delays = slider_delays(page, session)
    print(f"  {updates:.1f} trace updates/s while sampling")
    print(f"  a slider acts after {1000 * statistics.median(delays):.0f} ms (slowest of ten: {1000 * max(delays):.0f})")
    for minute in range(1, options.minutes + 1):
        page.wait_for_timeout(60_000)
        print("  minute {}: server {:.0f} MB, page {:.0f} MB".format(minute, *memory(page)), flush=True)
    session.pause()
    page.context.close()
    print(f"  {watched / 1e6:.2f} M proposals/s watched, {bare / 1e6:.2f} M unwatched: {watched / bare:.0%} kept")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("networks", nargs="*", default=["football", "enron"])
    parser.add_argument("--seconds", type=float, default=10, help="the length of each measurement")
    parser.add_argument("--minutes", type=int, default=0, help="go on for this long, and print the memory in use")
    parser.add_argument("--model", default="dc")
    parser.add_argument("--picture", default="Network", help="the one to watch while sampling")
    options = parser.parse_args()
    compile_kernels()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        for name in options.networks:
            port = free_port("127.0.0.1", 0)
            server = serve(load(name), port=port, show=False, threaded=True, verbose=False)
            time.sleep(1)
            try:
                measure(browser, f"http://127.0.0.1:{port}/", name, options)
            finally:
                server.stop()
        browser.close()


if __name__ == "__main__":
    main()
