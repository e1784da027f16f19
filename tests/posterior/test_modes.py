import io
import itertools
import math
import pickle
import tracemalloc

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.stats import entropy

import exact
import sbmviz
from sampled import posterior_of
from sbm_engine.diagnostics.agreement import group_codes, nmi
from sbm_engine.diagnostics.distances import displacements, variations
from sbmviz.posterior.modes import weigh

NODES = np.arange(60)
THIRDS = NODES // 20
# A group cut in two, and a quarter of the nodes in another group.
EXPLANATIONS = np.array([THIRDS, np.where(NODES < 10, 3, THIRDS), np.where((NODES >= 20) & (NODES < 35), 2, THIRDS)])


def blurred(labels, rng, noise=0.05):
    return np.where(rng.random(labels.shape) < noise, rng.integers(3, size=labels.shape), labels)


def sticky(rng, draws, renewal):
    """Each column keeps its last value, apart from a chance of `renewal` to take the next draw."""
    steps = np.where(rng.random(draws.shape) < renewal, np.arange(len(draws))[:, None], 0)
    return np.take_along_axis(draws, np.maximum.accumulate(steps), axis=0)


def variation_of_information(first, second):
    joint = first.astype(int) * len(second) + second
    entropies = [entropy(np.sort(np.unique(labels, return_counts=True)[1])) for labels in (joint, first, second)]
    return 2 * entropies[0] - entropies[1] - entropies[2]


def displaced(first, second):
    shared = coo_array((np.ones(len(first)), (first, second))).tocsr()
    return 1 - min(shared.max(axis=0).sum(), shared.max(axis=1).sum()) / len(first)


def test_batches_of_distances_equal_the_single_ones():
    rng = np.random.default_rng(0)
    partitions = [group_codes(rng.integers(count, size=9000)).astype(np.int16) for count in (1, 2, 7, 300, 8000) * 12]
    for landmark in partitions[:5]:
        for batch, single in ((variations, variation_of_information), (displacements, displaced)):
            found, expected = batch(partitions, landmark), np.array([single(each, landmark) for each in partitions])
            np.testing.assert_allclose(found, expected, atol=1e-12)
            assert np.array_equal(found == 0, expected == 0)


@pytest.mark.parametrize("weights", [(0.5, 0.5, 0), (0.9, 0, 0.1), (0.2, 0.5, 0.3)])
@pytest.mark.parametrize("seed", range(2))
def test_a_mixture_gives_back_its_parts_and_their_weights(weights, seed):
    rng = np.random.default_rng(seed)
    visited = sticky(rng, rng.choice(3, (300, 4), p=weights), 0.5).T
    modes = posterior_of(blurred(EXPLANATIONS[visited], rng)).modes()
    counts = np.bincount(visited.ravel(), minlength=3)
    assert len(modes) == np.count_nonzero(weights) and sum(mode.weight for mode in modes) == pytest.approx(1)
    for mode, part in zip(modes, np.argsort(-counts), strict=False):
        assert nmi(mode.labels, EXPLANATIONS[part]) == 1 and mode.chains == (0, 1, 2, 3)
        assert mode.weight == mode.share == pytest.approx(counts[part] / counts.sum(), abs=0.005)
        # A renewal of 1/2 leaves a third of the samples.
        assert mode.weight_error == pytest.approx(math.sqrt(weights[part] * (1 - weights[part]) / 400), rel=0.3)
        assert mode.marginals.max(axis=1).mean() == pytest.approx(0.965, abs=0.01)


@pytest.mark.parametrize(("left", "right"), [(2, 2), (2, 1)])
def test_weights_equal_those_of_an_enumerated_posterior(left, right):
    """A pair of nodes between two triangles of repeated edges joins the one or the other."""
    triangles = [pair for low in (0, 3) for pair in itertools.combinations(range(low, low + 3), 2)]
    ties = [(6, 0), (7, 1), (6, 3), (7, 4), *[(6, 2)] * left, *[(7, 5)] * right]
    net = sbmviz.Network.from_edges(triangles * 5 + [(6, 7)] * 5 + ties, 8)
    shares, _ = exact.posterior(net, "dc", 0.8, n_groups=2)
    modes = sbmviz.sample(net, n_groups=2, beta=0.8, sweeps=12_000, warmup=200, seed=0, threads=1).modes()
    nearest = {labels: np.argmin([displaced(labels, mode.labels) for mode in modes]) for labels in shares}
    weights = [sum(share for labels, share in shares.items() if nearest[labels] == k) for k in range(len(modes))]
    assert len(modes) > 1 and [mode.weight for mode in modes] == pytest.approx(weights, abs=0.05)
    assert all(abs(mode.weight - weight) < 4 * mode.weight_error for mode, weight in zip(modes, weights, strict=True))


