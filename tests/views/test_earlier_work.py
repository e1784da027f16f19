"""No click loses a network or a result."""

import pytest

import sbmviz
from sbmviz.dynamic.tab import DynamicTab
from sbmviz.live.results import earlier_work
from sbmviz.live.running import run as run_module
from sbmviz.overlapping.tab import OverlapTab
from sbmviz.views.controls.choices import bundled
from sbmviz.views.session import Session
from sbmviz.views.shell.earlier_work import EarlierWorkList
from sbmviz.views.tabs.compare.tab import CompareTab
from waiting import step, step_to

CLASS_A = b"source,target,time\n1,2,0\n2,3,0\n3,1,1\n3,4,1\n"
CLASS_B = b"source,target\n1,2\n2,3\n"


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(run_module, "ROUND_SECONDS", 0)


@pytest.fixture
def listed(session):
    """The titles in the header's list. With some words, it also chooses the first entry that has them."""
    view = EarlierWorkList(session)

    def choose(words=None):
        session.collect()
        view.refresh()
        titles = list(view.layout.options)[1:]
        if words is not None:
            view.layout.value = view.layout.options[next(title for title in titles if words in title)]
            assert session.runner.wait(120)
        return titles

    return choose


def paused(session):
    step_to(session.runner, 20)
    session.pause()
    assert session.runner.wait(120)
    session.collect()
    return session.snapshot.answer


@pytest.mark.parametrize(("kind", "words"), [(OverlapTab, "Overlap"), (DynamicTab, "time"), (CompareTab, "comparison")])
def test_a_dropped_file_waits_and_then_leaves_the_result_in_the_list(session, data_tab, settle, listed, kind, words):
    data_tab.drop("a.csv", CLASS_A)
    settle(tab := kind(session))
    tab.toggle()
    settle(tab)

    def result():
        return tab.comparison if kind is CompareTab else tab.result

    first = result()
    data_tab.drop("b.csv", CLASS_B)
    assert first is not None and result() is first and listed() == []
    data_tab.use()
    assert session.network.title == "b.csv" and result() is None
    listed(words)
    assert session.network.title == "a.csv" and result() is first
    assert listed() == ["2. b.csv: 3 nodes, 2 undirected edges"]


def test_the_example_in_time_leaves_the_run_in_the_list(session, settle, listed):
    answer = paused(session)
    settle(tab := DynamicTab(session))
    tab.try_example()
    settle(tab)
    listed("College football: 10 groups")
    assert session.snapshot.answered and session.snapshot.answer is answer and session.tab == "explore"


@pytest.mark.parametrize("changes", [{"model": "plain"}, {"n_groups": 3}, {"seed": 9}, {"metadata": "conference"}])
def test_another_setting_leaves_the_answer_in_the_list_with_its_settings(session, listed, changes):
    settings, answer = session.settings, paused(session)
    assert listed() == [] and session.configure(**changes)
    other = paused(session)
    assert len(listed("1. ")) == 1
    assert session.snapshot.answer is answer and session.settings == settings
    listed("2. ")
    assert session.snapshot.answer is other


def test_tuning_leaves_a_paused_posterior_and_running_on_puts_it_in_the_list(session, listed):
    session.open(bundled("dolphins"), chains=2)
    posterior = paused(session)
    session.configure(merge=3, beta=2)
    assert session.runner.wait(120)
    assert session.snapshot.answer is posterior and posterior.settings["beta"] == 1
    later = step(session.runner, 5).posterior
    assert (later.sweeps, later.settings["beta"]) == ((5, 5), 2)
    listed("posterior of 2 chains, 20 sweeps")
    assert session.snapshot.answer is posterior and session.tab == "posterior"


def test_a_full_list_drops_from_what_it_has_most_of(session, monkeypatch):
    monkeypatch.setattr(earlier_work, "MOST_KEPT", 4)
    karate, kept = bundled("karate"), session.earlier
    rare = [sbmviz.fit(bundled("dolphins"), seed=0), sbmviz.fit_overlapping(karate, 2, seed=0)]
    fits = [sbmviz.fit(karate, seed=seed) for seed in range(5)]
    for result in rare + fits:
        kept.note(result)
    assert [entry.work for entry in kept.entries.values()] == rare + fits[-2:]
    monkeypatch.setattr(earlier_work, "MOST_SIZE", 200)
    kept.note(newest := sbmviz.fit(bundled("football"), seed=0))
    assert {entry.network for entry in kept.entries.values()} == {karate, newest.network}


def test_a_node_table_stays_with_the_file_that_it_was_added_to(data_tab):
    names, zone = b"id,pupil\n1,Ann\n2,Bo\n3,Cy\n4,Di\n5,Ed\n", data_tab.upload.nodes
    assert data_tab.drop("names.csv", names, zone).error
    assert data_tab.drop("a.csv", CLASS_A).network.attributes["pupil"].tolist() == ["Ann", "Bo", "Cy", "Di", "Ed"]
    other = data_tab.drop("b.csv", CLASS_B).network
    assert (other.n_nodes, list(other.attributes), zone.held) == (3, [], "")


def test_a_fit_in_progress_outlives_a_reload(session, settle):
    before = Session(bundled("karate"))
    settle(tab := OverlapTab(before))
    tab.toggle()
    session.take_over(before)
    before.close()
    settle(tab := OverlapTab(session))
    assert tab.result.network is bundled("karate")
