import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.models.catalog import CRITERIA
from sbm_engine.search.catalog import METHODS
from sbmviz import generators
from sbmviz.inference.search import Search

FOOTBALL = sbmviz.datasets.load("football")
EASY = generators.girvan_newman(2, seed=0)


# The lowest S of five fits by graph-tool 2.45, each scored by sbmviz.entropy. benchmarks/references.py prints them.
@pytest.mark.parametrize(
    ("name", "model", "graph_tool"),
    [
        ("football", "dc", 1_787.4),
        ("netscience", "dc", 14_924.0),
        ("power", "dc", 53_175.2),
        ("polblogs", "dc", 61_724.5),
        ("celegans", "nested-dc", 8_543.0),
        ("netscience", "nested-dc", 13_974.8),
    ],
)
def test_fits_are_as_good_as_graph_tools(name, model, graph_tool):
    net = sbmviz.datasets.load(name)
    result = sbmviz.fit(net, model, seed=0)
    assert result.entropy == pytest.approx(sbmviz.entropy(net, result.levels, model))
    assert result.entropy < graph_tool
    assert (np.diff(np.bincount(result.labels)) <= 0).all()


@pytest.mark.parametrize(("name", "model"), [("polblogs", "dc"), ("netscience", "nested-dc")])
def test_threads_do_not_change_the_answer(name, model):
    one, three = (sbmviz.fit(sbmviz.datasets.load(name), model, seed=0, threads=threads) for threads in (1, 3))
    np.testing.assert_array_equal(one.labels, three.labels)
    assert one.evaluations == three.evaluations


def test_restarts_keep_the_best_on_any_executor():
    options = {"n_groups": 8, "method": "kl-greedy", "seed": 0}
    single, several = sbmviz.fit(FOOTBALL, **options), sbmviz.fit(FOOTBALL, restarts=8, **options)
    with ThreadPoolExecutor(1) as executor:
        elsewhere = sbmviz.fit(FOOTBALL, restarts=8, executor=executor, **options)
    assert elsewhere.entropy == several.entropy < single.entropy
    assert several.evaluations > 4 * single.evaluations > 0


@pytest.mark.slow
@pytest.mark.parametrize("n_groups", [4, None])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_recovers_easy_groups(method, n_groups):
    result = sbmviz.fit(EASY, "karrer-newman-dc", method=method, n_groups=n_groups, restarts=8, seed=0)
    assert nmi(result.labels, EASY.attributes["planted"]) > 0.95


@pytest.mark.parametrize("schedule", ["geometric", "linear", "abrupt", [1, 2, np.inf]])
@pytest.mark.parametrize("model", ["dc", "nested-dc"])
def test_annealing_schedules(model, schedule):
    result = sbmviz.fit(EASY, model, method="annealing", schedule=schedule, steps=128 * 300, seed=0)
    assert nmi(result.labels, EASY.attributes["planted"]) > 0.95


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_criterion_picks_the_lowest_point_of_its_curve(criterion):
    result = sbmviz.fit(EASY, "karrer-newman", criterion=criterion, seed=0)
    assert result.n_groups == result.curve.n_groups[result.curve.score.idxmin()]
    assert result.n_groups == 4 or criterion == "aic"


@pytest.mark.parametrize(("model", "best"), [("karrer-newman-dc", 369.6942), ("karrer-newman", 116.7630)])
def test_karate_optima(model, best):
    result = sbmviz.fit(sbmviz.datasets.load("karate"), model, n_groups=2, method="kernighan-lin", restarts=40, seed=0)
    assert result.entropy == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize(
    "net",
    [
        generators.planted_partition(3_000, 4, mean_degree=30, strength=0.01, seed=0),
        generators.circular_multipartite(3_000, 10, mean_degree=14, strength=0.9, seed=0),
    ],
)
def test_disassortative_groups_are_found(net):
    assert nmi(sbmviz.fit(net, seed=0).labels, net.attributes["planted"]) > 0.95


