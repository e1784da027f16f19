"""Each new term against its definition: integrals done by number, and distributions that sum to one."""

from collections import Counter
from itertools import combinations_with_replacement, product
from math import exp, factorial, log

import numpy as np
import pytest
from scipy import integrate, stats

import sbmviz
from exact import hierarchies, partitions

PATH = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 1), (3, 2)]
LABELS = [0, 0, 1, 1]
CELLS = [[0, 5], [1, 3, 4], [2, 6]]
SIZES, COUNTS = np.array([0.4, 3.5, 1.2, 1.2, 9.0, 2.2, 0.3]), np.array([0, 3, 1, 1, 7, 2, 0])


def cost(values, option="covariates", family="rank-normal", edges=PATH, labels=LABELS):
    """What the column adds to the entropy."""
    net = sbmviz.Network.from_edges(edges, len(labels), edge_attributes={"w": values})
    chosen = {"w": family} if option == "covariates" else "w"
    return sbmviz.entropy(net, labels, **{option: chosen}) - sbmviz.entropy(net, labels)


@pytest.mark.parametrize(
    ("family", "values", "chance", "prior"),
    [
        ("exponential", SIZES, lambda w, rate: stats.expon.pdf(w, scale=1 / rate), stats.expon(scale=1 / SIZES.mean())),
        ("poisson", COUNTS, stats.poisson.pmf, stats.expon(scale=COUNTS.mean())),
        ("geometric", COUNTS, lambda w, p: stats.geom.pmf(w + 1, p), stats.beta(1, COUNTS.mean())),
        ("binomial", COUNTS, lambda w, p: stats.binom.pmf(w, 7, p), stats.uniform()),
    ],
)
def test_a_family_is_its_likelihood_averaged_over_the_prior(family, values, chance, prior):
    def of_cell(seen):
        return integrate.quad(lambda p: chance(seen, p).prod() * prior.pdf(p), *prior.support(), epsabs=0)[0]

    assert cost(values, family=family) == pytest.approx(-sum(log(of_cell(values[cell])) for cell in CELLS))


@pytest.mark.parametrize("family", ["normal", "log-normal"])
def test_normal_cells_follow_students_distribution(family):
    x = np.log(SIZES) if family == "log-normal" else SIZES
    laws = (stats.multivariate_t([x.mean()] * len(cell), x.var() * (np.eye(len(cell)) + 1), df=3) for cell in CELLS)
    expected = -sum(law.logpdf(x[cell]) for law, cell in zip(laws, CELLS, strict=True))
    assert cost(SIZES, family=family) == pytest.approx(expected + (x.sum() if family == "log-normal" else 0))


def test_ranks_take_the_moments_of_their_slices():
    shares = np.array([np.mean(w == COUNTS) for w in COUNTS])
    below = np.array([np.mean(w > COUNTS) for w in COUNTS])
    slices = stats.truncnorm(stats.norm.ppf(below), stats.norm.ppf(np.minimum(below + shares, 1)))
    x, y = slices.mean(), slices.var() + slices.mean() ** 2
    expected = -(np.log(shares) + y / 2 + log(2 * np.pi) / 2).sum()
    for cell in CELLS:
        law, m = stats.multivariate_t(np.zeros(len(cell)), np.eye(len(cell)) + 1, df=3), len(cell)
        expected += (m + 3) / 2 * log(1 + (y[cell].sum() - x[cell].sum() ** 2 / (m + 1)) / 3) - law.logpdf(np.zeros(m))
    assert cost(COUNTS) == pytest.approx(expected)


def test_what_changes_nothing():
    assert cost(np.exp(SIZES) * 1e6 - 5) == pytest.approx(cost(SIZES))
    assert cost(np.where(SIZES > 8, np.inf, SIZES)) == pytest.approx(cost(SIZES))
    assert cost(COUNTS + (COUNTS >= 0), family="poisson") == pytest.approx(cost(COUNTS, family="poisson"))
    assert cost(SIZES * 1e-200, family="normal") == pytest.approx(cost(SIZES, family="normal") + 7 * log(1e-200))
    assert cost([2.5] * 7, family="normal") == cost(["a"] * 7, "layers") == 0


@pytest.mark.parametrize(("option", "values"), [("covariates", SIZES), ("layers", COUNTS % 3)])
def test_missing_values_are_left_out(option, values):
    assert cost([*values, None, np.nan], option, edges=[*PATH, (0, 1), (2, 1)]) == pytest.approx(cost(values, option))


def test_layers_sum_to_one():
    """The two edges from 0 to 1 cannot be told apart. The two deals of one layer are added by hand."""
    edges = [(0, 1), (0, 1), (1, 2), (2, 3)]
    deals = [(*pair, *rest) for pair in combinations_with_replacement("ab", 2) for rest in product("ab", repeat=2)]
    total = sum(exp(-cost(deal, "layers", edges=edges)) for deal in deals if len(set(deal)) == 2)
    assert total + 2 * (1 / 3 * 1 / 2 * 1 / 2) == pytest.approx(1)


def test_metadata_is_an_urn_for_each_group():
    net = sbmviz.Network.from_edges(PATH, 5, attributes={"club": ["p", "p", "q", "r", None]})
    labels = [0, 0, 0, 1, 1]
    added = sbmviz.entropy(net, labels, metadata="club") - sbmviz.entropy(net, labels)
    assert added == pytest.approx(-log(1 / 3 * 2 / 4 * 1 / 5 * 1 / 3))


def networks(pairs, n_edges, n_nodes, directed, **columns):
    for edges in combinations_with_replacement(pairs, n_edges):
        yield sbmviz.Network.from_edges(edges, n_nodes, directed, **columns)


@pytest.mark.parametrize("directed", [False, True])
def test_the_assortative_model_sums_to_one(directed):
    pairs = list(product(range(3), repeat=2) if directed else combinations_with_replacement(range(3), 2))
    chances = [
        factorial(max(labels) + 1) * exp(-sbmviz.entropy(net, labels, "assortative"))
        for net in networks(pairs, 2, 3, directed)
        for labels in partitions(3)
    ]
    assert sum(chances) == pytest.approx(1)


@pytest.mark.parametrize(("model", "height"), [("plain", 1), ("dc-uniform", 1), ("nested-plain", 3)])
def test_two_modes_sum_to_one(model, height):
    sides, total = list("xxyyy"), 0
    for levels in hierarchies(sides, height, top=height > 1):
        namings, types = 1, sides
        for labels in levels:
            types = list(dict(sorted(zip(labels, types, strict=True))).values())
            namings *= np.prod([factorial(count) for count in Counter(types).values()])
        if height > 1:
            # The top pays for having one group of each type, which a fixed height takes for granted.
            namings *= np.bincount(levels[-1]).prod()
        for net in networks(list(product([0, 1], [2, 3, 4])), 2, 5, False, attributes={"side": sides}):
            total += namings * exp(-sbmviz.entropy(net, levels, model, types="side"))
    assert total == pytest.approx(1)


def test_values_only_pays_for_the_groups_and_the_values_off_the_diagonal():
    net = sbmviz.Network.from_edges(PATH, edge_attributes={"w": SIZES})
    off = np.arange(7) != 5
    expected = log(3 * 6 * 4) + cost(SIZES[off], edges=np.array(PATH)[off])
    assert sbmviz.entropy(net, LABELS, "values-only", covariates="w") == pytest.approx(expected)
