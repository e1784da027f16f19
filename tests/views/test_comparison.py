import json

import numpy as np
import pytest
from sklearn.metrics import adjusted_mutual_info_score

import sbmviz
from sbmviz.inference.result import Fit
from sbmviz.inference.search_result import curve_frame
from sbmviz.live.background.jobs import Cancelled
from sbmviz.live.results.comparison import Comparison, Entry, agreement, standings
from sbmviz.views.tabs.compare.tab import CompareTab

DOLPHINS = sbmviz.datasets.load("dolphins")


def entries(*models):
    return [Entry(model, model, "auto") for model in models]


def made(model, entropy, n_groups=2, **others):
    return Fit(DOLPHINS, model, "auto", [np.arange(62) % n_groups], entropy, **others)


def ranks(*fits):
    return [standing and standing.rank for standing in standings(fits)]


def test_only_fits_on_one_scale_are_ranked():
    assert ranks(made("dc", 9), made("icl-uniform", 1), made("nested-dc", 7), None) == [2, None, 1, None]
    assert ranks(made("dc", 9), made("newman-reinert", 1)) == [None, None]
    assert ranks(made("icl-uniform", 3), made("icl-uniform", 2), made("icl-uniform", 2)) == [3, 1, 1]
    assert ranks(made("karrer-newman", 3), made("karrer-newman", 2, n_groups=5)) == [None, None]


def test_fits_that_a_criterion_chose_are_ranked_with_its_penalty():
    few = made("karrer-newman", 50, criterion="bic", curve=curve_frame([(2, 50, 60)]))
    many = made("karrer-newman", 40, 5, criterion="bic", curve=curve_frame([(5, 40, 70)]))
    assert standings([few, many]) == [(1, 0), (2, 10)]


def test_entries_equal_separate_fits_and_their_agreement():
    comparison = Comparison(DOLPHINS, entries("dc", "plain", "karrer-newman"), seed=4)
    comparison.run(lambda *_: None)
    for place, entry in enumerate(comparison.entries):
        alone = sbmviz.fit(DOLPHINS, entry.model, seed=4)
        assert (entry.fit.entropy, entry.fit.evaluations) == (alone.entropy, alone.evaluations)
        expected = adjusted_mutual_info_score(alone.labels, comparison.entries[0].fit.labels, average_method="max")
        assert agreement(comparison.entries, 0, place) == pytest.approx(expected)


def test_one_refusal_does_not_stop_the_others():
    comparison = Comparison(sbmviz.Network.from_edges([[0, 0], [0, 1]]), entries("icl-uniform", "dc"), seed=0)
    comparison.run(lambda *_: None)
    assert "self-loops" in comparison.entries[0].error
    assert (agreement(comparison.entries, 0, 1), agreement(comparison.entries, 1, 1)) == (None, 1)


def test_stopping_keeps_the_finished_fits():
    def progress(_, title):
        if title == "plain":
            raise Cancelled

    comparison = Comparison(DOLPHINS, entries("dc", "plain", "nested-dc"), seed=0)
    with pytest.raises(Cancelled):
        comparison.run(progress)
    assert [entry.fit is not None for entry in comparison.entries] == [True, False, False]


def test_what_cannot_run_is_not_on_offer(session):
    tab = CompareTab(session)

    def barred():
        tab.refresh()
        return {name for name, box in tab.picker.boxes[tab.picker.mode.value].items() if box.disabled}

    assert barred() == {"values-only"}
    session.open(sbmviz.datasets.load("polblogs"))
    assert {"icl-uniform", "microcanonical"} <= barred()
    tab.picker.mode.value, tab.picker.model.value = "methods", "nested-dc"
    assert "kl-greedy" in barred()
    assert [entry.method for entry in tab.picker.comparison().entries] == ["auto", "agglomerative"]


def test_the_tab_scores_planted_groups_and_hands_a_fit_to_the_run(session, settle):
    session.open(sbmviz.generators.girvan_newman(1, seed=0))
    tab = CompareTab(session)
    tab.picker.seed.value = 0
    tab.toggle()
    settle(tab)
    assert [cell[0] for cell in json.loads(tab.results.agreements.content)["rows"][-1]] == ["★", *["1.00"] * 3]
    tab.explore(1)
    assert session.runner.wait(60)
    assert session.settings.model == "plain"
    assert session.snapshot.entropy == pytest.approx(tab.comparison.entries[1].fit.entropy)
    session.open(DOLPHINS)
    assert tab.comparison is None
