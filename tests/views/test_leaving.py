"""What stays in memory after an explorer is closed, or a visitor has left."""

import gc
import weakref

import panel as pn
import pytest
from bokeh.document import Document
from pyviz_comms import Comm

import sbmviz
from sbmviz.views.app import VIEWS
from sbmviz.views.session import Session
from sbmviz.views.shell import visitors
from waiting import until

SHOWN = {
    "the dashboard": pn.panel,
    "one view": lambda app: app.view("network"),
    "every view, in a layout of one's own": lambda app: pn.Column(*map(app.view, VIEWS)),
}


@pytest.mark.parametrize("show", SHOWN.values(), ids=SHOWN)
def test_a_closed_explorer_is_freed_though_its_output_stays(show):
    app = sbmviz.explore(sbmviz.generators.planted_partition(60, 2, seed=0), seed=0)
    shown = show(app)
    shown._render_model(document := Document(), Comm())
    document.to_json()
    app.start()
    app.result()
    app.close()
    late = app.view("matrix")
    assert len(app.result().labels) == 60
    session, network = weakref.ref(app._session), weakref.ref(app._session.network)
    del app
    until(lambda: gc.collect() is not None and session() is None and network() is None)
    for layout in (shown, late):
        assert any("is closed" in str(getattr(part, "value", "")) for part in layout.select())


@pytest.mark.parametrize(("most", "size", "left"), [(3, 10_000, "cde"), (40, 250, "de"), (40, 1, "e")])
def test_the_runs_that_have_waited_longest_make_room(most, size, left, monkeypatch):
    karate = sbmviz.datasets.load("karate")
    everyone = {token: visitors.Visitor(Session(karate), None) for token in "abcde"}
    monkeypatch.setattr(visitors, "visitors", dict(everyone))
    monkeypatch.setattr(visitors, "MOST_KEPT_SIZE", size)
    for token in "bcde":
        visitors._give_up_place(everyone[token], most)
    assert list(visitors.visitors) == ["a", *left]
    assert [token for token, visitor in everyone.items() if not visitor.session.closed] == ["a", *left]
    assert visitors.count() == 1
