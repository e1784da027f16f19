"""The five options in a run, and the Use box that sets them."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbmviz.inference.defaults import BARE
from sbmviz.live.background import compiler
from sbmviz.live.intake.inventory import Role, inventory
from sbmviz.live.intake.origins import note_origin
from sbmviz.live.results.scripts import script
from sbmviz.live.running import run as run_module
from sbmviz.views.controls.choices import ModelChoice, StartChoice
from sbmviz.views.controls.model_inputs import ModelInputsView
from sbmviz.views.plots.pins import pins_by_node, unused_label, with_pin
from sbmviz.views.server import serve
from sbmviz.views.shell import run_bar as status
from sbmviz.views.tabs.posterior.analysis import posterior_of
from waiting import sample_freely, until

LESMIS, DAVIS = sbmviz.datasets.load("lesmis"), sbmviz.datasets.load("davis")
PLANTED = {"n_nodes": 60, "n_groups": 2, "mean_degree": 20, "strength": 0.5, "seed": 0}
MARKED = PLANTED | {"weight_contrast": 3, "weight_noise": 1, "n_layers": 2}
ALL = {"covariates": "weight", "layers": "layer", "metadata": "planted", "pins": {0: "a", 1: "b"}}


@pytest.fixture(autouse=True)
def unhurried_rounds(monkeypatch):
    monkeypatch.setattr(run_module, "ROUND_SECONDS", 0)


@pytest.fixture
def marked():
    """Only its weights know its groups, and its layers are noise."""
    network = sbmviz.generators.planted_partition(**MARKED)
    note_origin(network, generator=("planted_partition", MARKED))
    return network


def sample(session, sweeps=20):
    return sample_freely(session.runner, sweeps)


def drawn(view, condition=lambda: True):
    def frame():
        view.session.collect()
        view.refresh()
        return not view.session.jobs and condition()

    until(frame)
    return view


def choose(box, title, role):
    place = [usable.title for usable in drawn(box).listed].index(title)
    box.ticks._handle_msg([place, role and box.listed[place].roles.index(role)])
    return {tick["title"]: tick for tick in json.loads(drawn(box).ticks.content)["ticks"]}


@pytest.mark.parametrize("model", ["dc", "nested-dc", "assortative", "values-only"])
def test_the_search_the_chains_the_posterior_and_the_code_all_take_the_uses(
    session, marked, model, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    session.open(marked, model=model, **ALL)
    snapshot = sample(session)
    best, posterior = snapshot.best, posterior_of(snapshot)
    for levels, entropy in ((best.levels, best.entropy), (snapshot.partition.levels, snapshot.partition.entropy)):
        assert entropy == pytest.approx(sbmviz.entropy(marked, list(levels), model, **ALL))
    assert posterior.entropy == pytest.approx(sbmviz.entropy(marked, posterior.levels, model, **ALL))
    names = {}
    exec(script(best).code, names)
    assert names["result"].entropy == pytest.approx(best.entropy)


def test_a_change_of_uses_drops_the_best_and_another_network_clears_them(session, marked):
    session.open(marked, covariates="weight")
    first = sample(session)
    assert nmi(first.best.labels, marked.attributes["planted"]) > 0.9
    session.configure(covariates={"weight": "rank-normal"}, beta=2)
    assert session.snapshot.run == first.run
    session.configure(covariates={"weight": "normal"})
    assert (session.snapshot.best, session.snapshot.curves) == (None, ())
    session.configure(model="values-only")
    session.open(LESMIS)
    assert (session.settings.inputs, session.settings.model, session.notice) == ({}, "dc", None)
    session.open(DAVIS)
    assert session.settings.inputs == {"types": "side"}


def test_saved_results_bring_their_uses(session):
    options = {"types": "side", "n_groups": {"woman": 2, "event": 3}, "seed": 0}
    chain = sbmviz.Chain(DAVIS, **options)
    chain.save(saved := io.BytesIO())
    session.open(sbmviz.load(saved.getvalue()))
    assert session.settings.n_groups == options["n_groups"]
    assert drawn(StartChoice(session)).widgets["n_groups"].value == 5
    snapshot = sample(session)
    assert chain.run(snapshot.sweeps).entropy[-1] == pytest.approx(snapshot.entropy)
    assert session.configure(types=None) and session.settings.n_groups is None


def test_explore_takes_the_options_and_those_of_a_result(marked):
    fit = sbmviz.fit(marked, layers=False, seed=0)
    posterior = sbmviz.sample(marked, layers=False, sweeps=20, chains=2, seed=0)
    weighted = {"covariates": {"weight": "rank-normal"}}
    cases = [("davis", {}, {"types": "side"}), (fit, {}, weighted), (posterior, {}, weighted)]
    cases += [(fit, {"layers": "layer"}, weighted | {"layers": "layer"})]
    cases += [(marked, BARE | {"pins": fit}, {"pins": dict(enumerate(fit.labels.tolist()))})]
    for source, options, inputs in cases:
        app = sbmviz.explore(source, seed=0, **options)
        app.start()
        until(lambda app=app: app._session.snapshot.sweeps)
        app.close()
        result = app.result()
        assert app._session.settings.inputs == inputs
        assert result.entropy == pytest.approx(sbmviz.entropy(result.network, result.labels, **BARE | inputs))
    with pytest.raises(ValueError, match="no edge column"):
        sbmviz.explore(marked, covariates="wieght")
    with pytest.raises(ValueError, match="cannot take covariates"):
        serve(marked, port=0, show=False, model="karrer-newman", covariates="weight")


def test_only_a_run_with_uses_asks_for_the_further_kernels(session, monkeypatch):
    asked, ready = set(), compiler.ready
    monkeypatch.setattr(
        compiler, "ready", lambda *given, extended: asked.add(extended) or ready(*given, extended=extended)
    )
    sample(session)
    assert asked == {False}
    session.configure(metadata="conference")
    sample(session)
    assert asked == {False, True}
    monkeypatch.setattr(status, "is_compiled", lambda extended=False: not extended)
    assert "Compiling more of the engine" in drawn(status.StatusView(session)).layout.object
    session.configure(metadata=None)
    assert "Press Run" in drawn(status.StatusView(session)).layout.object


@pytest.mark.parametrize("model", ["dc", "nested-dc"])
def test_a_pin_goes_on_from_the_partition_on_show(session, model):
    session.configure(model=model)
    before = sample(session).partition.groups[0]
    mate, stranger = np.flatnonzero(before == before[0])[1], np.flatnonzero(before != before[0])[0]
    for node, label in ((0, "A"), (stranger, "A"), (mate, "B")):
        assert session.configure(pins=with_pin(session.snapshot.inputs, int(node), label))
    assert session.runner.wait(120)
    snapshot = session.snapshot
    after = snapshot.partition.groups[0]
    assert (snapshot.phase, snapshot.sweeps, snapshot.curves) == ("sampling", 0, ())
    assert after[0] == after[stranger] != after[mate]
    assert 1 <= np.count_nonzero(after != before) <= 2
    assert pins_by_node(snapshot.inputs) == {0: "A", stranger: "A", mate: "B"} and unused_label(snapshot.inputs) == "C"
    groups = sample(session, 200).partition.groups[0]
    assert groups[0] == groups[stranger] != groups[mate]


def test_a_pin_that_upsets_a_fixed_number_of_groups_searches_again(session):
    session.configure(n_groups=2)
    groups = sample(session).partition.groups[0]
    pair = session.network.names[groups == groups[0]][:2].tolist()
    session.configure(pins=dict(zip(pair, "AB", strict=True)))
    assert session.snapshot.partition is None
    assert sample(session).n_groups == 2


def test_each_column_is_offered_in_the_roles_that_it_can_play():
    on_edges = {"same": [1] * 4, "kind": list("abab"), "rating": [-1, 2, 0, 3], "size": [0.5, 1, 2, np.nan]}
    on_nodes = {"side": list("xyxy"), "known": ["l", None, None, "r"], "label": list("abcd"), "age": [1, 2, 3, 4.5]}
    network = sbmviz.Network.from_edges([(0, 1), (1, 2), (2, 3), (3, 0)], edge_attributes=on_edges, attributes=on_nodes)
    offered = {each.title: [role.family or role.option for role in each.roles] for each in inventory(network, {})}
    assert offered == {
        "kind": ["layers"],
        "rating": ["rank-normal", "normal", "layers"],
        "sign(rating)": ["layers"],
        "size": ["rank-normal", "normal", "log-normal", "exponential", "layers"],
        "side": ["types", "metadata"],
        "known": ["metadata", "pins"],
        "age": ["metadata", "types"],
    }
    assert "label" in [each.title for each in inventory(network, {"pins": "label"})]


def test_a_tick_takes_the_place_of_whatever_would_count_twice(session, marked):
    session.open(marked)
    box = ModelInputsView(session)
    choose(box, "layer", Role("layers"))
    assert choose(box, "weight", Role("covariates", "normal"))["weight"]["role"] == 1
    assert session.settings.inputs == {"covariates": {"weight": "normal"}, "layers": "layer"}
    ticks = choose(box, "sign(weight)", Role("layers"))
    assert session.settings.inputs == {"layers": "sign(weight)"}
    assert [title for title, tick in ticks.items() if tick["role"] is not None] == ["signs of weight"]


def test_a_model_that_cannot_take_what_was_recognised_goes_without_it(session, marked):
    session.open(marked)
    ticked, models = session.settings.inputs, drawn(ModelChoice(session))
    models.widgets["model"].value = "karrer-newman"
    assert (session.settings.model, session.settings.inputs) == ("karrer-newman", {})
    assert "cannot use weights" in session.notice.text
    models.widgets["model"].value = "plain"
    assert session.settings.inputs == ticked and "covariates" in ticked


def test_a_model_that_cannot_take_a_tick_says_so_and_nothing_is_lost(session, marked):
    session.open(sbmviz.Network.from_edges(marked.edges, edge_attributes=marked.edge_attributes), covariates="weight")
    best, models, box = sample(session).best, drawn(ModelChoice(session)), ModelInputsView(session)
    models.widgets["model"].value = "karrer-newman"
    assert "“Karrer-Newman” cannot use weights" in session.notice.text
    assert (drawn(models).widgets["model"].value, session.snapshot.best) == ("dc", best)
    session.configure(model="values-only")
    choose(box, "weight", None)
    assert (session.settings.model, session.settings.inputs) == ("dc", {})
    session.configure(model="karrer-newman")
    assert choose(box, "layer", Role("layers"))["layer"]["role"] is None
    assert "cannot use layers" in session.notice.text


def test_the_box_says_which_column_helped_and_measures_once(session, marked):
    session.open(marked, covariates="weight", layers="layer")
    box = drawn(ModelInputsView(session))
    assert "After the search" in box.gains.layout.value
    best = sample(session).best
    drawn(box, lambda: "nats" in box.gains.layout.value)
    found = box.gains.found
    gains = found.result.gains
    assert found.result is best and gains == replace(best).gains and gains["weight"] > 100 > 3 > gains["layer"]
    assert "'weight' helped" in box.gains.layout.value and "nothing" in box.gains.layout.value
    sample(session, session.snapshot.sweeps + 100)
    assert drawn(box).gains.found is found
    session.configure(covariates=None, layers=None)
    assert not drawn(box).gains.layout.visible


def test_a_first_run_uses_what_was_recognised_unless_told_otherwise():
    sources, targets = np.triu_indices(8, 1)
    columns = {"source": sources, "target": targets, "weight": np.arange(1.0, 29), "note": list("ab") * 14}
    complete = sbmviz.read_network(pd.DataFrame(columns))

    def first(model=None, **inputs):
        app = sbmviz.explore(complete, model=model, **inputs)
        app.close()
        return app._session.settings.model, list(app._session.settings.inputs)

    assert first() == ("values-only", ["covariates"])
    assert first("plain") == ("plain", ["covariates"])
    assert first("karrer-newman") == ("karrer-newman", [])
    assert first(layers="note", covariates=False) == ("dc", ["layers"])