@pytest.mark.parametrize(("noise", "renewal"), [(0.1, 1), (0.5, 1), (1, 1), (0.3, 0.05), (0.3, 0.01), (0.5, 0.02)])
@pytest.mark.parametrize("n_chains", [1, 4])
def test_noise_makes_no_modes_however_slow(noise, renewal, n_chains):
    rng = np.random.default_rng(n_chains)
    chains = [sticky(rng, blurred(np.tile(THIRDS, (200, 1)), rng, noise), renewal) for _ in range(n_chains)]
    posterior = posterior_of(chains)
    (mode,) = posterior.modes()
    assert mode.share == 1
    if "disagree" in posterior.verdict:
        assert renewal < 0.05 and math.isnan(mode.weight)
    else:
        assert (mode.weight, mode.weight_error) == (1, 0) and "weight 1>" in repr(mode)
        assert ("may be trapped" in mode.basis) == (n_chains == 1)


def test_one_wavering_node_makes_no_mode():
    sides = np.random.default_rng(0).integers(2, size=200)
    assert len(posterior_of([[[0, 0, 0, side, 1, 1, 1] for side in sides]]).modes()) == 1


def test_a_border_that_slides_is_seldom_cut_into_modes():
    def cut(borders):
        return len(posterior_of(borders[:, :, None] > NODES).modes()) > 1

    rng = np.random.default_rng(0)
    assert not any(map(cut, rng.normal(30, 8, (8, 2, 200))))
    # With no likeliest place, a chance gap can pass for a valley.
    assert sum(map(cut, rng.integers(15, 45, (10, 2, 200)))) <= 1


def test_difference_sets_how_fine_the_modes_are():
    rng = np.random.default_rng(0)
    found = posterior_of(EXPLANATIONS[rng.integers(3, size=(2, 100))])
    assert [len(found.modes(difference=share)) for share in (0, 0.2, 0.5)] == [3, 2, 1]
    with pytest.raises(ValueError, match="difference"):
        found.modes(difference=5)


def test_a_rare_mode_is_listed_only_if_it_differs_much():
    rare = np.random.default_rng(0).random((4, 100, 1)) < 0.05
    slightly = np.where(NODES < 4, 1, THIRDS)
    assert len(posterior_of(np.where(rare, slightly, THIRDS)).modes()) == 1
    assert len(posterior_of(np.where(rare, EXPLANATIONS[2], THIRDS)).modes()) == 2


def test_trapped_chains_claim_no_weights():
    rng = np.random.default_rng(0)
    falling = np.linspace(900, 200, 100)
    chains = [blurred(np.tile(EXPLANATIONS[part], (100, 1)), rng) for part in (1, 0, 2, 0, 0)]
    first, second = posterior_of(chains, entropies=[falling, *rng.normal(100, 1, (4, 100))]).modes()
    assert (first.share, first.chains, second.share, second.chains) == (0.75, (1, 3, 4), 0.25, (2,))
    assert np.isnan([first.weight, second.weight, first.weight_error]).all()
    assert "never passed" in first.basis and "no weight claimed; 75% of the samples, in 3 chains" in repr(first)
    moved = first.differing_nodes(second)
    assert sorted(moved.index) == sorted(second.differing_nodes(first).index) == list(range(20, 35))
    assert np.array_equal(moved["other_group"], second.labels[moved.index]) and moved["probability"].min() > 0.85
    assert first.differing_nodes(first).empty
    with pytest.raises(ValueError, match="same network"):
        first.differing_nodes(posterior_of([[[0, 1]]]).modes()[0])


def test_chains_that_disagree_within_one_mode_claim_no_weight():
    rng = np.random.default_rng(0)
    chains = [blurred(np.tile(EXPLANATIONS[0], (100, 1)), rng) for _ in range(4)]
    (mode,) = posterior_of(chains, entropies=rng.normal([[100], [100], [104], [104]], 1, (4, 100))).modes()
    assert math.isnan(mode.weight) and mode.share == 1 and "not settled" in mode.basis


