"""A new task is a folder, here by_degree/, and one line that makes its function public."""

import importlib
import io
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import pytest

import sbmviz
from sbmviz.cli import main
from sbmviz.tasks import tasks
from sbmviz.views import tabs
from sbmviz.views.tabs.data.download import DownloadTab
from waiting import until


@pytest.fixture(autouse=True)
def installed(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sbmviz, "__path__", [*sbmviz.__path__, str(Path(__file__).parent)])
    monkeypatch.setitem(vars(sbmviz), "find_hubs", resolve_name("sbmviz.by_degree.result:find_hubs"))
    tasks.cache_clear()
    yield
    monkeypatch.undo()
    tasks.cache_clear()
    importlib.reload(tabs)


def test_it_gets_a_command_with_every_export_and_a_loader(capsys):
    files = ["a.sbm", "a.csv", "a.gexf", "a.svg", "a.html"]
    assert main(["hubs", "karate", "--least", "10", *(f"--output={name}" for name in files)]) == 0
    assert "Hubs: 4" in capsys.readouterr().err
    assert pd.read_csv("a.csv")["group"].sum() == 4 and sbmviz.load("a.sbm").facts() == {"Hubs": "4"}
    assert sbmviz.read_network("a.gexf").attributes["group"].sum() == 4
    report = Path("a.html").read_text("utf-8")
    assert "Hubs in the network" in report and "hubs = sbmviz.find_hubs(net, least=10)" in report


def test_its_generated_code_runs():
    exec(sbmviz.export.python_code(dataset="karate", hubs={"least": 10}), names := {})
    assert names["hubs"].facts() == {"Hubs": "4"}


def test_it_gets_a_tab_with_downloads(session, monkeypatch):
    title, view = importlib.reload(tabs).TABS["hubs"]
    tab, files = resolve_name(view)(session), {}
    tab.toggle()
    until(lambda: (session.collect(), tab.refresh(), tab.count.value)[-1])
    assert (title, tab.count.value) == ("Hubs", "115")
    downloads = DownloadTab(session)
    monkeypatch.setattr(downloads.files, "deliver", files.__setitem__)
    downloads.make("nodes", "csv")
    until(lambda: session.collect() or files)
    assert len(pd.read_csv(io.BytesIO(*files.values()))) == 115
