"""The Learn tab without a browser: what it does with its threads, its link and its errors."""

import random
import threading

import pytest

from sbmviz.lessons.catalog import LESSONS
from sbmviz.lessons.lesson import Dial, Frame
from sbmviz.views.tabs.learn.player import Player
from sbmviz.views.tabs.learn.tab import LearnTab
from waiting import until


def next_frame(player):
    earlier = player.frame
    until(lambda: player.poll() or player.frame is not earlier)
    return player.frame


def test_a_paused_or_unwatched_lesson_does_no_work():
    made = []

    def count(inputs):
        while True:
            made.append(inputs.values["beta"])
            yield Frame([], str(len(made)))

    others = set(threading.enumerate())
    player = Player(LESSONS["beta"]._replace(play=count, needs_engine=False))
    next_frame(player)
    until(lambda: set(threading.enumerate()) <= others)
    assert len(made) == 2  # the frame on show, and the one after it
    player.running = False
    for _ in range(5):
        player.poll()
        until(lambda: set(threading.enumerate()) <= others)
    assert (len(made), player.frame.finding) == (2, "2")
    player.set("beta", 5)
    next_frame(player)
    assert made[2] == 5
    player.stop()


def test_a_failure_is_raised_once_and_reset_begins_again():
    def fail(inputs):
        yield Frame([], "first")
        raise ValueError("No more.")

    player = Player(LESSONS["blocks"]._replace(play=fail))
    next_frame(player)
    with pytest.raises(ValueError, match="No more"):
        next_frame(player)
    player.poll()
    player.reset()
    assert next_frame(player).finding == "first"


def test_an_unknown_lesson_gives_the_first_with_a_notice(session):
    session.query["lesson"] = "nonesuch"
    tab = LearnTab(session)
    assert "nonesuch" in session.notice.text
    assert tab.player.lesson.name == session.address["lesson"] == "blocks"


@pytest.mark.slow
def test_hasty_use_of_every_control_ends_in_a_frame_and_leaves_no_thread(session):
    others, chance, tab = set(threading.enumerate()), random.Random(0), LearnTab(session)
    for name, lesson in LESSONS.items():
        tab.lessons.value = name
        for control in lesson.controls:
            values = control.stops if isinstance(control, Dial) else control.options
            for value in (values[-1], chance.choice(values), values[0]):
                tab.guide.widgets[control.name].value = value
                tab.refresh()
            assert tab.player.inputs.values[control.name] == values[0]
        for action in lesson.actions:
            tab.player.request(action)
        tab.player.reseed()
        until(lambda: tab.refresh() and not tab.player.behind)
        assert tab.stage.finding.value == tab.player.frame.finding
        assert session.notice is None
    session.close()
    until(lambda: set(threading.enumerate()) <= others)


def test_only_reset_discards_edits_and_a_lesson_stays_as_it_was_left(session):
    tab = LearnTab(session)

    def cell():
        until(
            lambda: tab.refresh() and not tab.player.behind and tab.stage.cards[0].shown is tab.player.frame.lanes[0][0]
        )
        return tab.stage.cards[0].shown.values[1, 0]

    assert cell() == 1
    tab.stage.cards[0]._grid._handle_msg([0, 1, 33])
    tab.player.reseed()
    assert cell() == 33
    tab.guide.widgets["structure"].value = "Bipartite"
    assert cell() == 8
    tab.lessons.value = "degrees"
    tab.lessons.value = "blocks"
    assert (tab.guide.widgets["structure"].value, tab.player.inputs.seed, cell()) == ("Bipartite", 1, 8)
    tab.guide.widgets["structure"].value = "Assortative"
    assert cell() == 33
    tab.player.reset()
    assert cell() == 1
    tab.lessons.value = "degrees"
    until(lambda: tab.refresh() and not tab.player.behind)
