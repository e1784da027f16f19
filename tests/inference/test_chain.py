import io
import pickle
from pathlib import Path

import numpy as np
import pytest

import sbmviz
from sbmviz.inference.trace import Trace, TraceBuffer
from sbmviz.storage.archive import read_archive, write_archive

LESMIS = sbmviz.datasets.load("lesmis")
HERE = Path(__file__).parent


def saved(result):
    buffer = io.BytesIO()
    result.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("model", ["dc", "nested-dc"])
def test_cutting_a_run_changes_nothing(model, monkeypatch):
    whole, pieces = (sbmviz.Chain(LESMIS, model, start="singletons", seed=0) for _ in range(2))
    expected = whole.run(60).entropy
    monkeypatch.setattr("sbm_engine.sampler.EFFORT", 300)
    while pieces.sweeps < 60:
        pieces.run(1, time_limit=0)
    np.testing.assert_array_equal(pieces.trace.entropy, expected)


@pytest.mark.parametrize(
    "copy", [lambda chain: sbmviz.load(saved(chain)), lambda chain: pickle.loads(pickle.dumps(chain))]
)
@pytest.mark.parametrize(("name", "model"), [("netscience", "dc"), ("celegans", "nested-plain")])
def test_a_copy_goes_on_exactly_even_from_mid_sweep(name, model, copy, monkeypatch):
    chain = sbmviz.Chain(sbmviz.datasets.load(name), model, start="singletons", epsilon=0.5, seed=0)
    chain.run(3)
    monkeypatch.setattr("sbm_engine.sampler.EFFORT", 2_000)
    assert len(chain.run(1, time_limit=0)) == 0
    twin = copy(chain)
    np.testing.assert_array_equal(twin.run(20, True).labels, chain.run(20, True).labels)
    np.testing.assert_array_equal(twin.trace.entropy, chain.trace.entropy)
    assert (twin.settings, twin.attempts, twin.sweeps) == (chain.settings, chain.attempts, 23)
    assert twin.best.entropy == pytest.approx(chain.best.entropy)


def test_files_of_format_1_open():
    result, chain = sbmviz.load(HERE / "fit-v1.sbm"), sbmviz.load(HERE / "chain-v1.sbm")
    assert (result.model, result.n_groups, result.network.n_nodes) == ("nested-dc", 10, 115)
    assert result.entropy == pytest.approx(sbmviz.entropy(result.network, result.levels, result.model))
    assert "conference" in result.to_frame()
    assert (chain.sweeps, len(chain.trace), chain.settings["beta"]) == (50, 50, 1.5)
    chain.run(5)
    assert chain.entropy == pytest.approx(sbmviz.entropy(chain.network, chain.levels, chain.model))


@pytest.mark.parametrize("member", ["level_0", "best_0", "members_0", "half_edges"])
@pytest.mark.parametrize("damage", [lambda values: values[:-1], lambda values: values + 1, lambda values: values * 0.5])
def test_arrays_that_do_not_fit_are_refused(member, damage):
    archive, buffer = read_archive(saved(sbmviz.Chain(LESMIS, start="random", seed=0))), io.BytesIO()
    write_archive(buffer, "chain", LESMIS, archive.meta, archive.arrays | {member: damage(archive.arrays[member])})
    with pytest.raises(ValueError, match="damaged"):
        sbmviz.load(buffer.getvalue())


def test_infinite_beta_only_descends_and_the_best_is_kept():
    chain = sbmviz.Chain(LESMIS, start="random", beta=np.inf, seed=0)
    cold = chain.run(100).entropy
    assert (np.diff(cold) <= 0).all()
    chain.tune(beta=0.0)
    assert chain.run(20).entropy[-1] > cold[-1] + 50
    assert chain.best.entropy == pytest.approx(cold[-1]) == sbmviz.entropy(LESMIS, chain.best.labels)


def test_epsilon_zero_does_not_hang_on_separate_components():
    net = sbmviz.Network.from_edges([(0, 1), (2, 3)])
    chain = sbmviz.Chain(net, start=[0, 0, 1, 1], epsilon=0, propensities={"single": 0, "split": 0}, seed=0)
    assert set(chain.run(200).n_groups) == {2}


def test_counts_and_traces():
    chain = sbmviz.Chain(LESMIS, seed=0, propensities={"merge": 0})
    trace = chain.run(200, keep_labels=True)
    assert sum(chain.attempts.values()) == 200 * 77
    assert chain.attempts["merge"] == chain.acceptances["split"] == 0 < chain.acceptances["single"]
    shares = np.bincount(trace.labels[-1]) / 77
    assert trace.effective_groups[-1] == pytest.approx(np.exp(-shares @ np.log(shares)))
    np.testing.assert_array_equal(trace.labels.max(axis=1) + 1, trace.n_groups)


def test_history_is_bounded(monkeypatch):
    monkeypatch.setattr(TraceBuffer, "LIMIT", 10)
    history = TraceBuffer(Trace(np.empty(0), np.empty(0, int), np.empty((0, 1))))
    for sweep in range(100):
        history.append(Trace(np.array([sweep]), np.ones(1, int), np.ones((1, 1))))
    assert history.joined().entropy.tolist() == list(range(90, 100))


def test_a_step_reports_the_chances_of_the_paper():
    net = sbmviz.datasets.load("karate")
    chain, checked = sbmviz.Chain(net, start="random", epsilon=0.3, new_group=0.0, seed=0), 0

    def chance(labels, node, group):
        ends = labels[np.vstack([net.edges, net.edges[:, ::-1]])]
        counts = np.zeros((labels.max() + 1,) * 2)
        np.add.at(counts, tuple(ends.T), 1)
        through = ends[net.edges.T.ravel() == node, 1]
        return np.mean((counts[through, group] + 0.3) / (counts[through].sum(axis=1) + 0.3 * len(counts)))

    for _ in range(60):
        step = chain.step("single")
        if step.source != step.target and (step.before == step.source).sum() > 1:
            assert step.forward == pytest.approx(chance(step.before, step.node, step.target))
            assert step.reverse == pytest.approx(chance(step.proposed, step.node, step.source))
            assert step.probability == pytest.approx(min(1, step.ratio * np.exp(-step.delta)))
            checked += 1
    assert checked > 20


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"beta": np.nan}, "beta"),
        ({"epsilon": -1}, "epsilon"),
        ({"new_group": 2}, "new_group"),
        ({"staging_sweeps": 1.5}, "staging_sweeps"),
        ({"propensities": {"merge-split": 1}}, "Did you mean 'merge_split'"),
        ({"propensities": {"single": np.inf}}, "single"),
        ({"propensities": dict.fromkeys(["single", "merge", "split", "merge_split"], 0)}, "Every propensity"),
        ({"start": [0, 1]}, "2 labels for the 77 nodes"),
        ({"start": [np.nan] * 77}, "missing"),
        ({"start": "one", "n_groups": 3}, "n_groups is 3"),
        ({"n_groups": 78}, "n_groups"),
        ({"max_levels": 3}, "nested"),
        ({"model": "karrer-newman"}, "needs n_groups"),
        ({"model": "DC"}, "Did you mean 'dc'"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sbmviz.Chain(LESMIS, **options)


def test_a_refused_change_changes_nothing():
    chain = sbmviz.Chain(LESMIS, start="one")
    before = chain.settings
    with pytest.raises(ValueError, match="epsilon"):
        chain.tune(beta=2, epsilon=-1)
    assert chain.settings == before
