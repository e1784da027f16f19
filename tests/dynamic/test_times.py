"""Dates and named times, as people and programs write them."""

import datetime

import numpy as np
import pandas as pd
import pytest

import sbmviz
from sbmviz.cli import main
from sbmviz.dynamic.times.snapshots import cut_times, time_names

pytestmark = pytest.mark.filterwarnings("error")

MOMENTS = pd.to_datetime(["2024-02-03 00:05", "2023-12-30 12:00", "2024-01-13 13:45", "2024-10-01 09:30"])
DAYS = MOMENTS.strftime("%Y-%m-%d").tolist()
SERIALS = (MOMENTS - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
SECONDS = (MOMENTS - pd.Timestamp("1970-01-01")) // pd.Timedelta(seconds=1)


def timed(times, title="date"):
    return sbmviz.Network.from_edges([(0, 1)] * len(times), edge_attributes=pd.DataFrame({title: times}))


def snapshots(times, width=None, bins=None, day_first=None, title="date"):
    """Each row's snapshot by name, and the names in order."""
    cut = cut_times(timed(times, title), title, width, bins, day_first)
    names = time_names(cut.times)
    return [names[code] for code in cut.codes], names


@pytest.mark.parametrize(
    "layout",
    [
        *("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d. %m. %Y", "%d-%m-%Y", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d%m%Y"),
        *("%d/%m/%y", "%m/%d/%y", "%d-%b-%y", "%d %b %Y", "%B %d, %Y", "%A, %dth of %B %Y", "%d%b%Y", "%Y-%b-%d"),
    ],
)
def test_days_in_any_spelling(layout):
    texts = [moment.strftime(layout) for moment in MOMENTS]
    for times in (texts, list(map(int, texts)), list(map(float, texts))) if texts[0].isdigit() else (texts,):
        assert snapshots(times) == snapshots(times, "day") == (DAYS, sorted(DAYS))


@pytest.mark.parametrize(
    "layout",
    [
        *("%m/%d/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d.%m.%Y, %H:%M:%S", "%b %d, %Y at %I:%M\N{NARROW NO-BREAK SPACE}%p"),
        *("%Y-%m-%dT%H:%M:%S.%fZ", "%Y-%m-%d %H:%M:%S,000", "%Y%m%dT%H%M%S+0530", "%Y%m%d%H%M%S", "%Y%m%d%H%M"),
        *("%a, %d %b %Y %H:%M:%S -0700 (PDT)", "%a %b %d %H:%M:%S +0000 %Y", "%a %b %d %H:%M:%S JST %Y", "%c"),
        *("%d/%b/%Y:%H:%M:%S +0100", "%a %b %d %Y %H:%M:%S GMT+0100 (Central European Time)", "%H:%M %d/%m/%Y"),
        *("%Y-%m-%d %H%M", "%Y-%m-%d %H:%M:%S+09", "%H:%M %b %d %Y"),
    ],
)
def test_moments_in_any_spelling(layout):
    texts = [moment.strftime(layout) for moment in MOMENTS]
    assert snapshots(texts)[0] == MOMENTS.strftime("%Y-%m-%d %H:%M").tolist()
    assert snapshots(texts, "day")[0] == DAYS


@pytest.mark.parametrize("numbers", [SERIALS, SECONDS, SECONDS * 1.0, SECONDS * 1000, SECONDS * 10**9])
def test_counts_of_days_and_seconds(numbers):
    assert snapshots(numbers)[0] == MOMENTS.strftime("%Y-%m-%d %H:%M").tolist()
    assert snapshots(numbers, "day", title="x")[0] == snapshots(numbers.map(str), "1D")[0] == DAYS


@pytest.mark.parametrize("dtype", [object, "date32[pyarrow]", "category"])
def test_dates_that_are_no_text(dtype):
    assert snapshots(pd.Series(MOMENTS.date, dtype=dtype), "day")[0] == DAYS


def test_several_spellings_of_a_day_are_one_snapshot():
    times = ["2024-01-13", "13/1/2024", "13.01.24", "Sat 13 Jan 2024", "20240113", "45304", datetime.date(2024, 1, 13)]
    assert snapshots([*times, "2024年1月13日", "01/02/2024"])[1] == ["2024-01-13", "2024-02-01"]


@pytest.mark.parametrize(
    ("times", "options", "names"),
    [
        ([45304, 45310], {"width": 5}, ["45300", "45310"]),
        ([1705153500, 1705157100], {"width": 3600}, ["1705150800", "1705154400"]),
        ([31220, 40000], {"title": "time"}, ["31220", "40000"]),
        ([1012000, 2012000], {"width": 1000}, ["1012000", "2012000"]),
        ([1999, 2004], {"width": 5}, ["1995", "2000"]),
        ([202312, 202401], {}, ["202312", "202401"]),
        ([2023.25, 2023.5, 2023.1], {}, ["2023.1", "2023.25", "2023.5"]),
        ([1.2, 2.2], {}, ["1.2", "2.2"]),
        (["1", "1.0", "02"], {}, ["1", "2"]),
    ],
)
def test_plain_numbers_stay_numbers(times, options, names):
    assert snapshots(times, **options)[1] == names


def test_packed_dates_are_cut_evenly_in_time():
    assert snapshots([20231201, 20231231, 20240101, 20240130], bins=4)[1] == ["2023-12-01", "2023-12-31", "2024-01-15"]
    assert len(snapshots([202311, 202312, 202401, 202402], bins=4)[1]) == 4


@pytest.mark.parametrize(
    "months",
    [
        ["Dec 2023", "January 2024", "Apr. 2024"],
        ["Dec-23", "Jan-24", "Apr-24"],
        ["2023-12", "2024-01", "2024-04"],
        ["12/2023", "1/2024", "4/2024"],
        ["2023.12", "2024.1", "2024.4"],
        ["Q4 2023", "2024-Q1", "2Q24"],
    ],
)
def test_months_and_quarters_keep_their_names_and_can_be_cut(months):
    assert snapshots(months[::-1])[1] == months
    assert snapshots(months, "quarter")[1] == ["2023-10-01", "2024-01-01", "2024-04-01"]


def test_months_with_a_dot_that_came_as_numbers():
    assert snapshots([1.2024, 12.2023])[0] == ["2024-01-01", "2023-12-01"]


@pytest.mark.parametrize(
    "times",
    [
        ["Jan", "Apr", "Aug"],
        ["March", "June", "Sept.", "December"],
        ["Nov", "Dec", "Jan", "Feb"],
        ["Mon", "Tues", "Wednesday", "Fri"],
        ["day -10", "day -3", "day -2", "day 0", "Day 2"],
        ["T-2", "T-1", "T0", "T+1"],
        ["wave-1", "wave-2", "wave-10"],
        ["1st wave", "2nd wave", "10th wave"],
        ["1 before", "2 after"],
        ["2023.1", "2023.9", "2023.10"],
        ["2023-W9", "2023-W10", "2024-W1"],
        ["term 2 2023", "term 1 2024"],
        ["Fall 2023", "Spring 2024", "Fall 2024"],
        ["2011/12", "2012/13", "2019/20"],
        ["9:30", "11:00 AM", "1 pm", "14:00"],
        ["12/31/65", "1/13/72"],
    ],
)
def test_names_are_in_order_whatever_the_order_of_the_rows(times):
    for rows in (times, sorted(times), sorted(times, reverse=True), times[::-1] + times):
        codes = cut_times(timed(rows), "date", None, None).codes
        assert codes.tolist() == [times.index(row) for row in rows]


def test_rows_in_order_may_start_the_year_in_autumn():
    assert snapshots(["Sep", "Sep", "Dec", "Mar"])[1] == ["Sep", "Dec", "Mar"]


def test_the_order_of_day_and_month_is_decided_once_or_asked():
    unclear = ["01/02/2024", "03/02/2024"]
    assert snapshots([*unclear, "13/02/2024"])[0][:2] == snapshots(unclear, day_first=True)[0]
    assert snapshots([*unclear, "02/13/2024"])[0][:2] == snapshots(unclear, day_first=False)[0]
    assert snapshots([*unclear, "2024-03-04"], day_first=True)[0] == ["2024-02-01", "2024-02-03", "2024-03-04"]
    assert snapshots(["1/1/2023", "1/1/2024"])[0] == ["2023-01-01", "2024-01-01"]
    with pytest.raises(ValueError, match=r"1 February 2024 or 2 January 2024.*day_first=True"):
        snapshots(unclear)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (["13/01/2024", "01/14/2024"], {}, "in one order"),
        (["13/01/2024"], {"day_first": False}, "cannot have the month first"),
        (["13/01/2024", "31/02/2024"], {}, "'31/02/2024', which is no date"),
        (["13/01/2024", "soon"], {}, "'soon', which is no date"),
        (["13/01/2024 25:00"], {}, "no date"),
        ([20240113, 20240230], {}, "'20240230', which is no date"),
        ([20240113, 20240213], {"width": 7}, "a length such as"),
        (["24-01-13", "24-01-20", "24-02-03"], {}, "may begin with the year"),
        (["13/01/45", "13/01/55"], {}, "centuries"),
        (["Feb-02", "Jan-13"], {}, "order of the times"),
        (["after", "before"], {}, "sorted by the alphabet"),
        (["winter", "summer", "autumn"], {}, "sorted by the alphabet"),
        (["2.1", "2.9", "2.10"], {}, "'2.1' and '2.10'"),
        ([2023.9, 2023.1, 2023.11], {}, "years with months"),
        ([31220, 31240], {"width": "15min", "title": "t"}, "a number in their unit"),
    ],
)
def test_doubtful_times_are_refused(times, options, message):
    with pytest.raises(ValueError, match=message):
        snapshots(times, **options)


