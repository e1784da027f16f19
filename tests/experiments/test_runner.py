import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

from sbmviz import datasets, generators
from sbmviz.experiments import aumic, benchmark

EASY, HARD = generators.girvan_newman(2, seed=0), generators.girvan_newman(12, seed=0)


def run(networks=EASY, **options):
    return benchmark(networks, **{"seed": 0, "progress": False} | options)


def test_one_row_for_each_combination():
    options = {"models": ["dc", "plain"], "methods": ["auto", "kl-greedy"], "n_groups": "true", "repeats": 2}
    results = run({2: [EASY, EASY], 12: HARD}, **options)
    assert len(results.drop_duplicates(["network", "instance", "model", "method", "repeat"])) == len(results) == 24
    assert (results.n_groups == 4).all() and (results.evaluations > 0).all()
    assert results.query("network == 2 and method == 'auto'").ami.min() > 0.97
    assert results.query("network == 12").ami.max() < 0.1
    assert results.query("network == 12 and method == 'kl-greedy'").entropy.nunique() == 4


def test_ami_is_divided_by_the_larger_entropy():
    # Two pairs of the four groups hold half of their information. By the mean of the entropies it would be 2/3.
    row = run(n_groups=2).iloc[0]
    assert row.ami < 0.5 and row.nmi > row.ami + 0.1


def test_criteria_choose_among_the_same_fits():
    options = {"models": ["karrer-newman", "dc"], "methods": "agglomerative", "criteria": ["mdl", "aic"]}
    results = run(n_groups=range(1, 9), **options).set_index("criterion")
    assert results.n_groups["mdl"] == results.n_groups[""] == 4 < results.n_groups["aic"]
    assert results.evaluations["mdl"] == results.evaluations["aic"]
    free = run(**options).set_index("criterion")
    assert free.n_groups["mdl"] == 4 < free.n_groups["aic"]


def test_methods_take_options_of_fit():
    walk = {"method": "metropolis"}
    methods = {
        "short": walk | {"steps": 200},
        "long": walk | {"steps": 20_000},
        "many": walk | {"steps": 200, "restarts": 5},
    }
    cost = run(methods=methods, n_groups=4).set_index("method").evaluations
    assert 3 * cost["short"] < cost["many"] < cost["long"]


def test_any_attribute_can_be_the_truth():
    assert run(datasets.load("football"), truth="conference").ami[0] > 0.75


@pytest.mark.slow
def test_the_answer_is_the_same_on_threads_and_processes():
    options = {"networks": [EASY, HARD], "methods": "kl-greedy", "n_groups": 4, "repeats": 2}
    alone = run(threads=1, **options).drop(columns="seconds")
    pd.testing.assert_frame_equal(run(threads=3, **options).drop(columns="seconds"), alone)
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        pd.testing.assert_frame_equal(run(executor=pool, **options).drop(columns="seconds"), alone)


def test_progress(capsys):
    fractions = []
    run(repeats=4, progress=lambda fraction, text: fractions.append(fraction))
    assert fractions == [0.25, 0.5, 0.75, 1] and capsys.readouterr().err == ""
    run(repeats=2, progress=True)
    assert "2/2" in capsys.readouterr().err


def test_ctrl_c_keeps_the_finished_rows():
    def stop(fraction, text):
        if fraction >= 0.1:
            raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="2 of 20"):
        results = run(repeats=20, progress=stop)
    assert len(results) == 2 and results.attrs["interrupted"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"networks": {}}, "networks is empty"),
        ({"networks": {1: []}}, "is empty"),
        ({"networks": [(0, 1), (1, 2)]}, "attribute 'planted'"),
        ({"networks": datasets.load("karate")}, "it has: .*club"),
        ({"models": ["dc", "dcc"]}, "Did you mean 'dc'"),
        ({"models": "nested-dc", "methods": "kl-em"}, "cannot build the hierarchy"),
        ({"methods": {"mine": "auto"}}, "must be options of fit"),
        ({"methods": {"mine": {"seed": 1}}}, "Unknown option"),
        ({"methods": {"mine": {"sigma": 0.5}}}, "sigma"),
        ({"n_groups": "planted"}, "true"),
        ({"n_groups": [4, 129]}, "n_groups"),
        ({"criteria": "dic"}, "criterion"),
        ({"repeats": 0}, "repeats"),
        ({"progress": "yes"}, "progress"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        run(**options)


def test_aumic_is_the_trapezoid_of_mean_curves():
    rows = [("a", 4, 0.0), ("a", 0, 1.0), ("a", 1, 1.0), ("a", 1, 0.5), ("b", 0, 1.0), ("b", 1, 1.0)]
    areas = aumic(pd.DataFrame(rows, columns=["model", "network", "ami"]), by="model")
    assert areas["a"] == pytest.approx((0.875 + 3 * 0.375) / 4)
    assert np.isnan(areas["b"])


@pytest.mark.parametrize("keys", [["x", "y"], [1, 1]])
def test_aumic_needs_a_numeric_range(keys):
    with pytest.raises(ValueError, match="numeric keys"):
        aumic(pd.DataFrame({"model": "dc", "network": keys, "ami": 1.0}), by="model")
