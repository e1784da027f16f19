"""A refused entry changes nothing, and an error goes when its cause does."""

import pytest

from sbmviz import datasets, generators
from sbmviz.dynamic.tab import DynamicTab
from sbmviz.live.running.run import Run
from sbmviz.overlapping.tab import OverlapTab
from sbmviz.storage import limits
from sbmviz.views.controls.choices import StartChoice
from sbmviz.views.shell.notices import NoticeView
from waiting import until


def enter(box, text):
    """As the browser does."""
    box._process_events({"value": text})


@pytest.fixture
def shown(session):
    view = NoticeView(session)

    def message():
        session.collect()
        view.refresh()
        return view._text.value if view.layout.visible else ""

    return message


@pytest.mark.parametrize("text", ["0", "-3", "116", "2.5", "many", "nan", "1e400", "9" * 40])
def test_a_refused_number_changes_nothing_and_its_message_goes_with_a_good_one(session, shown, text):
    box = StartChoice(session).widgets["n_groups"]
    enter(box, " 4 ")
    enter(box, text)
    assert box.value == session.settings.n_groups == 4
    assert shown().startswith("“Fixed groups B” must be a whole number from 1 to 115, not ")
    session.configure(beta=2.0)
    assert shown()
    enter(box, "")
    assert (session.settings.n_groups, shown(), session.notice) == (None, "", None)


@pytest.mark.parametrize("mend", [lambda s: s.configure(n_groups=3), lambda s: s.open(datasets.load("karate"))])
def test_a_refused_settings_message_goes_with_a_good_value_or_another_network(session, shown, mend):
    session.configure(n_groups=500)
    assert shown() and shown()
    mend(session)
    assert not shown()


def test_an_uploads_error_goes_when_another_file_arrives(session, data_tab, shown, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 1024)
    data_tab.drop("large.csv", b"a,b\n" * 1000)
    assert "over the limit" in shown()
    data_tab.drop("empty.csv", b"")
    assert not shown()


def test_an_engines_error_goes_when_the_run_goes_on(session, shown, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Run, "advance", lambda *_: int("x"))
        session.start()
        until(shown)
        assert session.runner.wait(60) and "paused" in shown()
    session.start()
    assert not shown()


def test_a_tasks_error_goes_when_its_form_changes(session, settle):
    session.open(generators.changing_groups(seed=0))
    settle(time := DynamicTab(session))
    enter(time.width, "2h")
    time.toggle()
    settle(time)
    assert "set “Snapshot length” to a number" in time._findings.value
    enter(time.width, "2")
    settle(time)
    assert not time._findings.value

    overlap = OverlapTab(session)
    overlap.n_groups.value = 5000
    overlap.toggle()
    settle(overlap)
    assert overlap._findings.value.startswith("“Groups” must be")
    enter(overlap.n_groups, "2")
    settle(overlap)
    assert not overlap._findings.value
