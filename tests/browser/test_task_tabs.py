import pandas as pd
from playwright.sync_api import expect

import sbmviz
from looking import OVERFLOWING, mark_position, marks
from sbmviz.tasks import tasks
from waiting import until


def test_overlapping_groups_are_pies_and_a_list_of_bridges(visit):
    tab = visit("network=karate", (1280, 720))
    tab.session.configure(seed=0)
    tab.open("Overlap")
    tab.button("Fit").click()
    result = until(lambda: tab.session.result_of(tasks()["overlap"]))
    rows = tab.page.get_by_role("table", name="Bridges").get_by_role("row")
    expect(rows).to_have_count(1 + len(result.bridges()))
    until(lambda: len(marks(tab, "pies", "Slices", "x")) >= 2 * len(result.bridges()) > 0)
    assert tab.page.evaluate(OVERFLOWING) == []
    tab.button("Download the results…").click()
    assert pd.read_csv(tab.download("Edge table as CSV").path())["group"].tolist() == result.edge_groups.tolist()


def test_unclear_dates_bring_up_a_question(visit):
    tab = visit("tab=data", (1280, 720))
    rows = b"source,target,date\nAna,Bo,01/02/2024\nBo,Cy,02/01/2024\nCy,Di,03/01/2024\n"
    file = {"name": "calls.csv", "mimeType": "text/csv", "buffer": rows}
    tab.page.get_by_label("Network file", exact=True).set_input_files(file)
    expect(tab.button("Find its groups")).to_be_visible()
    until(lambda: tab.session.network.n_nodes == 4)
    tab.open("Time")
    expect(tab.page.get_by_text("4 nodes").last).to_be_visible()
    tab.button("Fit").click()
    expect(tab.page.get_by_text("could be 1 February 2024 or 2 January 2024")).to_be_visible()
    tab.choose("Order of day and month", "Day first: 31/01/2024")
    tab.button("Fit").click()
    expect(tab.page.get_by_text("Moves at 2024-01-02")).to_be_visible()
    until(lambda: marks(tab, "flow", "Times", "text") == ["2024-01-02", "2024-01-03", "2024-02-01"])
    assert tab.page.evaluate(OVERFLOWING) == []
    tab.open("Download")
    assert "group_2024-02-01" in pd.read_csv(tab.download("Node table as CSV").path())


def test_the_slider_and_the_flow_choose_a_snapshot_and_the_saved_fit_comes_back(visit):
    tab = visit("", (1280, 720))
    tab.open("Time")
    page = tab.page
    tab.button("Try an example").click()
    expect(page.get_by_text("This is the first snapshot.")).to_be_visible()
    tab.slide("Snapshot", "ArrowRight", 3)
    expect(page.get_by_text("Moves at time 3")).to_be_visible()
    until(lambda: marks(tab, "moment", "Moved", "x"))
    x, y = mark_position(tab, "flow", "Groups", len(marks(tab, "flow", "Groups", "x")) - 1)
    page.mouse.click(x, y + 5)
    expect(page.get_by_text("Moves at time 9")).to_be_visible()
    assert page.evaluate(OVERFLOWING) == []

    tab.button("Download the results…").click()
    saved = tab.download("Saved result as .sbm").path()
    assert (sbmviz.load(saved).labels == tab.session.result_of(tasks()["dynamic"]).labels).all()
    other = visit("tab=data")
    file = {"name": "school.sbm", "mimeType": "application/zip", "buffer": saved.read_bytes()}
    other.page.get_by_label("Network file", exact=True).set_input_files(file)
    other.button("Open the result").click()
    expect(other.page.get_by_text("Moves at time 0")).to_be_visible()
