"""Seconds are named as a clock shows them, and no other numbers are."""

from dataclasses import replace

import pandas as pd
import pytest

import sbmviz
from sbmviz.dynamic.times.clock import clock_names


@pytest.mark.parametrize(
    ("title", "width", "times", "names"),
    [
        ("Time", 3600, [28800, 32400], ["08:00", "09:00"]),
        ("column 1", 1800.0, [30600.0, 117000.0], ["day 1 08:30", "day 2 08:30"]),
        ("t", 86400, [0, 172800], ["day 1", "day 3"]),
        ("time (s)", 20, [31220, 31240], ["08:40:20", "08:40:40"]),
        ("seconds", None, [31220.0, 42910.5], ["08:40", "11:55"]),
        ("timestamp", 600, [1705150800, 1705151400], ["2024-01-13 13:00", "2024-01-13 13:10"]),
        ("when", "1h", pd.to_timedelta(["8h", "9h"]), ["08:00", "09:00"]),
        ("year", 10, [1990, 2000], None),
        ("time", 100, [1800, 1900], None),
        ("time", 900, [900, 1800], None),
        ("time", None, [3600, 7200], None),
        ("time", 60, [3600, 3660], None),
        ("time", 18000, [0, 18000], None),
        ("time", 3600, [-3600, 3600], None),
        *((title, 3600, [3600, 7200], None) for title in ("day", "count", "time_ms", "time step", "second wave")),
        ("seconds", None, [1, 2], None),
        ("seconds", None, [3600.1, 3600.2], None),
        ("when", None, pd.to_timedelta(["1D", "3D"]), None),
    ],
)
def test_only_plain_seconds_become_clock_times(title, width, times, names):
    assert clock_names(pd.Index(times), title, width) == names


def test_readers_see_the_clock_and_tables_keep_the_numbers(tmp_path):
    net = sbmviz.generators.changing_groups(60, 3, seed=0)
    net = replace(net, edge_attributes=net.edge_attributes.assign(time=28820 + 3600 * net.edge_attributes["time"]))
    sbmviz.fit_dynamic(net, time="time", width=3600, seed=0).save(tmp_path / "hours.sbm")
    result = sbmviz.load(tmp_path / "hours.sbm")
    assert result.time_names == result.time_phrases == ["08:00", "09:00", "10:00"]
    assert result.summary_tables()["Snapshots"].iloc[:, 0].tolist() == result.time_names
    assert any("28800 is shown as 08:00" in remark for remark in result.remarks)
    assert result.snapshots()["time"].tolist() == [28800, 32400, 36000]
    assert "group_28800" in result.to_frame()
