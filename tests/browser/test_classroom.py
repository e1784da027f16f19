"""Many visitors on one server, and the ways of starting it."""

import gc
import os
import sys
import weakref
from pathlib import Path

import pytest
from playwright.sync_api import expect

from processes import served
from sbmviz.views.server import free_port, serve
from sbmviz.views.shell import visitors
from waiting import own_threads, until

APP = Path(__file__).parents[2] / "apps" / "dashboard.py"


def test_each_tab_has_its_own_run_which_ends_after_it_closes(visit, monkeypatch):
    monkeypatch.setattr(visitors, "GRACE_SECONDS", 0.1)
    one, other = visit(), visit()
    one.choose("Network", "Zachary's karate club")
    expect(one.page.get_by_text("34 nodes")).to_be_visible()
    one.run()
    until(one.sweeps)
    assert (other.sweeps(), other.session.network.n_nodes) == (0, 115)
    runner = weakref.ref(one.session.runner)
    one.close()
    until(lambda: not own_threads())
    until(lambda: gc.collect() is not None and runner() is None, timeout=30)


def test_a_reload_keeps_the_run_and_a_new_address_does_not(visit, server_url):
    tab = visit()
    tab.choose("Network", "Books on US politics")
    expect(tab.page.get_by_text("105 nodes")).to_be_visible()
    tab.run()
    before = until(tab.sweeps)
    run = tab.session.snapshot.run
    tab.page.reload()
    expect(tab.page.get_by_text("Your run has carried over")).to_be_visible()
    expect(tab.button("Pause")).to_be_visible()
    assert tab.sweeps() > before
    assert tab.session.snapshot.run == run

    tab.session.close()
    tab.page.reload()
    expect(tab.page.get_by_text("The run from before the reload has ended")).to_be_visible()
    tab.page.goto(f"{server_url}?network=karate")
    expect(tab.page.get_by_text("34 nodes")).to_be_visible()


def test_an_address_cannot_name_a_file(visit, tmp_path):
    (tmp_path / "mine.csv").write_text("a,b\nb,c\n")
    tab = visit(f"network={tmp_path / 'mine.csv'}&tab=nonesuch")
    expect(tab.page.get_by_text("There is no bundled network")).to_be_visible()
    assert tab.session.network.n_nodes == 115


def test_a_port_in_use_is_refused_in_words(server_url):
    with pytest.raises(ValueError, match="in use"):
        serve(port=int(server_url.strip("/").rsplit(":", 1)[1]), show=False)


def test_a_first_launch_shows_the_page_while_compiling_and_a_full_server_says_so(browse, tmp_path):
    port = free_port("127.0.0.1", 0)
    code = f"from sbmviz.views.server import serve; serve(port={port}, show=False, max_sessions=1)"
    with served([sys.executable, "-c", code], port, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) as url:
        tab = browse(url)
        expect(tab.page.get_by_text("Compiling the engine")).to_be_visible()
        late = browse(url)
        expect(late.page.get_by_text("this server is full")).to_be_visible()
        late.close()
        tab.page.reload()
        tab.button("Run").click()
        expect(tab.button("Pause")).to_be_visible()


def test_panel_serve_runs_the_app_behind_a_password(browse, server_url):
    port = free_port("127.0.0.1", 0)
    command = [sys.executable, "-m", "panel", "serve", str(APP), "--address", "127.0.0.1", "--port", str(port)]
    options = ["--allow-websocket-origin", f"127.0.0.1:{port}", "--basic-auth", "sesame", "--cookie-secret", "s" * 32]
    with served([*command, *options], port) as url:
        tab = browse(f"{url}dashboard")
        tab.page.locator("[name=username]").fill("student")
        tab.page.locator("[name=password]").fill("sesame")
        # Panel's own login page links to the internet, and works without it.
        tab.problems.clear()
        tab.page.keyboard.press("Enter")
        tab.button("Run").click()
        assert until(tab.sweeps) > 0


def test_logging_in_under_a_prefix_opens_the_page_that_was_asked_for(browse, tmp_path):
    port, users = free_port("127.0.0.1", 0), tmp_path / "users.json"
    users.write_text('{"ana": "sesame"}')
    options = ["--no-browser", "--port", str(port), "--prefix", "/class/nets", "--basic-auth", str(users)]
    with served([sys.executable, "-m", "sbmviz", *options], port) as url:
        tab = browse(f"{url}class/nets/?network=karate")
        tab.page.get_by_label("Name").fill("ana")
        tab.page.get_by_label("Password").fill("sesame")
        tab.button("Log in").click()
        expect(tab.page.get_by_text("34 nodes")).to_be_visible()
        tab.button("Run").click()
        assert until(tab.sweeps) > 0
        # A fresh server has not yet imported this tab's components.
        tab.open("Download")
        expect(tab.button("Saved chain as .sbm")).to_be_visible()
