"""One server in this process and one Chromium for all the browser tests."""

import os
import re
import shutil
import weakref
from urllib.parse import urlsplit

import pytest

from waiting import until

CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    os.path.expandvars(r"%ProgramFiles%\Google\Chrome\Application\chrome.exe"),
)


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def chromium_path():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Browser tests need Chromium or Chrome.")
    return path


# Playwright keeps an event loop running in this thread, which other tests must not inherit.
@pytest.fixture(scope="module")
def browser(chromium_path):
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=chromium_path, args=CHROMIUM_FLAGS)
        yield launched
        launched.close()


@pytest.fixture(scope="session")
def server_url(chromium_path):
    import panel as pn

    from sbm_engine.compiling import compile_kernels
    from sbmviz.views.server import free_port, serve

    compile_kernels()
    port = free_port("127.0.0.1", 0)
    thread = serve(port=port, show=False, threaded=True, verbose=False)
    until(lambda: thread.server_id in pn.state._servers)
    yield f"http://127.0.0.1:{port}/"
    thread.stop()


class Tab:
    """A page in a browser profile of its own, which notes script errors and requests that leave its server."""

    def __init__(self, browser, url, size):
        self.context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        self.context.set_default_timeout(60_000)
        self.page = self.context.new_page()
        self.problems = []
        self._host = urlsplit(url).netloc
        self.page.on("pageerror", lambda error: self.problems.append(f"script error: {error.stack or error}"))
        self.context.route(re.compile(rf"^https?://(?!{re.escape(self._host)}/)"), self._refuse)
        self.page.goto(url)

    @property
    def session(self):
        """The server's side of this page."""
        from sbmviz.views.shell.visitors import visitors

        return visitors[until(lambda: self.page.evaluate("sessionStorage['sbmviz-run']"))].session

    def close(self):
        self.context.close()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def download(self, button):
        with self.page.expect_download() as started:
            self.button(button).click()
        return started.value

    def run(self):
        session = self.session
        self.button("Run").click()
        until(lambda: session.snapshot.sweeps > 0 or session.snapshot.error)
        assert not session.snapshot.error

    def open(self, title):
        from sbmviz.views.tabs import ANALYSES

        if title in [each for each, _ in ANALYSES.values()]:
            self.page.get_by_role("tab", name=re.compile("^More[ :]")).click()
            self.page.get_by_role("menuitemradio", name=title).click()
        else:
            self.page.get_by_role("tab", name=title).click()

    def slide(self, name, key, times=1):
        slider = self.page.get_by_role("slider", name=re.compile(f"^{name}( \\S+)?$"))
        for _ in range(times):
            slider.press(key)

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)

    def sweeps(self):
        """The count on the status line."""
        return int(re.sub(r"\D", "", self.page.get_by_text(re.compile(r"^Sweep [\d,]+$")).first.inner_text()))

    def _refuse(self, route):
        self.problems.append(f"request to {route.request.url}")
        route.abort()


@pytest.fixture
def browse(browser):
    """Opens any address of a server that the test has started."""
    tabs = []

    def open_tab(url, size=(1440, 900)):
        tabs.append(Tab(browser, url, size))
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()
    assert [problem for tab in tabs for problem in tab.problems] == []


@pytest.fixture
def visit(browse, server_url):
    """Opens the dashboard, with a query such as "network=karate&tab=groups"."""
    sessions = []

    def open_dashboard(query="", size=(1440, 900)):
        tab = browse(f"{server_url}?{query}", size)
        tab.button("Reset").wait_for()
        sessions.append(weakref.ref(tab.session))
        return tab

    yield open_dashboard
    # The server takes seconds to notice a closed page, and until then its run would slow the next test.
    for session in filter(None, (reference() for reference in sessions)):
        session.pause()
