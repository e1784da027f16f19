import numpy as np
import pandas as pd
from playwright.sync_api import expect

import sbmviz
from waiting import until

TRAP = "<img class=trap src=x onerror=window.sprung=1>"
# The colour key cuts long values.
SHORT_TRAP = "<img class=trap>"


def upload(tab, name, data, zone="Network file"):
    file = {"name": name, "mimeType": "text/csv", "buffer": data.encode() if isinstance(data, str) else data}
    tab.page.get_by_label(zone, exact=True).set_input_files(file)


def shown(tab, text):
    expect(tab.page.get_by_text(text).filter(visible=True).first).to_be_visible()


def table(tab, label):
    return tab.page.get_by_role("table", name=label, exact=True)


def test_html_in_a_file_shows_as_text_everywhere(visit):
    tab = visit("tab=data")
    page, session = tab.page, tab.session
    cliques = [(a, b) for a in range(16) for b in range(a) if a // 8 == b // 8]
    edges = "".join(f"{TRAP}n{a},{TRAP}n{b},1\n" for a, b in [*cliques, (0, 8)])
    upload(tab, f"{TRAP}.csv", f"source {TRAP},target {TRAP},weight {TRAP}\n{edges}")
    expect(table(tab, "First rows of the file")).to_contain_text(f"source {TRAP}")
    expect(table(tab, "First nodes")).to_contain_text(f"{TRAP}n1")
    expect(page.get_by_role("list", name="Notes")).to_contain_text(f"source {TRAP}")
    expect(page.get_by_label("From column")).to_contain_text(f"source {TRAP}")
    shown(tab, f"{TRAP}.csv")

    upload(tab, "twice.csv", f"name,side\n{TRAP}n1,a\n{TRAP}n1,b\n", "Node table")
    expect(page.get_by_role("alert")).to_contain_text(f"{TRAP}n1")
    sides = "".join(f"{TRAP}n{node},{SHORT_TRAP}v{node // 8}\n" for node in range(16))
    upload(tab, f"{TRAP}nodes.csv", f"name,side {TRAP}\n{sides}", "Node table")
    expect(table(tab, "First nodes")).to_contain_text(f"{SHORT_TRAP}v0")

    tab.button("Find its groups").click()
    until(lambda: session.snapshot.sweeps)
    session.pause()
    expect(page.get_by_label("Network", exact=True)).to_contain_text(f"{TRAP}.csv")
    tab.choose("Colour", f"“side {TRAP}”")
    shown(tab, f"{SHORT_TRAP}v1")

    tab.open("Groups")
    expect(table(tab, "Groups")).to_contain_text(f"side {TRAP}: {SHORT_TRAP}v")
    expect(table(tab, "Nodes")).to_contain_text(f"{TRAP}n1")
    hover_over_a_node(page)
    expect(page.locator(".bk-tooltip-content").first).to_contain_text(f"{TRAP}n")
    assert page.locator("img.trap").count() == 0
    page.get_by_placeholder("Search for").fill(f"{TRAP}nobody")
    shown(tab, f"contains “{TRAP}nobody”")

    tab.open("Compare")
    tab.button("Compare").click()
    shown(tab, f"Fits of {TRAP}.csv")
    shown(tab, f"★ is “side {TRAP}”")

    tab.open("Download")
    expect(page.get_by_role("region", name="Python code")).to_contain_text(f'"{TRAP}.csv"')
    nodes = tab.download("Node table as CSV")
    assert "<" not in nodes.suggested_filename
    assert f"{TRAP}n1" in pd.read_csv(nodes.path())["name"].tolist()
    assert page.locator("img.trap").count() == 0
    assert page.evaluate("window.sprung") is None


def hover_over_a_node(page):
    place = """() => {
        for (const view of Bokeh.index.all_views()) {
            if (view.model.type != "Figure" || !view.el.checkVisibility()) continue
            const data = view.model.renderers.map(each => each.data_source?.data).find(each => each?.name?.length)
            const box = view.el.getBoundingClientRect(), { x_scale, y_scale } = view.frame
            if (data) return [box.x + x_scale.compute(data.x[0]), box.y + y_scale.compute(data.y[0])]
        }
    }"""

    def hovering():
        if point := page.evaluate(place):
            page.mouse.move(*point, steps=2)
        return page.locator(".bk-tooltip-content").count()

    until(hovering)


def test_fifty_megabytes_arrive_whole_and_a_bad_file_leaves_the_run(visit, tmp_path):
    tab = visit("network=karate")
    tab.run()
    session, run = tab.session, tab.session.snapshot.run
    tab.button("Upload…").click()
    upload(tab, "broken.graphml", "<graphml><graph><node")
    expect(tab.page.get_by_role("alert")).to_contain_text("ine 1")
    expect(tab.button("Use this network")).to_be_disabled()
    assert (session.snapshot.run, session.runner.running) == (run, True)
    session.pause()

    ends = np.random.default_rng(0).integers(0, 20_000, (600_000, 2))
    names = np.array([f"a node with a rather long name, number {node:05}" for node in range(20_000)], dtype=object)
    path = tmp_path / "large.tsv"
    path.write_text("source\ttarget\n" + "".join(names[ends[:, 0]] + "\t" + names[ends[:, 1]] + "\n"))
    assert path.stat().st_size > 50 << 20
    tab.page.get_by_label("Network file", exact=True).set_input_files(path)
    shown(tab, "600,000")
    assert session.snapshot.run == run
    tab.button("Use this network").click()
    until(lambda: session.network.title == "large.tsv")
    assert np.array_equal(session.network.names[session.network.edges], names[ends])


def test_a_large_network_is_drawn_only_when_asked(visit, monkeypatch):
    monkeypatch.setattr("sbmviz.live.intake.size_guard.CONFIRM_ABOVE_BYTES", 1e5)
    tab = visit("network=karate", size=(1280, 600))
    tab.button("Generate…").click()
    expect(tab.page.get_by_role("alert")).to_contain_text("Draw this large network?")
    expect(tab.button("Draw it")).to_be_in_viewport(ratio=1)
    expect(tab.button("Use this network")).to_be_disabled()
    tab.button("Draw it").click()
    expect(tab.button("Use this network")).to_be_enabled()
    expect(tab.button("Draw it")).to_be_hidden()


def test_a_generated_network_is_run_saved_and_taken_up_again(visit):
    tab = visit("network=karate")
    session = tab.session
    tab.button("Generate…").click()
    shown(tab, "Detectability threshold 0.49")
    tab.slide("Nodes", "Home")
    expect(tab.page.get_by_role("definition").first).to_have_text("100")
    tab.button("Use this network").click()
    until(lambda: session.network.n_nodes == 100)
    tab.run()
    session.pause()
    tab.open("Download")
    saved = tab.download("Saved chain as .sbm").path().read_bytes()
    sweeps = sbmviz.load(saved).sweeps

    tab.open("Data")
    tab.open("Upload a file")
    upload(tab, "chain.sbm", saved)
    shown(tab, f"goes on exactly from sweep {sweeps:,}")
    run = session.snapshot.run
    tab.button("Open the result").click()
    until(lambda: session.snapshot.run != run and session.snapshot.sweeps == sweeps)


def test_an_unclear_file_is_a_choice_and_no_error(visit):
    tab = visit("tab=data")
    rows = "".join(f"{a},{b},{int(b == a + 1)},{int(a == b + 3)}\n" for a in range(6) for b in range(6))
    upload(tab, "ties.csv", f"ego,alter,{TRAP},fights\n{rows}")
    shown(tab, "Which rows are edges?")
    shown(tab, f"Only '{TRAP}'")
    expect(tab.page.get_by_role("img", name="A sketch of the network")).to_have_count(4)
    expect(tab.page.get_by_role("alert").filter(visible=True)).to_have_count(0)
    assert tab.page.locator(".trap").count() == 0
    tab.button("Read it this way").first.click()
    until(lambda: tab.session.network.n_edges == 8)
    expect(tab.button("Find its groups")).to_be_visible()
