import base64
import io
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbmviz.dynamic.tab import DynamicTab
from sbmviz.live.intake.origins import file_stem, script
from sbmviz.live.results.downloads import OFFERS, offers_for
from sbmviz.live.running.settings import RunSettings
from sbmviz.overlapping.tab import OverlapTab
from sbmviz.views.tabs.data import download_list
from sbmviz.views.tabs.data.download import DownloadTab
from waiting import sample_freely

SIGNS = {
    "csv": b",",
    "xlsx": b"PK",
    "sbm": b"PK",
    "png": b"PNG",
    "svg": b"<svg",
    "pdf": b"%PDF",
    "html": b"<html",
    "graphml": b"<graphml",
    "gexf": b"<gexf",
}


@pytest.fixture
def fetch(settle, monkeypatch):
    """Presses a button of a tab, and fetches the pieces as the browser does."""
    monkeypatch.setattr(download_list, "PIECE_BYTES", 1000)

    def fetch(tab, name, format):
        messages = []
        monkeypatch.setattr(tab.files, "_send_msg", messages.append)
        tab.files._handle_msg(["make", name, format])
        settle(tab)
        assert tab.session.notice is None
        assert name in tab.files.ready
        while not messages[-1][2]:
            tab.files._handle_msg(["more", messages[-1][0]])
        return b"".join(base64.b64decode(piece) for _, piece, _ in messages)

    return fetch


@pytest.fixture
def download(sampled, fetch):
    return partial(fetch, DownloadTab(sampled))


def test_nothing_is_on_offer_before_a_run(session):
    tab = DownloadTab(session)
    tab.refresh()
    assert tab.files.ready == []
    assert 'sbmviz.datasets.load("football")' in tab.code.code


@pytest.mark.slow
def test_every_button_gives_a_file_of_its_kind(download):
    for name, offer in OFFERS.items():
        for format in offer.formats:
            assert SIGNS[format] in download(name, format)[:500], (name, format)


@pytest.mark.parametrize("kind", [OverlapTab, DynamicTab])
def test_the_tabs_of_overlap_and_time_give_each_of_their_files(session, fetch, kind):
    network = sbmviz.Network.from_edges([(0, 1), (1, 2), (2, 0), (2, 3)] * 2, edge_attributes={"t": [0] * 4 + [1] * 4})
    overlap = kind is OverlapTab
    session.open(sbmviz.fit_overlapping(network, 2, seed=0) if overlap else sbmviz.fit_dynamic(network, "t", seed=0))
    tab = kind(session)
    tab.refresh()
    for name, offer in offers_for(tab.result).items():
        format = offer.formats[0]
        assert SIGNS[format] in fetch(tab, name, format)[:500], name
    assert tab.files.ready == ["nodes", "groups", "edges" if overlap else "flow", "network", "graph", "report", "fit"]


def test_the_overlap_tab_uses_recognised_weights_and_says_so(session, settle):
    lesmis = sbmviz.datasets.load("lesmis")
    session.open(
        sbmviz.read_network(pd.DataFrame(lesmis.edges, columns=["source", "target"]).join(lesmis.edge_attributes))
    )
    tab = OverlapTab(session)
    tab.toggle()
    settle(tab)
    same = sbmviz.fit_overlapping(session.network, seed=tab.result.settings["seed"])
    assert tab.result.settings["covariates"] == "weight" and (tab.result.memberships == same.memberships).all()
    assert tab.caption.value.endswith(f"The fit uses {same.data_used}.")


@pytest.mark.slow
def test_the_files_hold_the_result(sampled, download):
    fit = sampled.result()
    assert pd.read_excel(io.BytesIO(download("nodes", "xlsx")))["group"].tolist() == fit.labels.tolist()
    assert np.array_equal(pd.read_csv(io.BytesIO(download("blocks", "csv")), index_col=0), fit.block_matrix())
    graph = nx.read_graphml(io.BytesIO(download("graph", "graphml")))
    assert [group for _, group in graph.nodes(data="group")] == fit.labels.tolist()
    assert np.array_equal(sbmviz.load(download("fit", "sbm")).labels, fit.labels)
    assert sbmviz.load(download("chain", "sbm")).sweeps == sampled.snapshot.sweeps


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"model": "karrer-newman", "criterion": "bic"}, {"start": "one", "beta": 2}])
def test_the_code_repeats_the_run(session, changes):
    session.open(sbmviz.datasets.load("dolphins"), speed=500, **changes)
    sample_freely(session.runner, 6)
    names = {}
    exec(script(session.network, session.settings).replace("run(1000)", f"run({session.snapshot.sweeps})"), names)
    assert np.array_equal(names["chain"].labels, session.runner.call(lambda chains: chains[0].labels).result())


def test_the_code_for_several_chains_samples_the_posterior():
    names = {}
    exec(script(sbmviz.datasets.load("karate"), RunSettings(chains=2, seed=0)), names)
    assert len(names["posterior"].sweeps) == 2


def test_the_code_reads_an_upload_as_it_was_read_and_changed(session, data_tab, tmp_path, monkeypatch):
    name, data = "it's odd.csv", b"from,to\na,b\nb,c\nb,c\nd,e\n"
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(data)
    data_tab.drop(name, data)
    data_tab.upload.widgets["largest_component"].value = True
    data_tab.ready()
    data_tab.upload.file._handle_msg(["remove", 2])
    data_tab.ready()
    data_tab.upload.widgets["simplify"].value = True
    names = {}
    exec(script(data_tab.ready().network, session.settings), names)
    assert names["net"].summary == "3 nodes, 2 undirected edges"


def test_a_network_of_unknown_origin_is_taken_from_its_saved_fit():
    network = sbmviz.Network.from_edges([[0, 1]], title="../My <b>net.csv.gz")
    assert file_stem(network) == "my-b-net"
    assert 'sbmviz.load("my-b-net-fit.sbm").network' in script(network, RunSettings())
