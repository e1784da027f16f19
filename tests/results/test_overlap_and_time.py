"""Overlapping groups and groups in time in files, pictures and on the command line."""

import io
from dataclasses import replace
from functools import cache
from pathlib import Path

import holoviews as hv
import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbmviz import export
from sbmviz.cli import main
from sbmviz.storage.archive import read_archive, write_archive

KINDS = ["overlap", "dynamic"]
ODD = "=<script>alert(1)</script>"


@cache
def result_of(kind):
    net = sbmviz.generators.changing_groups(60, 4, mean_degree=10, strength=0.95, seed=0)
    days = pd.Timestamp("2024-01-01", tz="UTC") + pd.to_timedelta(net.edge_attributes["time"], "D")
    net = replace(net, names=[f"{ODD}{node}" for node in range(60)], edge_attributes=pd.DataFrame({"day": days}))
    return sbmviz.fit_overlapping(net, seed=0) if kind == "overlap" else sbmviz.fit_dynamic(net, "day", seed=0)


def saved(result):
    result.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_result_opens_whole(kind):
    result, again = result_of(kind), sbmviz.load(saved(result_of(kind)))
    assert (again.entropy, again.settings, again.remarks) == (result.entropy, result.settings, result.remarks)
    for table in ("to_frame", "groups", *(("edge_frame", "bridges") if kind == "overlap" else ("flows", "snapshots"))):
        pd.testing.assert_frame_equal(getattr(again, table)(), getattr(result, table)())


@pytest.mark.parametrize(("kind", "shape"), [("overlap", (34,)), ("dynamic", (4, 60))])
def test_the_sample_files_open(kind, shape):
    result = sbmviz.load(Path(__file__).with_name(f"{kind}-v2.sbm"))
    assert result.labels.shape == shape and len(result.groups()) == result.n_groups > 1


@pytest.mark.parametrize("kind", KINDS)
def test_damage_is_named(kind):
    archive = read_archive(saved(result_of(kind)))
    for name, array in archive.arrays.items():
        for spoilt in (array[..., :-1], np.full_like(array, -1) if array.dtype.kind == "i" else array * np.nan):
            write_archive(file := io.BytesIO(), *archive._replace(arrays=archive.arrays | {name: spoilt}))
            with pytest.raises(ValueError, match=f"saved {kind} is damaged"):
                sbmviz.load(file.getvalue())


@pytest.mark.parametrize("kind", KINDS)
def test_every_export(kind, tmp_path):
    result = result_of(kind)
    for suffix in ("csv", "graphml", "html"):
        export.write(result, tmp_path / f"out.{suffix}")
    assert (pd.read_csv(tmp_path / "out.csv")["group"] == result.to_frame()["group"]).all()
    assert ("group" in sbmviz.read_network(tmp_path / "out.graphml").edge_attributes) == (kind == "overlap")
    for page in ((tmp_path / "out.html").read_text(encoding="utf-8"), result._repr_html_()):
        assert "<script>" not in page and "&lt;script&gt;" in page
    export.write_groups(result, tmp_path / "groups.xlsx")
    assert len(pd.read_excel(tmp_path / "groups.xlsx")) == result.n_groups
    export.write_figure(result, image := io.BytesIO(), figure=export.figures_for(result)[1], format="png", snapshot=2)
    assert image.tell() > 10_000
    with pytest.raises(ValueError, match="no block matrix"):
        export.write_block_matrix(result, tmp_path / "blocks.csv")


def test_the_pictures_show_the_result():
    overlap, dynamic = map(result_of, KINDS)
    moved = dynamic.snapshots()["moved"]
    pies, flow, moment = overlap.plot.network(), dynamic.plot.flow(), dynamic.plot.network(int(moved.argmax()))
    shares = overlap.memberships[overlap.memberships.max(axis=1) < 0.95]
    assert len(pies.Network.Slices.data) == (shares >= 0.05).sum() > 0
    assert len(flow.Flow.Groups) == dynamic.snapshots()["groups"].sum()
    assert len(moment.Network.Moved) == moved.max() > 0
    assert all(hv.render(each, backend="bokeh").renderers for each in (pies, flow, moment, overlap.plot.curve()))


def test_the_commands(tmp_path, capfd):
    net = sbmviz.generators.changing_groups(60, 4, mean_degree=10, strength=0.95, seed=0)
    table = pd.DataFrame(net.edges, columns=["source", "target"]).assign(hour=60 * net.edge_attributes["time"] + 5)
    table.to_csv(file := tmp_path / "contacts.csv", index=False)
    assert main(["dynamic", str(file), "--time", "hour", "--width", "60", "--seed", "0"]) == 0
    printed = capfd.readouterr()
    assert printed.out.startswith("name,group,changes,group_0,group_60,") and "Snapshots: 4" in printed.err
    outputs = ["-o", str(tmp_path / "out.sbm"), "--edges", str(tmp_path / "edges.csv")]
    assert main(["overlap", "karate", "--groups", "2", *outputs]) == 0
    assert (pd.read_csv(tmp_path / "edges.csv")["group"] == sbmviz.load(tmp_path / "out.sbm").edge_groups).all()
    assert main(["dynamic", "karate", "--time", "week"]) == 1 and "no edge column" in capfd.readouterr().err
