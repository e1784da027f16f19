import re

import numpy as np
from playwright.sync_api import expect

import sbmviz
from looking import NETWORK_PLOT, OVERFLOWING, screen_position
from sbmviz.live.drawing.layouts import layout_of
from waiting import until

TAGS = f"{NETWORK_PLOT}.renderers.find(r => r.data_source.data.text).data_source.data.text"


def test_ticking_a_weight_models_it_draws_it_and_says_that_it_helped(visit):
    tab = visit("network=lesmis")
    page, session = tab.page, tab.session
    page.get_by_role("checkbox", name="weight").check()
    tab.choose("Use weight as", "weights: geometric")
    until(lambda: session.settings.covariates == {"weight": "geometric"})
    session.configure(seed=1)
    tab.run()
    expect(page.get_by_text(re.compile(r"The values of 'weight' helped, saving \d+ nats"))).to_be_visible()
    expect(page.get_by_text("Mean “weight” between groups")).to_be_visible()
    expect(page.get_by_text("Bolder: larger “weight”")).to_be_visible()
    tab.choose("Model", "Karrer-Newman")
    expect(page.get_by_text("cannot use weights")).to_be_visible()
    assert session.snapshot.best is not None and page.evaluate(OVERFLOWING) == []


def test_many_long_and_hostile_titles_stay_text_and_leave_room_for_the_plots(visit):
    karate, hostile = sbmviz.datasets.load("karate"), "<img src=x onerror=alarm()>"
    columns = {hostile: [hostile, "</script>"] * 39} | {f"{n} {'long ' * 60}": np.arange(78.0) for n in range(80)}
    tab = visit()
    tab.session.open(sbmviz.Network.from_edges(karate.edges, edge_attributes=columns))
    tab.page.get_by_role("checkbox", name=hostile).check()
    until(lambda: tab.session.settings.layers == hostile)
    tab.run()
    expect(tab.page.get_by_text("Share of “</script>” between groups")).to_be_visible()
    expect(tab.page.get_by_text(f"The layers of '{hostile}'")).to_be_visible()
    assert tab.page.locator("img").count() == 0
    assert tab.page.get_by_role("group", name="Use").bounding_box()["height"] < 70
    expect(tab.page.get_by_text("Accepted moves")).to_be_in_viewport(ratio=1)


def test_a_click_lights_the_group_and_offers_to_pin_the_node(visit):
    tab = visit()
    session, names = tab.session, tab.session.network.names
    tab.run()
    tab.button("Pause").click()
    until(lambda: not session.runner.busy and layout_of(session.network).fraction == 1)
    for node, choice in ((0, "To A"), (1, f"To A, with {names[0]}"), (2, "To B, apart from the other pins")):
        group = session.snapshot.partition.groups[0][node]
        tab.page.mouse.click(*screen_position(tab, node))
        expect(tab.page.get_by_text(f"Group {group} is lit")).to_be_visible()
        tab.choose(f"Pin “{names[node]}”", choice)
        until(lambda node=node: len(tab.page.evaluate(TAGS)) == node + 1 and not session.runner.busy)
    groups = session.snapshot.partition.groups[0]
    assert tab.page.evaluate(TAGS) == ["A", "A", "B"] and groups[0] == groups[1] != groups[2]
    tab.choose(f"Pin “{names[2]}”", "No")
    expect(tab.page.get_by_text("2 nodes pinned")).to_be_visible()
    tab.button("Unpin all").click()
    until(lambda: session.settings.pins is None and tab.page.evaluate(TAGS) == [])
