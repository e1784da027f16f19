from playwright.sync_api import expect

from waiting import until


def test_searching_and_picking_a_group(visit):
    tab = visit("tab=groups&network=football", size=(1280, 720))
    page, session = tab.page, tab.session
    expect(page.get_by_text("Press Run, and each group")).to_be_visible()
    tab.run()
    session.pause()
    assert session.runner.wait(60)
    groups = session.snapshot.partition.groups[0]
    rows = page.get_by_role("table", name="Groups").locator("tbody tr")
    expect(rows).to_have_count(len(set(groups)))

    page.get_by_placeholder("Search for").press_sequentially("auburn")
    expect(rows).to_have_count(1)
    rows.press("Enter")
    group = groups[session.network.names.tolist().index("Auburn")]
    until(lambda: session.picked == group)
    expect(page.get_by_text(f"Group {group} is lit")).to_be_visible()
    nodes = page.get_by_role("table", name="Nodes").locator("tbody tr")
    expect(nodes).to_have_count(1)

    page.get_by_placeholder("Search for").fill("")
    expect(nodes).to_have_count(groups.tolist().count(group))
    session.pick(other := groups[groups != group][0])
    expect(page.get_by_role("row", selected=True).get_by_role("cell").first).to_have_text(str(other))
    page.get_by_role("row", selected=True).click()
    until(lambda: session.picked is None)
