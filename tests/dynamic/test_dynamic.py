"""Groups in time: what is found, and how times become snapshots."""

import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbmviz import generators
from sbmviz.dynamic.times.snapshots import cut_times, time_names


def timed(times):
    return sbmviz.Network.from_edges([(0, 1)] * len(times), edge_attributes=pd.DataFrame({"when": times}))


def test_a_birth_a_move_and_a_death_are_found():
    net = generators.changing_groups(seed=1)
    result = sbmviz.fit_dynamic(net, "time", seed=0)
    assert min(map(nmi, result.labels, net.attributes.to_numpy().T)) > 0.9
    table = result.snapshots()
    assert table["groups"].tolist() == [3, 3, 3, 4, 4, 4, 4, 3, 3, 3]
    assert table["time"][table["moved"] > 3].tolist() == [3, 5, 7]
    assert result.flows().groupby("time")["nodes"].sum().tolist() == table["nodes"][1:].tolist()
    assert sorted(result.groups()["first"]) == [0, 0, 0, 3] and sorted(result.groups()["last"]) == [6, 9, 9, 9]
    assert sum(result.snapshot(at).n_edges for at in range(10)) == net.n_edges


@pytest.mark.slow
def test_snapshots_too_sparse_to_fit_alone():
    net = generators.changing_groups(150, 40, mean_degree=1, seed=0)
    result = sbmviz.fit_dynamic(net, "time", seed=0)
    assert sbmviz.fit(result.snapshot(5), seed=0).n_groups == 1
    assert np.mean(list(map(nmi, result.labels, net.attributes.to_numpy().T))) > 0.9


@pytest.mark.parametrize(("strength", "n_groups"), [(1 / 3, 1), (0.85, 3)])
def test_nothing_changes_where_nothing_does(strength, n_groups):
    net = generators.planted_partition(150, 3, mean_degree=24, strength=strength, directed=True, seed=0)
    times = {"t": np.random.default_rng(0).integers(4, size=net.n_edges)}
    result = sbmviz.fit_dynamic(sbmviz.Network.from_edges(net.edges, 150, True, edge_attributes=times), "t", seed=0)
    assert result.n_groups == n_groups and not result.snapshots()["moved"].any() and not result.regimes.any()


def test_one_seed_gives_one_answer_and_no_time_gives_some():
    net = generators.changing_groups(60, 4, seed=0)
    one, two = (sbmviz.fit_dynamic(net, "time", seed=3, threads=count) for count in (1, 2))
    assert (one.labels == two.labels).all() and not one.interrupted
    assert sbmviz.fit_dynamic(net, "time", time_limit=0).interrupted


def test_repeats_count_once_and_the_result_says_so():
    assert "leaves out 2 repeated edges" in sbmviz.fit_dynamic(timed([1, 1, 2, 2]), "when").remarks[-1]
    assert not sbmviz.fit_dynamic(timed([1, 1, 2, 2]), "when", count_repeats=True).notes


DAYS = ["2024-03-01 08:10", "2024-01-31 23:00", "2024-03-01 09:20", "2024-03-04 00:00"]


@pytest.mark.parametrize(
    ("times", "options", "codes", "names"),
    [
        ([10, 2, 10], {}, [1, 0, 1], ["2", "10"]),
        (["10", "2", " 10"], {}, [1, 0, 1], ["2", "10"]),
        (["wave 10", "wave 2", "wave 10"], {}, [1, 0, 1], ["wave 2", "wave 10"]),
        (["2021-Q1", "2020-Q4", "2021-Q1"], {}, [1, 0, 1], ["2020-Q4", "2021-Q1"]),
        (["spring", "spring", "autumn"], {}, [0, 0, 1], ["spring", "autumn"]),
        (pd.Categorical(["a", "b", "a"], ["b", "c", "a"], ordered=True), {}, [1, 0, 1], ["b", "a"]),
        ([31, 95, 39, 1001], {"width": 10}, [0, 1, 0, 2], ["30", "90", "1000"]),
        ([0.1, 0.3, 0.39], {"width": 0.1}, [0, 1, 1], ["0.1", "0.3"]),
        ([0, 4, 5, 10], {"bins": 2}, [0, 0, 1, 1], ["0", "5"]),
        ([7, 7], {"bins": 3}, [0, 0], ["7"]),
        (DAYS, {"width": "month"}, [1, 0, 1, 1], ["2024-01-01", "2024-03-01"]),
        (DAYS, {"width": "week"}, [1, 0, 1, 2], ["2024-01-29", "2024-02-26", "2024-03-04"]),
        (pd.to_datetime(DAYS[::2]), {"width": "1h"}, [0, 1], ["2024-03-01 08:00", "2024-03-01 09:00"]),
        (DAYS, {"bins": 2}, [1, 0, 1, 1], ["2024-01-31 23:00", "2024-02-16 23:30"]),
        (["2024-01-02T00:30+02:00", "2024-01-01T23:00Z"], {"width": "1d"}, [1, 0], ["2024-01-01", "2024-01-02"]),
    ],
)
def test_times_become_snapshots(times, options, codes, names):
    found = cut_times(timed(times), "when", options.get("width"), options.get("bins"))
    assert (found.codes.tolist(), time_names(found.times)) == (codes, names)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2], {"time": "wen"}, "Did you mean 'when'"),
        ([1, None], {}, "no time for 1 edge"),
        ([1, np.inf], {}, "no time for 1 edge"),
        (["wet", "dry", "wet"], {}, "order of the times"),
        (["01/02/2024", "02/01/2024", "01/02/2024"], {}, "day_first=True"),
        (["2024-02-30"], {}, "no date"),
        (["2024-01-01 10:00", "2024-01-01T10:00Z"], {}, "time zone"),
        (range(600), {}, "600 snapshots, from 0 to 599"),
        (["wave 1"], {"width": 2}, "cannot be cut"),
        ([1, 2], {"width": "1h"}, "a number in their unit"),
        ([1, 2], {"width": 0}, "above 0"),
        ([1, 2], {"width": 1, "bins": 2}, "either width or bins"),
        *((DAYS, {"width": width}, "a length such as") for width in (5, "5", "1M", "soon", "-1h")),
    ],
)
def test_bad_times_are_refused(times, options, message):
    with pytest.raises(ValueError, match=message):
        sbmviz.fit_dynamic(timed(times), **{"time": "when"} | options)
