"""Hovering, clicking and finding in the main card."""

import re

import pytest
from playwright.sync_api import expect

import sbmviz
from looking import NETWORK_PLOT, NODES, OVERFLOWING, mark_position, marks, names_shown, screen_position, width_in_view
from sbmviz.live.drawing.layouts import layout_of
from waiting import until


def fitted(visit, name, query="", size=(1440, 900)):
    tab, result = visit(query, size), sbmviz.fit(sbmviz.datasets.load(name), seed=0)
    tab.session.open(result)
    assert tab.session.runner.wait(60)
    until(lambda: layout_of(result.network).fraction == 1)
    return tab


def settled_position(tab, node):
    """The line on the modules moves the plots down, and names are written once the nodes have come to rest."""
    expect(tab.page.get_by_text("Best partition:")).to_be_visible()
    until(lambda: tab.page.evaluate(f"{NODES}.group[0] >= 0") and names_shown(tab))
    tip_at(tab, lambda: screen_position(tab, node), tab.session.network.names[node])
    return screen_position(tab, node)


def find(tab, name):
    box = tab.page.get_by_role("combobox", name="Find a node")
    box.fill(name)
    box.press("Enter")
    expect(tab.page.get_by_text(f"“{name}” has")).to_be_visible()


def rows(tab, table):
    found = tab.page.get_by_role("table", name=table).locator("tbody tr")
    return found.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))")


def tip_at(tab, place, start):
    """Bokeh shows a new tip only when the pointer moves, and the marks may still be moving."""

    def hover():
        x, y = place()
        if x is not None:
            tab.page.mouse.move(x + 1, y)
            tab.page.mouse.move(x, y)
        tips = (" ".join(tip.split()) for tip in tab.page.locator(".bk-tooltip-content").all_inner_texts())
        return next((tip for tip in tips if tip.startswith(start)), None)

    return until(hover)


def zoom_in(tab, figure, x, y):
    whole = width_in_view(tab, figure)
    tab.page.mouse.move(x, y)
    until(
        lambda: (
            width_in_view(tab, figure) < whole / 4 or tab.page.mouse.wheel(0, -400) or tab.page.wait_for_timeout(300)
        )
    )
    return whole


def test_the_degrees_in_an_opened_group_are_those_of_the_table(visit):
    tab = fitted(visit, "football", "tab=groups")
    find(tab, "Navy")
    group, names = tab.session.picked, tab.session.network.names.tolist()
    tab.button(f"Open group {group}").click()
    expect(tab.page.get_by_text("Only the edges within the opened group")).to_be_visible()
    opened = tab.session.focus.opened(tab.session.snapshot)
    until(lambda: len(rows(tab, "Nodes")) == len(opened.nodes))
    for _, name, degree, *_ in rows(tab, "Nodes"):
        node = opened.place_of(names.index(name))
        assert (
            tip_at(tab, lambda node=node: screen_position(tab, node), name) == f"{name} degree {degree}, group {group}"
        )


def test_the_sizes_in_an_opened_group_are_those_of_the_table(visit):
    tab = fitted(visit, "celegans", "tab=groups")
    session, labels = tab.session, tab.session.snapshot.partition.groups[0]
    until(lambda: len(rows(tab, "Groups")) == len(set(labels)))
    sizes = {int(group): size for group, size, *_ in rows(tab, "Groups")}
    for group in sizes:
        session.focus.open(session.snapshot, 0, group)
        if not session.focus.opened(session.snapshot).members.all():
            break
    tab.page.get_by_role("radio", name="Hierarchy").click()
    tips = until(lambda: marks(tab, "hierarchy", "Arcs", "tip"))
    # The middle of each arc that is long enough to have one.
    middles = {tip: tips.index(tip) + tips.count(tip) // 2 for tip in tips if tips.count(tip) > 1}
    assert any("Shown: " in tip for tip in middles)
    for tip, row in middles.items():
        group = int(re.findall(r"\d+", tip)[0])
        shown = tip_at(tab, lambda row=row: mark_position(tab, "hierarchy", "Arcs", row), f"Group {group}: ")
        assert shown.startswith(f"Group {group}: {sizes[group]} node")


def test_a_double_click_only_undoes_the_zoom(visit):
    tab = fitted(visit, "football")
    x, y = settled_position(tab, 0)
    whole = zoom_in(tab, None, x, y)
    # The same point of the page is on the same node at any zoom.
    tab.page.mouse.dblclick(x, y)
    until(lambda: width_in_view(tab) == pytest.approx(whole))
    # Bokeh takes any two clicks within 300 ms for a double click.
    tab.page.wait_for_timeout(1000)
    assert tab.session.picked is None
    tab.page.mouse.click(x, y)
    until(lambda: tab.session.focus.pointed(tab.session.snapshot) == 0)


def test_a_found_node_comes_into_view_in_a_small_window(visit):
    tab = fitted(visit, "football", size=(1093, 614))
    page, names = tab.page, tab.session.network.names.tolist()
    x, y = settled_position(tab, 0)
    assert page.evaluate(f"{NETWORK_PLOT}.inner_height") > 280
    page.mouse.click(x, y)
    expect(page.get_by_label(f"Pin “{names[0]}”")).to_be_visible()
    whole = zoom_in(tab, None, x, y)
    find(tab, "Navy")
    expect(page.get_by_label("Pin “Navy”")).to_be_visible()
    until(lambda: width_in_view(tab) == pytest.approx(whole) and "Navy" in names_shown(tab))
    assert tip_at(tab, lambda: screen_position(tab, names.index("Navy")), "Navy")
    assert page.evaluate(OVERFLOWING) == []
    page.get_by_text("Accepted moves").scroll_into_view_if_needed()
    expect(tab.button("Run")).to_be_in_viewport()