@pytest.mark.parametrize("first", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("as_text", [False, True])
def test_days_are_local_across_a_change_of_clocks(first, as_text):
    hours = pd.date_range(first, periods=70, freq="h", tz="Europe/Berlin")
    times = hours.map(str) if as_text else hours
    for width in ("day", "1D", "24h"):
        assert snapshots(times, width)[0] == hours.strftime("%Y-%m-%d").tolist()
    for width in (None, "1h"):
        assert cut_times(timed(times), "date", width, None).codes.tolist() == list(range(70))


def test_moments_in_several_zones_are_in_their_true_order():
    times = ["13 Jan 2024 09:00 EST", "2024-01-13T14:00Z", "2024-01-13 19:00+05:30", "2024-01-13 15:30 +0100"]
    assert cut_times(timed(times), "date", None, None).codes.tolist() == [1, 1, 0, 2]
    assert snapshots(["2024-03-30T00:00+01:00", "2024-04-01T00:00+02:00"])[1] == ["2024-03-30", "2024-04-01"]


def test_the_answer_reaches_the_table_the_saved_fit_and_the_command_line(tmp_path, capsys):
    (path := tmp_path / "calls.csv").write_text("source,target,date\na,b,01/02/2024\nb,c,02/01/2024\nc,d,02/01/2024\n")
    sbmviz.fit_dynamic(path, "date", day_first=True, seed=0).save(tmp_path / "fit.sbm")
    result = sbmviz.load(tmp_path / "fit.sbm")
    assert result.settings["day_first"] and np.bincount(result.edge_times).tolist() == [2, 1]
    assert result.network.edge_attributes["date"].tolist() == ["01/02/2024", "02/01/2024", "02/01/2024"]
    assert main(["dynamic", str(path), "--time", "date", "-q"]) == 1
    assert "--day-first" in capsys.readouterr().err
    assert main(["dynamic", str(path), "--time", "date", "-q", "--no-day-first"]) == 0
    assert "group_2024-01-02,group_2024-02-01" in capsys.readouterr().out
