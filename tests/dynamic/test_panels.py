"""Groups in time in data as it comes: with ties that last, hubs, weights, two modes and absent nodes."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbmviz import export
from sbmviz.cli import main
from sbmviz.dynamic.result import Dynamic
from sbmviz.network import Recognised

THIRDS = np.arange(90) % 3
SAME = THIRDS[:, None] == THIRDS
PLANTED = np.where(SAME, 0.3, 0.015)


def waves(chances, *, keep=0.0, seen=1.0, directed=False):
    """`chances` has a matrix for each wave. A pair is drawn again with chance 1 - keep, or if its chance changes."""
    rng, parts, linked = np.random.default_rng(0), [], False
    for wave, chance in enumerate(chances):
        kept = (rng.random(chance.shape) < keep) & (chance == chances[wave - 1]) & (wave > 0)
        linked = np.where(kept, linked, rng.random(chance.shape) < chance)
        shown = linked & (rng.random(chance.shape) < seen) & ~np.eye(len(chance), dtype=bool)
        sources, targets = np.nonzero(shown if directed else np.triu(shown))
        parts.append(pd.DataFrame({"source": sources, "target": targets, "wave": wave}))
    return pd.concat(parts, ignore_index=True)


def network_of(rows, directed=False, **recognised):
    net = sbmviz.Network.from_edges(rows[["source", "target"]], directed=directed, edge_attributes=rows.iloc[:, 2:])
    return replace(net, recognised=Recognised(**recognised))


def fitted(net, **options):
    return sbmviz.fit_dynamic(net, "wave", seed=0, threads=1, **options)


def finds(result, truth):
    return result.n_groups == len(set(truth)) and min(nmi(row, truth) for row in result.labels) > 0.9


def with_hubs(chances, seed=0):
    activities = np.random.default_rng(seed).pareto(1.3, len(chances)) + 1
    return -np.expm1(-chances * np.outer(activities, activities) / activities.mean() ** 2)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("keep", [0, 0.5, 0.9, 1])
def test_ties_that_last_are_no_groups(keep, directed):
    result = fitted(network_of(waves([PLANTED] * 6, keep=keep, directed=directed), directed))
    assert finds(result, THIRDS) and not result.snapshots()["moved"].any() and not result.regimes.any()
    assert fitted(network_of(waves([PLANTED * 0 + 0.1] * 6, keep=keep, directed=directed), directed)).n_groups == 1


def test_nor_are_ties_that_show_now_and_then_or_are_returned():
    assert finds(fitted(network_of(waves([PLANTED] * 12, keep=1, seen=0.3))), THIRDS)
    rows = waves([PLANTED * 0 + 0.08] * 3, keep=0.7)
    both = pd.concat([rows, rows.assign(source=rows["target"], target=rows["source"])], ignore_index=True)
    assert fitted(network_of(both, True)).n_groups == 1


def test_movers_are_found_among_ties_that_last():
    later = np.where(np.arange(90) < 9, (THIRDS + 1) % 3, THIRDS)
    result = fitted(network_of(waves([PLANTED] * 3 + [np.where(later[:, None] == later, 0.3, 0.015)] * 3, keep=0.8)))
    assert result.n_groups == 3 and result.snapshots()["moved"].tolist() == [0, 0, 0, 9, 0, 0]


def test_regimes_are_found_among_ties_that_last():
    breaks = np.where(SAME, 0.3, np.where(THIRDS[:, None] + THIRDS == 1, 0.15, 0.015))
    result = fitted(network_of(waves([PLANTED, PLANTED, breaks, PLANTED, breaks, PLANTED], keep=0.5)))
    assert finds(result, THIRDS) and result.regimes.tolist() == [0, 0, 1, 0, 1, 0]


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("seeds", "keep"), [((0,) * 5, 0), ((1,) * 5, 0.8), (range(5), 0)])
def test_hubs_are_no_groups(seeds, keep, directed):
    chances = [with_hubs(np.full((150, 150), 0.06), seed) for seed in seeds]
    assert fitted(network_of(waves(chances, keep=keep, directed=directed), directed)).n_groups == 1


def test_hubs_stay_in_their_groups():
    assert finds(fitted(network_of(waves([with_hubs(2 * PLANTED)] * 6, keep=0.3))), THIRDS)


def test_nodes_that_come_late_are_no_group():
    present = [np.arange(90) < 30 + 12 * wave for wave in range(6)]
    assert fitted(network_of(waves([0.15 * np.outer(each, each) for each in present], keep=0.6))).n_groups == 1


def test_a_group_that_is_away_needs_no_regime_and_no_stand_in():
    truth = np.arange(160) % 8
    chances = with_hubs(np.where(truth[:, None] == truth, 0.5, 0.01))
    away = [np.outer(truth != wave, truth != wave) if wave % 3 == 1 else 1 for wave in range(8)]
    result = fitted(network_of(waves([chances * each for each in away])))
    assert result.n_groups == 8 and not result.regimes.any() and not result.snapshots()["moved"].any()


def weighted(shift, lasting, chances=PLANTED * 0 + 0.3, count=3):
    """The share `lasting` of the noise belongs to the pair."""
    rows, rng = waves([chances] * count, keep=0.8), np.random.default_rng(1)
    pairs = rows["source"], rows["target"]
    noise = lasting**0.5 * rng.normal(size=chances.shape)[pairs] + (1 - lasting) ** 0.5 * rng.normal(size=len(rows))
    return rows.assign(weight=np.exp(noise + (shift * SAME[pairs] if shift else 0)))


@pytest.mark.slow
@pytest.mark.parametrize("lasting", [0, 0.5, 1])
def test_groups_in_the_weights_alone(lasting):
    result = fitted(network_of(weighted(2.5, lasting), weight="weight"))
    assert finds(result, THIRDS) and result.settings["covariates"] == "weight"
    assert result.data_used == "the times in 'wave' and the weights in 'weight'"
    assert fitted(network_of(weighted(0, lasting), weight="weight")).n_groups == 1


def test_weights_that_grow_or_are_missing():
    rows = weighted(2.5, 0)
    rows["weight"] = (rows["weight"] * 100.0 ** rows["wave"]).mask(rows.index % 7 == 0)
    result = fitted(network_of(rows), covariates="weight")
    assert finds(result, THIRDS) and not result.regimes.any()


def test_signs_serve_where_there_are_no_weights():
    rows = weighted(4, 1)
    rows = rows.assign(weight=np.where(rows["weight"] > np.exp(2), "friend", "foe")).rename(columns={"weight": "sign"})
    result = fitted(network_of(rows, signs="sign"))
    assert finds(result, THIRDS) and result.data_used.endswith("the signs in 'sign'")


def test_useless_weights_cost_no_groups():
    truth = np.arange(300) % 20
    net = network_of(weighted(0, 0, np.where(truth[:, None] == truth, 0.5, 0.008), 2), weight="weight")
    result = fitted(net)
    assert finds(result, truth) and result.data_used.endswith("not the weights in 'weight', as a fit is better without")


def test_what_is_left_out_is_named_and_kept():
    net = network_of(weighted(2.5, 0).assign(**{"<kind>": "a"}), weight="weight", layers="<kind>")
    result = fitted(net, covariates=False)
    assert result.n_groups == 1 and result.settings["covariates"] is False
    assert result.data_used == "the times in 'wave'; not the weights in 'weight'; not the layers in '<kind>'"
    result.save(file := io.BytesIO())
    assert sbmviz.load(file.getvalue()).data_used == result.data_used
    export.write_report(result, page := io.BytesIO())
    assert b"&lt;kind&gt;" in page.getvalue() and b"<kind>" not in page.getvalue()
    with pytest.raises(ValueError, match="needs numbers"):
        fitted(net, covariates="<kind>")


@pytest.mark.parametrize(("offset", "parts", "rule"), [(0, 2, "added up"), (-5, 1, "averaged")])
def test_rows_of_one_pair_in_one_snapshot_are_one_edge(offset, parts, rule):
    rows = weighted(2.5, 0, count=2)
    rows["weight"] += offset
    halves = rows[::3].assign(weight=rows["weight"][::3] / parts)
    whole, split = (
        fitted(network_of(each, weight="weight"))
        for each in (rows, pd.concat([rows.drop(halves.index), halves, halves], ignore_index=True))
    )
    assert split.entropy == pytest.approx(whole.entropy) and rule in split.notes[-1]


def test_the_command_takes_weights_or_none(tmp_path, capfd):
    weighted(2.5, 0, count=2).to_csv(file := tmp_path / "waves.csv", index=False)
    for flags, groups in (([], 3), (["--no-covariates"], 1)):
        main(["dynamic", str(file), "--time", "wave", "--seed", "0", *flags])
        printed = capfd.readouterr()
        assert pd.read_csv(io.StringIO(printed.out))["group"].nunique() == groups and "Uses the times" in printed.err


@pytest.mark.parametrize(("chances", "count"), [(PLANTED * 2, 6), (PLANTED * 0 + 0.1, 2)])
def test_no_group_mixes_the_sides(chances, count):
    sides = np.arange(90) < 30
    net = network_of(waves([chances * (sides[:, None] != sides)] * 4, keep=0.5))
    net = replace(
        net, attributes=pd.DataFrame({"side": np.where(sides, "plant", "bee")}), recognised=Recognised(sides="side")
    )
    result = fitted(net)
    assert not set(result.labels[:, sides].ravel()) & set(result.labels[:, ~sides].ravel())
    assert result.n_groups == count and ("two sides alone" in result.remarks[0]) == (count == 2)


def test_absent_nodes_are_in_no_count(tmp_path):
    # Node 2 changes its label while away and returns with the new one. Node 3 is away for good, and 4 comes late.
    rows = pd.DataFrame([(0, 1, 0), (2, 3, 0), (0, 1, 1), (0, 2, 2), (1, 4, 2)], columns=["source", "target", "wave"])
    labels = np.array([[0, 0, 1, 1, 1], [0, 0, 0, 2, 2], [0, 0, 0, 2, 0]])
    result = Dynamic(
        network_of(rows), labels, pd.Index([0, 1, 2]), np.zeros(3, int), rows["wave"].to_numpy(), entropy=1
    )
    table = result.snapshots()[["nodes", "absent", "groups", "moved"]]
    assert table.to_numpy().tolist() == [[4, 1, 2, 0], [2, 3, 1, 0], [4, 1, 1, 1]]
    assert result.n_groups == 2 and result.remarks[0].startswith("1 change of group, by 1 node.")
    assert result.flows().to_numpy().tolist() == [[1, 0, 0, 2], [2, 0, 0, 2], [2, 1, 0, 1]]
    assert result.groups()[["first", "last", "most_nodes"]].to_numpy().tolist() == [[0, 2, 4], [0, 0, 2]]
    assert len(result.plot.flow().Flow.Groups) == 4 and len(result.plot.network(2).Network.Moved) == 1
    for suffix in ("csv", "xlsx", "graphml", "gexf", "html"):
        export.write(result, tmp_path / f"nodes.{suffix}")
    lines = (tmp_path / "nodes.csv").read_text("utf-8-sig").splitlines()
    assert lines[3:] == ["2,0,1,1,,0", "3,1,0,1,,", "4,0,0,,,0"]