def flips(chance, seed, chains=4):
    return (np.random.default_rng(seed).random((chains, 400)) < chance).astype(int)


@pytest.mark.parametrize(
    ("modes", "words"),
    [
        (np.tile(np.arange(400) // 200, (4, 1)), "fewer than 5"),
        (np.r_[flips(0.5, 0, 3), np.full((1, 400), 2)], "fewer than 5"),
        (np.r_[flips(0.5, 0, 2), 2 + flips(0.5, 1, 2)], "differ between chains"),
        (np.r_[flips(0.2, 0, 2), flips(0.8, 1, 2)], "differ between chains"),
        (np.c_[flips(0.1, 0, 1), flips(0.9, 1, 1)], "early and late"),
        (np.tile(np.arange(400) // 50 % 2, (2, 1)), "uncertain by"),
    ],
    ids=["one way", "one trapped", "two islands", "disagreeing", "drifting", "slow"],
)
def test_some_crossings_are_not_enough(modes, words):
    found = weigh(modes)
    assert np.isnan(found.weights).all() and words in found.basis and found.shares.sum() == pytest.approx(1)


def test_one_chain_that_crosses_gives_weights():
    assert weigh(flips(0.3, 0, 1)).weights == pytest.approx([0.7, 0.3], abs=0.05)


def test_many_trapped_chains_on_a_large_network_take_little_memory_and_give_few_modes():
    rng = np.random.default_rng(0)
    places = rng.integers(200, size=(10, 30_000))
    found = posterior_of([[blurred(place, rng, 0.02) for _ in range(6)] for place in places])
    tracemalloc.start()
    modes = found.modes()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 1 < len(modes) <= 8 and sorted(chain for mode in modes for chain in mode.chains) == list(range(10))
    assert peak < 60e6 and modes[-1].sparse_marginals.shape[0] == 30_000


@pytest.mark.parametrize("sweeps", [1, 4, 30])
@pytest.mark.parametrize("n_nodes", [1, 5])
def test_hardly_any_samples(sweeps, n_nodes):
    found = sbmviz.sample(sbmviz.Network.from_edges([], n_nodes), sweeps=sweeps, seed=0, threads=1)
    assert sum(mode.share for mode in found.modes()) == pytest.approx(1)
    assert all(len(mode.to_frame()) == n_nodes for mode in found.modes())


@pytest.mark.slow
def test_nested_modes_survive_saving_and_can_be_used_like_a_fit():
    net = sbmviz.datasets.load("lesmis")
    found = sbmviz.sample(net, "nested-dc", sweeps=1000, keep=64, seed=0, threads=1)
    found.save(buffer := io.BytesIO())
    modes = found.modes()
    assert len(modes) > 1 and [mode.share for mode in modes] == sorted((mode.share for mode in modes), reverse=True)
    for other in (sbmviz.load(buffer.getvalue()), pickle.loads(pickle.dumps(found))):
        assert all(a.to_frame().equals(b.to_frame()) for a, b in zip(modes, other.modes(), strict=True))
    last = modes[-1]
    assert len(last.levels) > 1 and sbmviz.Chain(net, "nested-dc", start=last).entropy == pytest.approx(last.entropy)
    sbmviz.export.write_report(found, report := io.BytesIO())
    assert f"There are {len(modes)} modes" in report.getvalue().decode()
    assert len(sbmviz.export.to_networkx(last)) == 77
    sbmviz.export.write_report(last, io.BytesIO())


def test_modes_obey_every_option():
    net = exact.annotated(sbmviz.datasets.load("karate"))
    pins = dict(zip(net.names[[0, 1, 5, 32]].tolist(), "aabc", strict=True))
    inputs = {"covariates": "size", "layers": "kind", "metadata": "club", "types": "side", "pins": pins}
    found = sbmviz.sample(net, n_groups={"x": 4, "y": 3}, sweeps=300, keep=40, seed=0, threads=1, **inputs)
    for each in (found, *found.modes(difference=0)):
        assert each.to_frame().groupby("side")["group"].nunique().to_dict() == {"x": 4, "y": 3}
        # This refuses labels that break a rule.
        assert each.entropy == pytest.approx(sbmviz.entropy(net, each.labels, **inputs))
