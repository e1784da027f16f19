import base64
import io

import numpy as np
import pytest

import sbmviz
from sbmviz.live.intake.origins import as_read
from sbmviz.live.intake.uploads import Arrival
from sbmviz.storage import limits

EDGES = b"from,to,via,weight\na,b,x,2\nb,c,x,3\nc,a,y,1\nc,c,y,1\nd,e,z,1\n"


def encoded(data):
    return base64.b64encode(data).decode()


def saved(result):
    result.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_pieces_make_the_file_and_its_name_loses_any_folder():
    arrival = Arrival("../up\\edges.csv", 5)
    assert arrival.add(0, encoded(b"ab\xff")) is None
    upload = arrival.add(3, encoded(b"\x00c"))
    assert (upload.name, upload.data) == ("edges.csv", b"ab\xff\x00c")


@pytest.mark.parametrize(("offset", "piece"), [(0, encoded(b"too long")), (1, encoded(b"a")), (0, "***"), (0, None)])
def test_a_file_is_held_to_what_it_announced(offset, piece):
    with pytest.raises(ValueError, match="did not arrive as announced"):
        Arrival("edges.csv", 4).add(offset, piece)


def test_a_file_over_the_limit_is_refused_and_the_last_one_stays(session, data_tab, monkeypatch):
    first = data_tab.drop("edges.csv", EDGES)
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 1024)
    assert data_tab.drop("large.csv", b"a,b\n" * 1000) is first
    assert "over the limit of 1 kB" in session.notice.text
    assert session.network is first.network


def test_an_upload_is_put_to_use_at_once_if_no_result_is_lost(session, data_tab):
    candidate = data_tab.drop("edges.csv", EDGES)
    assert session.network is candidate.network
    assert data_tab.preview.use.label == "Find its groups"


def test_a_doubt_is_shown_with_a_button_that_settles_it(data_tab):
    assert data_tab.drop("typed.csv", b"from,to\nAnn,Bo\nann,<b>Cy\n").network.n_nodes == 4
    ((text, merge),) = data_tab.preview.doubts
    assert "Kept apart 1 name" in text.object and merge.label == "Merge them"
    merge.clicks += 1
    assert data_tab.ready().network.n_nodes == 3 and not data_tab.preview.doubts.visible


@pytest.mark.slow
def test_an_upload_waits_for_the_button_if_there_is_a_result(sampled, data_tab):
    before = sampled.snapshot
    candidate = data_tab.drop("edges.csv", EDGES)
    assert sampled.snapshot is before
    data_tab.use()
    data_tab.ready()
    assert sampled.network is candidate.network


@pytest.mark.parametrize(
    ("name", "data"),
    [("empty.csv", b""), ("noise.bin", bytes(range(256))), ("cut.sbm", b"PK\x03\x04"), ("cut.graphml", b"<graphml><")],
)
def test_a_failed_upload_changes_nothing(session, data_tab, name, data):
    before = session.snapshot
    assert data_tab.drop(name, data).error
    assert data_tab.preview.use.disabled
    data_tab.use()
    data_tab.ready()
    assert session.snapshot is before


def test_each_control_reaches_the_reader(data_tab):
    widgets = data_tab.upload.widgets
    assert data_tab.drop("edges.csv", EDGES).network.summary == "5 nodes, 5 undirected edges"
    for name, value, summary in [
        ("directed", True, "5 nodes, 5 directed edges"),
        ("weights", widgets["weights"].options["“weight”"], "5 nodes, 8 directed edges"),
        ("simplify", True, "5 nodes, 4 directed edges"),
        ("largest_component", True, "3 nodes, 3 directed edges"),
        ("simplify", False, "3 nodes, 7 directed edges"),
        ("directed", False, "3 nodes, 7 undirected edges"),
    ]:
        widgets[name].value = value
        assert data_tab.ready().network.summary == summary
    widgets["target"].value = widgets["target"].options["“via”"]
    assert data_tab.ready().reading.endpoints == ("from", "via")
    widgets["source"].value = widgets["source"].options["“via”"]
    assert data_tab.ready().reading.endpoints == ("via", "from")
    assert data_tab.drop("again.csv", EDGES).network.summary == "5 nodes, 5 undirected edges"
    assert not widgets["largest_component"].value


