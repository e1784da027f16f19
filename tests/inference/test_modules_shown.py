"""A result's modules are the same in its summary, tables, files and pictures."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbmviz import export
from sbmviz.colours.colouring import MODULES
from sbmviz.inference import partitioned as grouping
from sbmviz.live.running.relabelling import as_saved, follow
from sbmviz.pictures.parts.plot_data import PlotData


@pytest.fixture(scope="module")
def camps():
    """Two camps, each of two groups that link mostly to one another."""
    chances = np.full((4, 4), 0.005)
    chances[:2, :2] = chances[2:, 2:] = [[0.08, 0.5], [0.5, 0.08]]
    return sbmviz.generators.block_model([40, 35, 30, 25], probabilities=chances, seed=0)


@pytest.fixture(scope="module", params=["flat", "nested", "sampled"])
def result(request, camps):
    if request.param == "sampled":
        return sbmviz.sample(camps, chains=2, sweeps=40, start="fit", seed=0)
    return sbmviz.fit(camps, "nested-dc" if request.param == "nested" else "dc", seed=0)


def written(write, result, **options):
    write(result, buffer := io.BytesIO(), **options)
    return io.BytesIO(buffer.getvalue())


@pytest.mark.slow
def test_tables_and_files_have_the_modules(result):
    assert result.modules.tolist() == [0] * 75 + [1] * 55 == result.to_frame()["module"].tolist()
    assert pd.read_csv(written(export.write_groups, result, format="csv"))["module"].tolist() == [0, 0, 1, 1]
    graph = nx.read_graphml(written(export.write_graph, result, format="graphml"))
    assert [module for _, module in graph.nodes(data="module")] == result.modules.tolist()
    sentence = next(line for line in result.remarks if "2 modules" in line)
    assert sentence in result._repr_html_() and sentence.encode() in written(export.write_report, result).getvalue()


def test_a_saved_result_keeps_its_modules(result, monkeypatch):
    result.save(buffer := io.BytesIO())
    monkeypatch.delattr(grouping, "find_modules")
    assert sbmviz.load(buffer.getvalue()).modules.tolist() == result.modules.tolist()


def test_a_module_has_one_hue_and_its_groups_are_shades(result):
    subject = PlotData.of(result)
    assert subject.colouring.basis == MODULES and subject.colouring.families.tolist() == result.modules.tolist()
    assert len(np.unique(subject.table, axis=0)) == 4


def test_the_dashboard_keeps_those_hues_and_modules(camps):
    fit = sbmviz.fit(camps, seed=0)
    shown = follow(camps, None, [3 - fit.labels], fit.entropy, settled=False, modules=lambda: fit.modules)
    moved = np.append(fit.labels[1], fit.labels[1:])
    moved[0] = 1
    for _ in range(15):
        shown = follow(camps, shown, [moved], 0.0, settled=True)
    assert shown.colouring.basis == MODULES and shown.colouring.families.tolist() == fit.modules.tolist()
    assert as_saved(fit).colouring.families.tolist() == fit.modules.tolist()


def test_a_network_without_groups_is_drawn_by_its_modules():
    result = sbmviz.fit(sbmviz.datasets.load("karate"), seed=0)
    subject = PlotData.of(result).or_modules()
    assert result.n_groups == 1 and subject.noun == "module" and subject.labels.tolist() == result.modules.tolist()
    assert PlotData.of(result, np.zeros((1, 3))).or_modules().noun == "group"
    graph = nx.read_graphml(written(export.write_graph, result, format="graphml"))
    assert len({(node["module"], node["r"]) for node in graph.nodes.values()}) == 2
    assert len({node["r"] for node in graph.nodes.values()}) == 2


def test_karate_has_its_factions_with_its_weights_too():
    graph = nx.karate_club_graph()
    result = sbmviz.fit(graph, seed=0)
    assert "weight" in result.data_used and nmi(result.modules, [club for _, club in graph.nodes(data="club")]) > 0.55


def test_modules_of_distances_hold_what_is_near():
    rng, truth = np.random.default_rng(0), np.arange(60) % 3
    points = rng.normal(size=(60, 2)) + 9 * np.eye(3, 2)[truth]
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    assert nmi(sbmviz.fit(matrix, seed=0).modules, truth) == 1
    assert nmi(sbmviz.fit(1 + np.exp(-matrix / 5), seed=0).modules, truth) == 1
    pairs = np.argwhere(np.triu(rng.random((60, 60)) < 0.4, 1))
    result = sbmviz.fit(pd.DataFrame(pairs, columns=["from", "to"]).assign(distance=matrix[*pairs.T]), seed=0)
    assert nmi(result.modules, truth[result.network.names]) == 1
