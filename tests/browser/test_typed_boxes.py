import pytest
from playwright.sync_api import expect

from waiting import until

NUMBERS = ("0", "-3", "5000", "2.5", "many")


def refuses(tab, label, good, entries, message, key="Tab"):
    box = tab.page.get_by_label(label).locator("visible=true")

    def enter(text):
        box.fill(text)
        box.press(key)

    for text in entries:
        enter(text)
        expect(tab.page.get_by_text(message).filter(has_text=text.split()[-1])).to_be_visible()
        expect(box).not_to_have_value(text)
        if text == entries[0]:
            enter(good)
            until(lambda: tab.session.notice is None)
        expect(box).to_have_value(good)
    tab.button("Dismiss").click()


@pytest.mark.slow
def test_a_refused_entry_springs_back(visit):
    tab = visit("network=karate")
    refuses(tab, "Fixed groups B", "4", NUMBERS, "“Fixed groups B” must be a whole number from 1 to 34", "Enter")
    assert tab.session.settings.n_groups == 4
    tab.button("More settings ▸").click()
    refuses(tab, "Seed", str(2**53 + 1), ("-3", "2.5", "many", "many"), "“Seed” must be a whole number from 0 up")
    assert tab.session.settings.seed == 2**53 + 1

    tab = visit("network=karate&tab=data")
    tab.page.get_by_role("tab", name="Generate").click()
    tab.page.get_by_label("Kind of network").select_option(label="Your own block matrix")
    refuses(tab, "Group sizes", "9 9 9", ("9 0", "9 2.5", "9 many"), "“Group sizes” must be a whole number from 1 to")
