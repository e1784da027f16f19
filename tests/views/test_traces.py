"""What the axes of the traces hold, their marks, and the search's best."""

import holoviews as hv
import numpy as np
import pytest

import sbmviz
from sbmviz.pictures.series import Line, SearchCurve, settled_span
from sbmviz.views.plots.traces import CurvesView, EntropyView, GroupsView
from waiting import until

SWEEPS = np.arange(200)


def chain(start, level):
    return Line(SWEEPS, np.where(SWEEPS < 15, start, level + SWEEPS % 5), "")


def test_the_axis_leaves_out_starts_but_not_a_stuck_chain():
    assert settled_span([chain(2500, 100), chain(1, 102)]) == (100, 106)
    assert settled_span([chain(2500, 100), chain(2500, 700)]) == (100, 704)


def test_the_axis_holds_a_steady_fall_a_few_steps_and_the_level_before_a_change():
    assert settled_span([Line(SWEEPS, 200 - SWEEPS, "")]) == (1, 200)
    assert settled_span([Line(SWEEPS[:3], np.array([900, 101, 100]), "")]) == (100, 900)
    melted = Line(SWEEPS, chain(2500, 100).y + 400 * (SWEEPS > 60), "")
    assert settled_span([melted], changed_at=60) == (100, 504)


def run(session, sweeps, **options):
    session.open(sbmviz.datasets.load("football"), seed=1, **options)
    session.start()
    until(lambda: session.snapshot.sweeps > sweeps)
    session.pause()
    assert session.runner.wait(60)
    return session.snapshot


def test_four_starts_do_not_flatten_the_cards(session):
    run(session, 1500, chains=4, speed=1000)
    for view in (EntropyView(session), GroupsView(session)):
        view.refresh()
        traces, (low, high) = view.lines.data["ys"][:4], view.span.data["y"]
        assert high - low < np.ptp(np.concatenate(traces)) / 3
        assert all(low <= trace[-1] <= high for trace in traces)


def test_a_start_does_not_flatten_the_picture():
    chain = sbmviz.Chain(sbmviz.datasets.load("football"), start="singletons", seed=0)
    entropy = chain.run(1000).entropy
    axis = hv.render(chain.plot.trace(), backend="bokeh").y_range
    assert axis.start < entropy[500:].min() < entropy[500:].max() < axis.end < entropy.min() + np.ptp(entropy) / 5


@pytest.mark.parametrize("model", ["dc", "nested-dc"])
@pytest.mark.parametrize("fixed", [None, 4])
def test_the_search_marks_and_numbers_its_answer(session, model, fixed):
    snapshot, view = run(session, 0, model=model, n_groups=fixed), CurvesView(session)
    view.refresh()
    fit = sbmviz.fit(snapshot.network, model, n_groups=fixed, seed=1)
    assert (*view.bests.data["x"], *view.bests.data["y"]) == pytest.approx((fit.n_groups, fit.entropy))
    assert f"{fit.entropy:,.1f} at B = {fit.n_groups}" in view._caption.object
    dot = list(fit.plot.curve())[-1]
    assert dot.label == f"{'Fixed' if fixed else 'Chosen'}: {fit.n_groups} groups, {fit.entropy:,.1f}"
    assert dot.array().tolist() == [[fit.n_groups, fit.entropy]]


def test_a_search_has_no_best_before_it_reaches_the_fixed_number():
    assert SearchCurve((10, 20), (5.0, 9.0), ((), ()), (1.5,)).best(4) is None
