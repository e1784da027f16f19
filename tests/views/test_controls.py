"""The whole screen without a browser, worked through its widgets."""

import random
import subprocess
import sys

import numpy as np
import panel as pn
import pytest

import sbmviz
from looking import matrix_images
from sbm_engine.compiling import compile_kernels
from sbm_engine.models.catalog import MODELS
from sbm_engine.moves.catalog import MOVES
from sbmviz.inference.planning import methods_for
from sbmviz.live.running import run as run_module
from sbmviz.views.app import VIEWS
from sbmviz.views.plots.traces import MOST_LEVELS
from sbmviz.views.shell.screen import Screen
from sbmviz.views.widgets import Checkbox, Slider
from waiting import own_threads, step_to, until

SMALL = ("karate", "dolphins", "football", "serengeti", "celegans", "lesmis", "davis")
AWKWARD = {
    "no nodes": ([], 0),
    "one node": ([], 1),
    "no edges": ([], 30),
    "only loops": ([(node, node) for node in range(5)], 5),
    "a star": ([(0, leaf) for leaf in range(1, 20)], 20),
}


@pytest.fixture
def screen(session, monkeypatch):
    # Compiling logs a notice, and the tests want an empty log.
    compile_kernels(extended=True)
    monkeypatch.setattr(run_module, "ROUND_SECONDS", 0)
    built = Screen(session)
    built.refresh()
    return built


def frame(screen):
    """Draw, and return a snapshot that is no newer than what was drawn."""
    screen.session.collect()
    snapshot = screen.session.snapshot
    screen.refresh()
    return snapshot


def widget(screen, label):
    return next(one for one in screen.layout.select() if getattr(one, "label", None) == label)


def settle(screen, sweeps=5):
    step_to(screen.session.runner, sweeps)
    screen.tabs["explore"].views["hierarchy"].pace = 0
    return frame(screen)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_a_random_walk_over_the_controls(screen, seed, caplog):
    session, chance, explore = screen.session, random.Random(), screen.tabs["explore"]
    sliders = [slider for slider in screen.layout.select(Slider) if slider.label != "Speed"]
    lists = [one for one in explore.layout.select(pn.widgets.Select) if one.label != "Network"]

    def drag():
        slider = chance.choice(sliders)
        slider.index = chance.choice([0, len(slider.texts) - 1, chance.randrange(len(slider.texts))])

    def choose():
        chosen = chance.choice(lists)
        chosen.value = chance.choice(chosen.values)

    def zero_propensities():
        for label in ("Single node", "Merge", "Split", "Merge-split"):
            widget(screen, label).index = 0

    def tick():
        box = chance.choice(screen.layout.select(Checkbox))
        box.value = not box.value

    def use():
        box = explore.views["use"]
        roles = [(place, role) for place, each in enumerate(box.listed) for role in range(len(each.roles))]
        box.choose(*chance.choice([(0, None), *roles[:3]]))

    def pin():
        choice = explore.views["network"].pictures["network"].pin
        session.focus.point_at(session.snapshot, chance.randrange(session.network.n_nodes))
        frame(screen)
        choice.layout.value = chance.choice(choice.layout.values)

    def caught_up(before):
        now = session.snapshot
        return now is not before and now.partition is not None and now.settings is session.settings

    actions = [
        *[drag, choose, session.start] * 3,
        *[tick, use, use, pin],
        zero_propensities,
        lambda: setattr(widget(screen, "Network"), "value", chance.choice(SMALL)),
        lambda: setattr(widget(screen, "Fixed groups B"), "value", chance.choice([None, None, 1, 4, 1000])),
        lambda: session.pick(chance.randrange(4)),
        *(session.runner.reset, session.runner.step, session.runner.search_again),
    ]
    checked = 0
    for turn in range(150):
        # What a list offers can depend on how far the run has got, and that must not change the later turns.
        chance.seed(f"{seed} {turn}")
        chance.choice(actions)()
        before = session.snapshot
        until(lambda before=before: caught_up(before) or not session.runner.busy)
        snapshot = frame(screen)
        assert not snapshot.error
        assert snapshot.run >= before.run
        assert any(getattr(session.settings, move) for move in MOVES)
        assert widget(screen, "Model").value == session.settings.model == snapshot.settings.model
        if session.snapshot.partition is snapshot.partition:
            drawn = len(explore.views["network"].pictures["network"].sources["nodes"].data["x"])
            assert drawn in (0, snapshot.network.n_nodes)
            assert len(matrix_images(explore.views["matrix"])) == (snapshot.partition is not None)
        if snapshot.partition is not None:
            levels, model = list(snapshot.partition.levels), snapshot.settings.model
            inputs = snapshot.settings.inputs
            recount = sbmviz.entropy(snapshot.network, levels if MODELS[model].nested else levels[0], model, **inputs)
            assert snapshot.partition.entropy == pytest.approx(recount)
            checked += 1
    session.close()
    until(lambda: not own_threads())
    assert checked > 30
    assert not caplog.records