def test_noise_is_one_group():
    assert sbmviz.fit(sbmviz.Network.from_edges(np.random.default_rng(0).integers(500, size=(2_000, 2)))).n_groups == 1


@pytest.mark.parametrize(
    "options", [{"sigma": 1.01, "epsilon": 0}, {"sigma": 10, "between": "sample", "epsilon": np.inf}]
)
def test_every_round_lowers_b_even_across_components(options):
    net = sbmviz.Network.from_edges(np.arange(200).reshape(-1, 2))
    search = Search.of(net, method="agglomerative", n_groups=2, seed=0, **options)
    counts = [progress.n_groups for progress in search if progress.round_done]
    assert (counts[0], counts[-1]) == (200, 2)
    assert (np.diff(counts) < 0).all()


def test_sigma_acts_on_the_next_round():
    search = Search.of(FOOTBALL, method="agglomerative", sigma=1.1, seed=0)
    rounds = (progress.n_groups for progress in search if progress.round_done)
    assert [next(rounds), next(rounds)] == [115, 105]
    search.tune(sigma=5)
    assert next(rounds) == 21


@pytest.mark.parametrize("n_groups", [None, 3])
@pytest.mark.parametrize("model", ["dc", "nested-dc"])
def test_ctrl_c_and_time_limits_give_a_valid_answer(model, n_groups):
    def interrupt(fraction, text):
        raise KeyboardInterrupt

    for options in ({"progress": interrupt}, {"time_limit": 0}, {"time_limit": 0, "restarts": 3}):
        result = sbmviz.fit(FOOTBALL, model, n_groups=n_groups, seed=0, **options)
        assert result.interrupted
        assert n_groups in (None, result.n_groups)
        assert result.entropy == pytest.approx(sbmviz.entropy(FOOTBALL, result.levels, model))


def test_a_start_is_only_improved():
    start = FOOTBALL.attributes["conference"]
    assert sbmviz.fit(FOOTBALL, start=start, seed=0).entropy < sbmviz.entropy(FOOTBALL, start)
    assert sbmviz.fit(FOOTBALL, start=start, n_groups=5, seed=0).n_groups == 5


def test_a_fit_is_saved_whole():
    result, buffer = sbmviz.fit(FOOTBALL, "nested-dc", epsilon=np.inf, seed=0), io.BytesIO()
    result.save(buffer)
    loaded = sbmviz.load(buffer.getvalue())
    assert loaded.to_frame().equals(result.to_frame())
    assert loaded.curve.equals(result.curve)
    assert (loaded.settings, loaded.entropy) == (result.settings, result.entropy)
    assert np.triu(loaded.block_matrix(level=1)).sum() == FOOTBALL.n_edges


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sigma": 1}, "sigma"),
        ({"merge_trials": 0}, "merge_trials"),
        ({"restarts": 0}, "restarts"),
        ({"threads": 0}, "threads"),
        ({"time_limit": np.nan}, "time_limit"),
        ({"criterion": "aic"}, "takes no criterion"),
        ({"method": "kl-em", "model": "nested-dc"}, "hierarchy"),
        ({"method": "annealing", "schedule": [-1]}, "β"),
        ({"start": [0] * 115, "n_groups": 2}, "cannot reach"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sbmviz.fit(FOOTBALL, **options)


def test_kernighan_lin_refuses_a_large_network():
    with pytest.raises(ValueError, match="kl-greedy"):
        sbmviz.fit(sbmviz.datasets.load("enron"), method="kernighan-lin")


def test_a_hierarchy_by_agglomeration_finds_the_number_between_two_rounds():
    net = sbmviz.generators.lfr(mixing=0.1, seed=0)
    result = sbmviz.fit(net, "nested-dc", method="agglomerative", sigma=2, seed=0)
    assert result.n_groups == net.attributes["planted"].nunique()
