"""Whatever comes with names is matched to the nodes by name."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbmviz import Network, export

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SIZE = 24
GROUPS = np.arange(SIZE) * 7 % SIZE // 6
PARENTS = np.array([0, 1, 1, 0])
EDGES = [(a, b) for a in range(SIZE) for b in range(a) if GROUPS[a] == GROUPS[b] or (a + 3 * b) % 23 == 0]
SHUFFLE, OTHER_SHUFFLE = (np.random.default_rng(seed).permutation(SIZE) for seed in (0, 1))
NAMES = {
    "text": [f"n{number}" for number in OTHER_SHUFFLE],
    "from 0": list(range(SIZE)),
    "from 1": list(range(1, SIZE + 1)),
    "shuffled numbers": OTHER_SHUFFLE.tolist(),
    "numbers with gaps": (OTHER_SHUFFLE * 10).tolist(),
    "numbers as text": [str(number) for number in OTHER_SHUFFLE],
    "tuples": [divmod(int(number), 5) for number in OTHER_SHUFFLE],
}


def network(kind="text", **more):
    return Network.from_edges(EDGES, names=NAMES[kind], **more)


def by_name(net, values=GROUPS):
    return pd.Series(values, pd.Index(net.names.tolist(), name="node", tupleize_cols=False))


def reordered(net):
    return Network.from_edges(np.argsort(SHUFFLE)[net.edges], names=net.names[SHUFFLE])


def score(labels, net=None, model="dc"):
    return pytest.approx(sbmviz.entropy(net or network(), labels, model))


@pytest.fixture(params=NAMES)
def net(request):
    return network(request.param)


def test_every_form_of_labels_goes_by_name(net):
    series = by_name(net).iloc[SHUFFLE]
    table = pd.DataFrame({"name": net.names, "group": GROUPS, "other": range(SIZE)}).iloc[SHUFFLE]
    forms = [series, series.sort_index(), series.sort_values(), series.to_dict(), series.to_frame(), [series]]
    forms += [series.astype("category"), table, table.sort_values("name").set_index("name")["group"]]
    forms += [series.set_axis(series.index.map(str)), {str(name): group for name, group in series.items()}]
    assert [sbmviz.entropy(net, labels) for labels in forms] == [score(GROUPS)] * len(forms)
    assert score(GROUPS[SHUFFLE]) != sbmviz.entropy(net, GROUPS)


def test_one_level_of_an_index_may_hold_the_names():
    series = pd.Series(GROUPS, pd.MultiIndex.from_arrays([GROUPS, NAMES["text"]])).sort_index()
    assert sbmviz.entropy(network(), series) == score(GROUPS)
    assert network(attributes=series.to_frame("x")).attributes["x"].tolist() == GROUPS.tolist()


def test_attributes_under_another_key_are_refused_with_the_way_out():
    table, names = pd.DataFrame({"people": [5, 9]}, index=["NO", "AT"]), ["Norway", "Austria"]
    with pytest.raises(ValueError, match=r"lack 'Norway'.*reset_index\(drop=True\)"):
        Network.from_edges([(0, 1)], names=names, attributes=table)
    net = Network.from_edges([(0, 1)], names=names, attributes=table.reset_index(drop=True))
    assert net.attributes["people"].tolist() == [5, 9]


def test_a_default_index_goes_by_position(net):
    stacked = pd.concat([pd.Series(GROUPS[:10]), pd.Series(GROUPS[10:])])
    assert sbmviz.entropy(net, pd.Series(GROUPS)) == sbmviz.entropy(net, stacked) == score(GROUPS)


@pytest.mark.parametrize("dtype", [float, "Int64", "uint8", "category", object])
def test_numbers_match_in_any_type(dtype):
    for kind in ("from 1", "numbers as text"):
        series = pd.Series(GROUPS, list(map(int, NAMES[kind]))).iloc[SHUFFLE].rename_axis("id")
        assert sbmviz.entropy(network(kind), series.set_axis(series.index.astype(dtype))) == score(GROUPS)


@pytest.mark.parametrize("pattern", ["{}", "{:04}", "@user{}", "n{}"])
def test_an_exported_table_comes_back_from_csv(pattern):
    net = Network.from_edges(EDGES, names=[pattern.format(number) for number in OTHER_SHUFFLE])
    export.write_nodes(sbmviz.Chain(net, start=GROUPS, seed=0), file := io.BytesIO(), format="csv")
    table = pd.read_csv(io.BytesIO(file.getvalue())).sort_values("name")
    assert sbmviz.entropy(net, table) == sbmviz.entropy(net, table.set_index("name")["group"]) == score(GROUPS)


def test_two_spellings_of_a_number_never_share_a_value():
    with pytest.raises(ValueError, match="lack '07', '007'"):
        sbmviz.entropy(Network.from_edges([(0, 1)], names=["07", "007"]), {7: "a"})


def test_a_number_and_its_text_may_be_two_nodes():
    net = Network.from_edges([(0, 1)], names=[1, "1", 2], attributes={"x": {"1": "b", "2": "c", 1: "a"}})
    assert net.attributes["x"].tolist() == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("kind", "index"),
    [
        ("text", np.arange(SIZE) * 2),
        ("text", pd.RangeIndex(1, SIZE + 1, name="id")),
        ("from 0", np.arange(SIZE) * 2),
        ("from 0", pd.RangeIndex(1, SIZE + 1, name="id")),
        ("from 0", NAMES["text"]),
        ("from 1", pd.Index(range(SIZE), name="row")),
    ],
)
def test_an_index_that_only_follows_the_rows_goes_by_position(kind, index):
    labels = pd.Series(GROUPS, index)
    assert sbmviz.entropy(network(kind), labels) == score(GROUPS)
    assert network(kind, attributes={"x": labels}).attributes["x"].tolist() == GROUPS.tolist()


@pytest.mark.parametrize("kind", [kind for kind in NAMES if kind != "from 0"])
def test_a_sorted_column_is_refused_and_each_way_out_works(kind):
    net, labels = network(kind), pd.Series(GROUPS).sort_values()
    for use in (
        lambda: sbmviz.entropy(net, labels),
        lambda: sbmviz.entropy(net, labels.to_frame()),
        lambda: sbmviz.entropy(net, [GROUPS, pd.Series(PARENTS[GROUPS]).sort_values()], "nested-dc"),
        lambda: sbmviz.Chain(net, start=labels),
        lambda: sbmviz.fit(net, pins=labels.where(labels > 1)),
        lambda: network(kind, attributes={"x": labels}),
        lambda: export.groups_table(net, labels),
    ):
        with pytest.raises(ValueError, match=r"left by a sort.*sort_index\(\)\.reset_index\(drop=True\)"):
            use()
    named = pd.DataFrame({"name": net.names, "x": GROUPS}).sort_values("x").set_index("name")["x"]
    for mended in (labels.sort_index().reset_index(drop=True), named):
        assert sbmviz.entropy(net, mended) == score(GROUPS)


def test_nodes_without_names_take_a_sorted_column_only_by_its_row_numbers():
    assert sbmviz.entropy(network("from 0"), pd.Series(GROUPS).sort_values()) == score(GROUPS)
    with pytest.raises(ValueError, match="do not match the nodes by name"):
        sbmviz.entropy(network("from 0"), by_name(network()).sort_values())


def test_an_index_of_names_needs_no_title_unless_it_could_be_row_numbers():
    for kind in NAMES.keys() - {"shuffled numbers", "numbers as text"}:
        assert sbmviz.entropy(network(kind), pd.Series(GROUPS, NAMES[kind]).sort_values()) == score(GROUPS)


@pytest.mark.parametrize("kind", ["text", "from 1", "shuffled numbers", "numbers with gaps"])
def test_a_mismatch_is_refused_with_examples(kind):
    net = network(kind)
    series, name, stranger = by_name(net), NAMES[kind][5], "Zed" if kind == "text" else 999
    faults = {
        f"lack {name!r}": series.drop(name),
        f"no node is called {stranger!r}": pd.concat([series, pd.Series({stranger: 0})]),
        f"lack {name!r}, and no node is called {stranger!r}": series.rename({name: stranger}),
        f"repeat {name!r}": series.rename({NAMES[kind][6]: name}),
    }
    for words, labels in faults.items():
        with pytest.raises(ValueError, match=words):
            sbmviz.entropy(net, labels)
        with pytest.raises(ValueError, match=words):
            network(kind, attributes={"x": labels})


def test_a_mapping_may_hold_other_names_but_must_hold_every_node():
    labels = by_name(network()).to_dict()
    assert sbmviz.entropy(network(), labels | {"Zed": 9}) == score(GROUPS)
    del labels["n3"]
    with pytest.raises(ValueError, match="lack 'n3'"):
        sbmviz.entropy(network(), labels)


def test_nodes_that_share_a_name_match_only_in_order():
    net = Network.from_edges(EDGES, names=["twin", "twin", *NAMES["text"][2:]])
    assert sbmviz.entropy(net, by_name(net)) == score(GROUPS)
    with pytest.raises(ValueError, match="'twin'"):
        sbmviz.entropy(net, by_name(net).sort_index())


def test_every_form_of_hierarchy_goes_by_name(net):
    letters = np.array(list("dbca"))
    lowest, upper = by_name(net, letters[GROUPS]).iloc[SHUFFLE], pd.Series(PARENTS, letters)
    of_nodes = by_name(net, PARENTS[GROUPS])
    forms = [
        [lowest, upper],
        [lowest.to_dict(), upper.to_dict()],
        [lowest, of_nodes.sort_index()],
        [GROUPS, pd.Series(PARENTS).iloc[[1, 0, 2, 3]]],
        [GROUPS * 2, pd.Series(np.repeat(PARENTS, 2))],
        [pd.Series(GROUPS), pd.Series(PARENTS[GROUPS])],
        pd.DataFrame({"town": lowest, "land": of_nodes}).iloc[SHUFFLE],
    ]
    wanted = score([GROUPS, PARENTS], model="nested-dc")
    assert [sbmviz.entropy(net, levels, "nested-dc") for levels in forms] == [wanted] * len(forms)


def test_levels_that_do_not_nest_or_match_are_refused():
    with pytest.raises(ValueError, match="share a group at level 0, but not at level 1"):
        sbmviz.entropy(network(), pd.DataFrame({"land": PARENTS[GROUPS], "town": GROUPS}), "nested-dc")
    with pytest.raises(ValueError, match="level 1 do not match the groups by name: they lack 3"):
        sbmviz.entropy(network(), [GROUPS, {0: "a", 1: "a", 2: "b"}], "nested-dc")


@pytest.mark.parametrize("model", ["dc", "nested-dc"])
def test_a_result_starts_a_run_on_the_same_nodes_in_another_order(net, model):
    chain = sbmviz.Chain(net, model, start=[GROUPS, PARENTS] if model == "nested-dc" else GROUPS, seed=0)
    posterior, other = sbmviz.sample(net, model, start=chain, chains=2, sweeps=20, seed=0), reordered(net)
    for result in (chain, chain.best, posterior):
        for start in (result, result.to_frame()):
            assert sbmviz.Chain(other, model, start=start, seed=0).entropy == pytest.approx(result.entropy)
            assert sbmviz.entropy(other, start, model) == pytest.approx(result.entropy)


def test_fit_and_sample_start_from_names():
    net, labels = network(), np.arange(SIZE) % 3
    series = by_name(net, labels).sort_index()
    fits = [sbmviz.fit(net, method="kl-greedy", n_groups=3, start=start, seed=0) for start in (labels, series)]
    assert (fits[0].labels.tolist(), fits[0].evaluations) == (fits[1].labels.tolist(), fits[1].evaluations)
    runs = [
        sbmviz.sample(net, start=[start, "one"], chains=2, sweeps=20, warmup=0, seed=0) for start in (labels, series)
    ]
    assert np.array_equal(runs[0].traces["entropy"], runs[1].traces["entropy"])


def test_a_result_of_other_nodes_is_refused_unless_one_side_has_no_names():
    earlier = sbmviz.Chain(network(), start=GROUPS, seed=0).best
    assert sbmviz.entropy(network("from 0"), earlier) == score(GROUPS)
    assert sbmviz.entropy(network(), sbmviz.Chain(network("from 0"), start=GROUPS, seed=0)) == score(GROUPS)
    strangers = Network.from_edges(EDGES, names=[name.upper() for name in NAMES["text"]])
    for run in (sbmviz.fit, sbmviz.Chain, sbmviz.sample):
        with pytest.raises(ValueError, match=r"lack 'N\d+'.* and 21 more"):
            run(strangers, start=earlier)
    for kind in ("from 1", "numbers with gaps"):
        with pytest.raises(ValueError, match=r"earlier result's.*\.labels"):
            sbmviz.entropy(network(kind), earlier)


def test_a_saved_fit_starts_a_run_by_name(net, tmp_path):
    sbmviz.Chain(net, start=GROUPS, seed=0).best.save(tmp_path / "fit.sbm")
    assert sbmviz.Chain(reordered(net), start=sbmviz.load(tmp_path / "fit.sbm"), seed=0).entropy == score(GROUPS)


def test_pins_go_by_name_or_with_a_default_index_by_position(net):
    known = np.where(np.arange(SIZE) % 2, GROUPS, np.nan)
    wanted = {name: group for name, group in zip(net.names.tolist(), known, strict=True) if group >= 0}
    for pins in (by_name(net, known).iloc[SHUFFLE].dropna(), pd.Series(known)):
        assert sbmviz.Chain(net, start=GROUPS, pins=pins, seed=0).settings["pins"] == wanted


def test_a_name_pinned_twice_is_refused():
    with pytest.raises(ValueError, match="'n1' two different labels"):
        sbmviz.fit(network(), pins=pd.Series(["left", "right"], ["n1", "n1"]))


@pytest.mark.parametrize("kind", NAMES)
def test_attributes_go_by_name_and_lists_beside_them_by_position(kind):
    series = by_name(network(kind), np.arange(SIZE) + 100).iloc[SHUFFLE]
    plain = list(range(100, 100 + SIZE))
    mixed = {"a": plain, "b": series, "c": series.to_dict(), "d": pd.Series(plain), "e": series.astype("category")}
    table = network(kind, attributes=mixed).attributes
    assert table.to_dict("list") == dict.fromkeys("abcde", plain)
    assert (list(table), table["e"].dtype) == (list("abcde"), "category")
    assert network(kind, attributes=series.to_frame("b")).attributes["b"].tolist() == plain


def test_a_column_may_leave_out_nodes_beside_a_full_one():
    columns = {"age": {"c": 3, "a": 1, "b": 2}, "pin": {"b": 5.0}, "half": pd.Series({"c": 7, "a": 8}, dtype="float16")}
    table = Network.from_edges([(0, 1)], names="abc", attributes=columns).attributes
    assert table.astype(float).fillna(0).to_dict("list") == {"age": [1, 2, 3], "pin": [0, 5, 0], "half": [8, 0, 7]}


def test_without_names_a_sorted_table_is_refused_unless_its_index_has_a_title():
    table = pd.DataFrame({"age": [30, 10, 20]}).sort_values("age")
    with pytest.raises(ValueError, match="left by a sort"):
        Network.from_edges([(0, 2)], attributes=table)
    assert Network.from_edges([(0, 2)], attributes=table.rename_axis("id")).attributes["age"].tolist() == [30, 10, 20]


def test_a_table_that_also_gives_the_names_keeps_its_order():
    table = pd.DataFrame({"id": range(SIZE), "label": NAMES["text"], "x": GROUPS}, index=SHUFFLE)
    nets = [
        Network.from_edges(EDGES, attributes=table),
        Network.from_edges(EDGES, names=NAMES["text"], attributes=table),
        Network.from_edges(EDGES, names=table["id"], attributes=table[["x"]]),
    ]
    assert [net.attributes["x"].tolist() for net in nets] == [GROUPS.tolist()] * 3


def test_exports_take_labels_and_positions_by_name():
    net = network()
    result, series = sbmviz.Chain(net, start=GROUPS, seed=0), by_name(net).sort_index()
    for labels in (series, series.to_dict()):
        assert export.groups_table(net, labels).equals(export.groups_table(net, GROUPS))
        assert export.groups_matching(net, labels, "n23").tolist() == [series["n23"]]
    assert sorted(export.groups_table(reordered(net), result)["inner_edges"]) == [15] * 4
    places = {name: (float(name[1:]), 0.0) for name in sorted(net.names)}
    for positions in (places, pd.DataFrame(places).T):
        assert nx.get_node_attributes(export.to_networkx(result, positions=positions), "pos") == places
    with pytest.raises(ValueError, match="positions do not match"):
        export.write_graph(result, io.BytesIO(), format="gexf", positions={"n1": (0, 0)})


def test_a_block_matrix_is_matched_to_named_sizes():
    chances = pd.DataFrame({"few": [0, 1], "many": [0, 0]}, index=["many", "few"])
    for sizes in (pd.Series({"few": 3, "many": 9}), pd.Series({"many": 9, "few": 3}), [9, 3]):
        assert sbmviz.generators.block_model(sizes, probabilities=chances).n_edges == 3
    with pytest.raises(ValueError, match="lack 'lots'"):
        sbmviz.generators.block_model(pd.Series({"few": 3, "lots": 9}), probabilities=chances)


def test_a_benchmark_takes_the_truth_only_as_a_title():
    with pytest.raises(ValueError, match="title of a node attribute"):
        sbmviz.experiments.benchmark(network(), truth=by_name(network()))