def test_a_refused_option_can_be_taken_back(data_tab):
    weights = data_tab.upload.widgets["weights"]
    data_tab.drop("edges.csv", b"from,to,weight\na,b,0.5\nb,c,2\n")
    weights.value = weights.options["“weight”"]
    assert data_tab.ready().error
    weights.value = weights.options["Nothing"]
    assert data_tab.ready().network.n_edges == 2


def test_a_second_table_adds_attributes(data_tab):
    data_tab.drop("edges.csv", EDGES)
    network = data_tab.drop("nodes.csv", b"name,team\ne,5\nd,4\nc,3\nb,2\na,1\n", data_tab.upload.nodes).network
    assert dict(zip(network.names, network.attributes["team"], strict=True)) == {"a": 1, "b": 2, "c": 3, "d": 4, "e": 5}


def test_the_network_in_use_can_be_cut_down(session, data_tab):
    session.open(sbmviz.datasets.load("netscience"))
    data_tab.ready()
    data_tab.upload.widgets["largest_component"].value = True
    assert data_tab.ready().network.n_nodes == 379
    assert session.network.n_nodes == 1589
    data_tab.use()
    assert data_tab.ready().network is session.network
    assert session.network.n_nodes == 379


def test_a_saved_chain_goes_on_exactly(session, data_tab):
    chain = sbmviz.Chain(sbmviz.datasets.load("dolphins"), model="plain", start="random", beta=0.5, seed=3)
    chain.run(7)
    data_tab.drop("chain.sbm", saved(chain))
    for _ in range(3):
        session.runner.step()
    assert session.runner.wait(60)
    chain.run(3)
    assert (session.settings.model, session.settings.beta) == ("plain", 0.5)
    assert np.array_equal(session.runner.call(lambda chains: chains[0].labels).result(), chain.labels)


@pytest.mark.parametrize("kind", ["fit", "posterior"])
def test_sampling_starts_from_a_saved_result(session, data_tab, kind):
    network = sbmviz.datasets.load("dolphins")
    if kind == "fit":
        result = sbmviz.fit(network, model="karrer-newman", n_groups=3, seed=0)
    else:
        result = sbmviz.sample(network, chains=2, sweeps=20, seed=0)
    data_tab.drop("saved.sbm", saved(result))
    assert session.runner.wait(60)
    assert session.snapshot.entropy == pytest.approx(result.entropy)
    assert session.settings.n_groups == (3 if kind == "fit" else None)


def test_an_unclear_file_offers_its_readings(session, data_tab):
    before = session.network
    rows = "".join(f"L{at % 2},{90 + at % 2},n{at % 7},n{(3 * at + 1) % 7}\n" for at in range(12))
    candidate = data_tab.drop("routes.csv", rows.encode())
    assert session.network is before and candidate.answers[0].network.n_nodes == 7
    assert candidate.answers[0].positions.shape == (7, 2)
    data_tab.preview.answers[0][-1].clicks += 1
    assert data_tab.ready().network is session.network and as_read(session.network).n_edges == 12
    assert data_tab.upload.widgets["source"].value == 2 and not data_tab.preview.answers.visible


def test_a_table_of_nodes_can_join_the_network_in_use(session, data_tab):
    data_tab.drop("edges.csv", EDGES)
    candidate = data_tab.drop("people.csv", b"name,sex,age\na,f,30\nb,m,41\nc,f,25\nd,f,52\ne,m,33\n")
    place = [answer.choice.options for answer in candidate.answers].index(None)
    data_tab.preview.answers[place][-1].clicks += 1
    assert data_tab.ready().network.attributes["age"].tolist() == [30, 41, 25, 52, 33]