@pytest.mark.slow
@pytest.mark.parametrize("model", ["dc", "nested-dc", "karrer-newman"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_networks_are_drawn_or_refused_in_words(screen, name, model, caplog):
    network = sbmviz.Network.from_edges(*AWKWARD[name])
    try:
        screen.session.open(network, model=model)
    except ValueError as error:
        assert "no nodes" in str(error)
        return
    snapshot = settle(screen)
    assert snapshot.sweeps >= 5 or "no nodes" in snapshot.error
    assert not caplog.records


def test_plain_choices_lead_to_models_and_each_model_offers_its_own_methods(screen):
    widget(screen, "Hierarchy").value = True
    widget(screen, "Correct for degree").value = False
    assert screen.session.settings.model == "nested-plain"
    frame(screen)
    for name, model in MODELS.items():
        widget(screen, "Model").value = name
        frame(screen)
        # A model of values is refused on this bare network, and the last one stays.
        assert (screen.session.settings.model == name) != model.needs_values
        assert widget(screen, "Search method").values == methods_for(screen.session.settings.model)
        assert widget(screen, "Choose B by").visible == model.needs_groups
        assert widget(screen, "Hierarchy").value == model.nested


def test_a_refused_choice_springs_back_with_its_reason(screen):
    screen.session.open(sbmviz.datasets.load("celegans"))
    widget(screen, "Model").value = "icl-uniform"
    frame(screen)
    assert widget(screen, "Model").value == "dc"
    assert "tick “Drop self-loops and repeats” under Data" in screen.session.notice.text


def test_a_hierarchy_has_rings_levels_and_a_trace_for_each(screen):
    screen.session.open(sbmviz.datasets.load("celegans"), model="nested-dc", seed=0)
    snapshot, explore = settle(screen), screen.tabs["explore"]
    depth = len(snapshot.partition.groups) - 1
    assert depth >= 2
    assert set(explore.views["hierarchy"].wedges.data["level"]) == set(range(depth))
    # The highest levels come and go, so only those that mostly hold several groups get a line.
    lasting = [series for series in snapshot.traces[0].level_groups.T if np.median(series) > 1]
    assert len(lasting) >= 2
    lines = explore.views["effective_groups"].lines.data["ys"]
    for drawn, series in zip(lines, lasting[: MOST_LEVELS + 1], strict=False):
        np.testing.assert_allclose(drawn, series, rtol=1e-6)
    assert len(lines) >= min(len(lasting), MOST_LEVELS + 1)
    widget(screen, "Level").value = 1
    upper = set(snapshot.partition.groups[1])
    # Large pictures pace themselves, so the change may take more than one frame.
    nodes = explore.views["network"].pictures["network"].sources["nodes"]
    until(lambda: frame(screen) and set(nodes.data["group"]) == upper)
    until(lambda: frame(screen) and len(matrix_images(explore.views["matrix"])[0]) == len(upper))


def test_a_control_says_when_it_has_no_effect(screen):
    assert widget(screen, "Merge ratio").note == ""
    settle(screen)
    assert widget(screen, "Merge ratio").note == "idle while sampling"


def test_the_widget_runs_in_the_background_and_each_view_stands_alone():
    app = sbmviz.explore(sbmviz.datasets.load("football").to_networkx(), seed=0)
    with pytest.raises(ValueError, match="Nothing has run"):
        app.result()
    app.start()
    until(lambda: app.result().n_groups < 15)
    for name in VIEWS:
        assert app.view(name).get_root().references()
    app.close()
    fit = app.result()
    assert fit.entropy == pytest.approx(sbmviz.entropy(fit.network, fit.labels))
    until(lambda: not own_threads())


def test_jobs_call_back_report_errors_and_can_be_left(session):
    def endless(job):
        while True:
            job.progress(0.5)

    results = []
    jobs = [session.background(work, results.append) for work in (lambda _: 7, lambda _: int("x"), endless)]
    jobs[2].cancel()
    assert all(job.wait(60) for job in jobs)
    session.collect()
    assert results == [7]
    assert "invalid literal" in session.notice.text


@pytest.mark.slow
def test_every_component_exists_before_the_widget_appears():
    code = """
import pkgutil, importlib, sbmviz.views
from panel.custom import JSComponent
sbmviz.explore("karate").__panel__()
before = set(JSComponent.__subclasses__())
for module in pkgutil.walk_packages(sbmviz.views.__path__, "sbmviz.views."):
    importlib.import_module(module.name)
print(len(before) > 10, set(JSComponent.__subclasses__()) - before)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "True set()\n"
