import numpy as np
import pytest
from scipy import sparse

from sbmviz import generators
from sbmviz.generators.catalog import GENERATORS


def planted(net):
    return net.attributes["planted"].to_numpy()


def blocks(net):
    labels = planted(net)
    matrix = np.zeros((labels.max() + 1,) * 2)
    np.add.at(matrix, tuple(labels[net.edges].T), 1)
    return matrix


def ends(net):
    return blocks(net) + blocks(net).T


@pytest.mark.parametrize("generator", GENERATORS.values(), ids=GENERATORS)
@pytest.mark.parametrize("directed", [False, True])
def test_one_seed_gives_one_network(generator, directed):
    first, again, other = (generator.function(**generator.defaults, directed=directed, seed=s) for s in (0, 0, 1))
    assert first.directed == directed
    assert np.array_equal(first.edges, again.edges) and np.array_equal(planted(first), planted(again))
    assert not np.array_equal(first.edges, other.edges)


@pytest.mark.parametrize("generator", GENERATORS.values(), ids=GENERATORS)
def test_sliders_work_at_their_ends(generator):
    for slider in generator.sliders:
        assert slider.low <= generator.defaults[slider.name] <= slider.high
        for value in (slider.low, min(slider.high, 2000)):
            assert generator.function(**{slider.name: value}, seed=0).n_edges
    last = generator.sliders[-1]
    assert all(last.low < mark < last.high for mark in generator.thresholds().values())


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("n_groups", "strength"), [(2, 0), (7, 0.6), (1000, 0.8), (3, 1)])
def test_planted_partition(n_groups, strength, directed):
    net = generators.planted_partition(20_000, n_groups, mean_degree=12, strength=strength, directed=directed, seed=1)
    assert net.is_simple and np.ptp(np.bincount(planted(net))) <= 1
    assert net.degrees.mean() == pytest.approx(12, rel=0.015)
    assert blocks(net).trace() / net.n_edges == pytest.approx(strength, abs=0.006)


@pytest.mark.parametrize("n_groups", [2, 3, 6])
def test_circular_multipartite_has_the_papers_matrix(n_groups):
    net = generators.circular_multipartite(30_000, n_groups, strength=0.7, seed=2)
    ring = np.roll(np.eye(n_groups), 1, axis=0)
    expected = 300_000 * ((ring + ring.T) * 0.7 / (2 * n_groups) + 0.3 / n_groups**2)
    assert net.is_simple
    assert (np.abs(ends(net) - expected) < 6 * np.sqrt(expected)).all()


@pytest.mark.parametrize("k_out", [0, 5, 16])
def test_girvan_newman(k_out):
    total = sum(ends(generators.girvan_newman(k_out, seed=seed)) for seed in range(50)) / (50 * 128)
    assert (total.sum(), total.sum() - total.trace()) == pytest.approx((16, k_out), abs=0.2)


@pytest.mark.parametrize("structure", ["diagonal", "core-periphery", "hierarchical"])
@pytest.mark.parametrize("strength", [0, 0.5, 1])
def test_karrer_newman_mixes_planted_and_random(structure, strength):
    net = generators.karrer_newman(structure, 20_000, strength=strength, seed=3)
    k = ends(net).sum(axis=1)
    a = k[:2].min() / 4
    pure = {
        "diagonal": np.diag(k),
        "core-periphery": [[k[0] - k[1], k[1]], [k[1], 0]],
        "hierarchical": [[k[0] - a, a, 0], [a, k[1] - a, 0], [0, 0, k[-1]]],
    }[structure]
    expected = strength * np.array(pure) + (1 - strength) * np.outer(k, k) / k.sum()
    np.testing.assert_allclose(ends(net) / k.sum(), expected / k.sum(), atol=0.005)
    if structure == "diagonal":
        assert (net.degrees.mean(), net.degrees.var()) == pytest.approx((20, 120), rel=0.03)
    else:
        assert np.mean(net.degrees > 100) == pytest.approx(10**-1.5, rel=0.15)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("mixing", [0, 0.1, 0.3, 0.6, 1])
def test_lfr_realises_what_was_asked(mixing, seed):
    net = generators.lfr(mixing=mixing, seed=seed)
    labels = planted(net)
    crossing = net.edges[labels[net.edges[:, 0]] != labels[net.edges[:, 1]]]
    outer = np.bincount(crossing.ravel(), minlength=1000)
    assert net.is_simple
    assert len(crossing) / net.n_edges == pytest.approx(mixing, abs=0.005)
    assert np.quantile(np.abs(outer - mixing * net.degrees), 0.98) <= 1
    assert net.degrees.mean() == pytest.approx(20, abs=0.15)
    assert 45 <= net.degrees.max() <= 50
    low, high = (np.mean((net.degrees >= k) & (net.degrees < 2 * k)) for k in (12, 24))
    assert low / high == pytest.approx(2, rel=0.1)
    assert np.bincount(labels).min() >= 20 and np.bincount(labels).max() <= 100


def test_lfr_sizes_follow_their_power_law():
    sizes = np.bincount(planted(generators.lfr(20_000, mean_degree=4, max_degree=8, seed=0)))
    assert np.mean(sizes < 45) == pytest.approx(np.log(45 / 20) / np.log(100 / 20), abs=0.08)


