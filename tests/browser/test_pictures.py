import re
import threading

import numpy as np
import pytest
from playwright.sync_api import expect

from looking import NODES, OVERFLOWING, mark_position, marks, names_shown, width_in_view
from sbmviz.pictures.parts.viewport import ZOOM_LIMITS
from sbmviz.views.tabs import groups
from waiting import until


def paused(visit, query, size=(1440, 900)):
    tab = visit(query, size)
    tab.session.configure(seed=0)
    tab.run()
    tab.button("Pause").click()
    assert tab.session.runner.wait(60)
    return tab


def discs(tab):
    return len(marks(tab, "groups", "Groups", "size"))


def click_disc(tab, row):
    """Click once its tip shows, and give its group. The discs move when the picture is redrawn at its final size."""

    def point():
        group, (x, y) = int(marks(tab, "groups", "Numbers", "text")[row]), mark_position(tab, "groups", "Groups", row)
        tab.page.mouse.move(x + 1, y)
        tab.page.mouse.move(x, y)
        # Bokeh takes any two clicks within 300 ms for a double click.
        tab.page.wait_for_timeout(500)
        still = mark_position(tab, "groups", "Groups", row) == [x, y]
        return still and tab.page.get_by_text(f"Group {group}: ").is_visible() and (group, x, y)

    group, x, y = until(point)
    tab.page.mouse.click(x, y)
    return group


def zoom_in(tab, figure, by):
    """A plot that is being laid out misses the wheel, so turn it until the page follows. The server is slower."""
    before = width_in_view(tab, figure)
    until(lambda: width_in_view(tab, figure) < before or tab.page.mouse.wheel(0, -by) or tab.page.wait_for_timeout(300))


def test_a_click_opens_a_group_and_the_trail_leads_back(visit):
    tab = paused(visit, "network=netscience&model=nested-dc")
    session, page = tab.session, tab.page
    counts = session.snapshot.partition.counts
    tab.choose("Level", "1")
    page.get_by_role("radio", name="Groups").click()
    until(lambda: discs(tab) == counts[1])
    group = click_disc(tab, 1)
    trail = page.locator(".trail")
    expect(trail).to_contain_text(f"Group {group} of level 1")
    lowest, upper = session.snapshot.partition.groups[:2]
    until(lambda: discs(tab) == len(set(lowest[upper == group])))

    child = click_disc(tab, 0)
    expect(trail).to_contain_text(f"Group {child}: {(lowest == child).sum()} nodes")
    until(lambda: set(page.evaluate(f"{NODES}.name")) == set(session.network.names[lowest == child]))

    trail.get_by_role("button", name="All").click()
    until(lambda: discs(tab) == counts[1])
    expect(trail.get_by_role("button")).to_have_count(0)
    expect(trail).not_to_contain_text("nodes")


def test_the_block_matrix_tells_a_cells_edges_and_a_click_picks_its_group(visit):
    tab = paused(visit, "network=lesmis")
    groups, edges = tab.session.snapshot.partition.groups[0], tab.session.network.edges
    until(lambda: len(set(marks(tab, "matrix", "Names", "text")) - {""}) == len(set(groups)))

    def rightly_described_cell():
        """The page may be a frame behind the pause, and Bokeh shows a new tip only when the pointer moves."""
        # The image is placed by its bottom left corner, so this is in the last row and the first column.
        x, y = np.add(mark_position(tab, "matrix", "Cells", 0), (5, -5)).tolist()
        tab.page.mouse.move(x + 1, y)
        tab.page.mouse.move(x, y)
        for tip in tab.page.get_by_text("edges from group").all_inner_texts():
            count, row, column = map(int, re.findall(r"\d+", tip)[:3])
            actual = int((np.sort(groups[edges]) == sorted([row, column])).all(axis=1).sum())
            return count == actual and (x, y, row)

    def settled_cell():
        """A tip from the frame before the pause can be right too, and its row may then move."""
        cell = rightly_described_cell()
        tab.page.wait_for_timeout(1500)
        return cell == rightly_described_cell() and cell

    x, y, row = until(settled_cell)
    tab.page.mouse.click(x, y)
    until(lambda: tab.session.picked == row)


def test_a_node_is_found_by_name_and_its_group_opens(visit):
    tab = paused(visit, "network=lesmis")
    until(lambda: "Valjean" in names_shown(tab))
    box = tab.page.get_by_role("combobox", name="Find a node")
    box.press_sequentially("fant")
    expect(tab.page.locator("datalist option")).to_have_count(1)
    expect(tab.page.locator("datalist option")).to_have_attribute("value", "Fantine")
    box.press("Enter")
    expect(tab.page.get_by_text("“Fantine” has 15 edges.")).to_be_visible()
    tab.button(f"Open group {tab.session.picked}").click()
    until(lambda: "Fantine" in names_shown(tab) and "Gavroche" not in tab.page.evaluate(f"{NODES}.name"))


def test_a_card_fills_the_window_and_the_adjacency_matrix_zooms_to_names(visit):
    tab = paused(visit, "network=polblogs&theme=dark", (1280, 720))
    page = tab.page
    page.get_by_role("radio", name="Adjacency").click()
    small = until(lambda: marks(tab, "adjacency", "Cells", "dw"))
    card = page.locator(".card").first
    tab.button("Fill the window").first.click()
    until(lambda: marks(tab, "adjacency", "Cells", "dw") != small)
    assert card.bounding_box()["width"] > 1240
    page.mouse.move(640, 360)
    while len(set(marks(tab, "adjacency", "Names", "text"))) < 10:
        before = marks(tab, "adjacency", "Rows", "x")
        zoom_in(tab, "adjacency", 500)
        until(lambda before=before: marks(tab, "adjacency", "Rows", "x") != before)
    assert set(marks(tab, "adjacency", "Names", "colour")) == {"#9ba4b3"}
    for _ in range(20):
        page.mouse.wheel(0, -500)
    until(lambda: len(set(marks(tab, "adjacency", "Names", "text"))) <= 4)
    assert 1 <= width_in_view(tab, "adjacency") / ZOOM_LIMITS["min_interval"] < 10
    page.keyboard.press("Escape")
    until(lambda: card.bounding_box()["width"] < 500)
    until(lambda: page.evaluate(OVERFLOWING) == [])


@pytest.mark.parametrize("network", ["football", "enron"])
def test_the_sidebar_fits_a_projector(visit, network):
    tab = visit(f"network={network}&model=nested-dc", (1280, 720))
    excess = "button => (bar => bar.scrollHeight - bar.clientHeight)(button.getRootNode().host.getRootNode().host)"
    assert tab.button("More settings ▸").evaluate(excess) == 0


def test_a_curtain_hides_the_old_tab_while_the_new_one_is_built(visit, monkeypatch):
    tab, built, build = visit(), threading.Event(), groups.GroupsTab.__init__
    monkeypatch.setattr(groups.GroupsTab, "__init__", lambda *given: build(*given) if built.wait(60) else None)
    screen = tab.page.locator(".screen")
    tab.open("Groups")
    expect(screen).to_have_attribute("aria-busy", "true")
    assert (
        tab.page.evaluate("""() => {
      let element = document.elementFromPoint(500, 400)
      for (let inner; (inner = element.shadowRoot?.elementFromPoint(500, 400)) && inner != element; ) element = inner
      return getComputedStyle(element, "::after").content
    }""")
        == '"Opening…"'
    )
    built.set()
    expect(screen).to_have_attribute("aria-busy", "false")
    expect(tab.page.get_by_placeholder("Search for a node or a value")).to_be_visible()