@pytest.mark.parametrize("directed", [False, True])
def test_every_pair_has_its_probability(directed):
    chances = np.array([[1, 0.1, 0], [0.1, 0.7, 0.5], [0, 0.5, 0.3]])
    chances[2, 0] = 0.2 * directed
    seen = np.zeros((9, 9))
    for seed in range(600):
        net = generators.block_model([2, 3, 4], probabilities=chances, directed=directed, seed=seed)
        np.add.at(seen, tuple(net.edges.T), 1 / 600)
    expected = chances[np.ix_(planted(net), planted(net))] * (1 - np.eye(9))
    np.testing.assert_allclose(seen if directed else seen + seen.T, expected, atol=0.08)


def test_edge_counts_and_degrees():
    matrix = sparse.csr_array([[30_000, 10_000], [10_000, 0]])
    net = generators.block_model([3, 2], edge_counts=matrix, degrees=[0, 2, 5, 1, 1], seed=0)
    np.testing.assert_allclose(net.degrees, [0, 20_000, 50_000, 5000, 5000], rtol=0.05)
    assert generators.block_model([2], edge_counts=[[0]]).n_edges == 0


def test_thresholds():
    c = generators.detectability_threshold(10, 10)
    assert (9 / (c * 10 - 1)) ** 2 == pytest.approx(10)
    assert generators.detectability_threshold(4, 0.5) is None and generators.mdl_threshold(4, 1.5) is None
    ring = np.roll(np.eye(7), 1, axis=0) + np.roll(np.eye(7), -1, axis=0)
    walks = {
        "planted_partition": lambda c: c * np.eye(7) + (1 - c) * (1 - np.eye(7)) / 6,
        "circular_multipartite": lambda c: c * ring / 2 + (1 - c) / 7,
    }
    for structure, walk in walks.items():
        spectrum = np.linalg.eigvalsh(walk(generators.detectability_threshold(7, 9, structure=structure)))
        assert np.sort(np.abs(spectrum))[-2] == pytest.approx(1 / 3)
        shares = walk(generators.mdl_threshold(7, 9, structure=structure)) / 7
        assert 2 * np.log(7) / (shares * np.log(shares * 49)).sum() == pytest.approx(9)


@pytest.mark.parametrize(
    ("function", "options", "words"),
    [
        ("planted_partition", {"n_nodes": 100, "n_groups": 50}, "room"),
        ("planted_partition", {"strength": float("nan")}, "strength"),
        ("planted_partition", {"n_nodes": 10**7, "mean_degree": 1000}, "limit"),
        ("circular_multipartite", {"seed": -1}, "seed"),
        ("girvan_newman", {"k_out": 17}, "k_out"),
        ("karrer_newman", {"structure": "star"}, "core-periphery"),
        ("lfr", {"max_size": 25}, "max_size"),
        ("lfr", {"min_size": 600, "max_size": 700}, "add up"),
        ("lfr", {"mean_degree": 1}, "at least"),
        ("lfr", {"n_nodes": 100, "min_size": 100}, "placed"),
        ("block_model", {"sizes": [2, 2]}, "either"),
        ("block_model", {"sizes": [2, 2], "probabilities": [[0, 1], [0, 0]]}, "symmetric"),
        ("block_model", {"sizes": [2], "probabilities": [[3]]}, "at most 1"),
        ("block_model", {"sizes": [2], "edge_counts": [[1, 2]]}, "shape"),
        ("block_model", {"sizes": [2], "edge_counts": [[-1]]}, "from 0"),
    ],
)
def test_bad_input(function, options, words):
    with pytest.raises(ValueError, match=words):
        getattr(generators, function)(**options)


def inside(net):
    return planted(net)[net.edges[:, 0]] == planted(net)[net.edges[:, 1]]


@pytest.mark.parametrize("generator", GENERATORS.values(), ids=GENERATORS)
def test_edge_columns_change_neither_the_edges_nor_each_other(generator):
    plain, layered, both = (
        generator.function(seed=0, **options) for options in ({}, {"n_layers": 3}, {"n_layers": 3, "weight_noise": 1})
    )
    assert [list(net.edge_attributes) for net in (plain, layered, both)] == [[], ["layer"], ["weight", "layer"]]
    assert np.array_equal(plain.edges, both.edges) and np.array_equal(planted(plain), planted(both))
    assert layered.edge_attributes["layer"].equals(both.edge_attributes["layer"])


@pytest.mark.parametrize("contrast", [-2, 0, 0.5])
def test_weights_differ_by_their_contrast_where_edges_say_nothing(contrast):
    net = generators.planted_partition(20_000, 4, strength=0.25, weight_contrast=contrast, weight_noise=2, seed=0)
    weights = net.edge_attributes["weight"].groupby(inside(net))
    assert weights.mean().tolist() == pytest.approx([-contrast / 2, contrast / 2], abs=0.05)
    assert weights.std().tolist() == pytest.approx([2, 2], abs=0.03)
    assert inside(net).mean() == pytest.approx(0.25, abs=0.005)


@pytest.mark.parametrize(("contrast", "shares"), [(0, [0.25, 0.25]), (0.6, [0.1, 0.7]), (-1, [1, 0])])
def test_layers_differ_by_their_contrast(contrast, shares):
    net = generators.block_model(
        [300, 300], probabilities=np.full((2, 2), 0.5), n_layers=4, layer_contrast=contrast, seed=0
    )
    layer = net.edge_attributes["layer"]
    assert (layer == "A").groupby(inside(net)).mean().tolist() == pytest.approx(shares, abs=0.01)
    assert sorted(layer.unique()) == list("ABCD")


@pytest.mark.parametrize("options", [{"weight_noise": -1}, {"layer_contrast": 2}, {"n_layers": 0}, {"weights": 1}])
def test_bad_options_for_edge_columns(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        generators.girvan_newman(**options)
