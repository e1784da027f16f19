"""The options of `fit_overlapping` and `fit_dynamic`."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from sbmviz.options.setting import Setting

if TYPE_CHECKING:
    from sbmviz.typing import ProgressCallback

MOST_OVERLAPPING = 200
MOST_SNAPSHOTS = 500


def number_or_text(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word


class _Shared(TypedDict, total=False):
    covariates: Annotated[
        str | bool | None,
        Setting(
            title="Weights",
            unset="as recognised",
            flag={"type": str, "metavar": "COLUMN", "opposite": "--no-covariates"},
        ),
        "The numeric edge column to take for weights.",
        "By default, the weights that the reader recognised, or else its signs. `False` uses none.",
    ]
    seed: Annotated[
        int | None, Setting(title="Seed", unset="random"), "One seed gives one answer, unless time is limited."
    ]
    time_limit: Annotated[
        float | None,
        Setting(None, (0,), unset="none", flag={"metavar": "SECONDS"}),
        "Hurry, so as to have a result after about this many seconds.",
    ]
    threads: Annotated[int | None, Setting(None, (1,), unset="all cores"), "The most threads to use."]
    progress: Annotated["ProgressCallback | None", Setting(), "Called with the fraction done and a line of text."]


class OverlapOptions(_Shared, total=False):
    restarts: Annotated[int, Setting(10, (1, 10**4)), "Independent starts, of which the likeliest is kept."]


class OverlapCount(TypedDict, total=False):
    """`fit_overlapping` takes this one by position too, so its signature names it itself."""

    n_groups: Annotated[
        int | None,
        Setting(None, (1, MOST_OVERLAPPING), "Groups", unset="by held-out edges", flag={"alias": "--groups"}),
        "The number of groups.",
    ]


class DynamicOptions(_Shared, total=False):
    width: Annotated[
        float | str | None,
        Setting(title="Snapshot length", unset="each value", flag={"type": number_or_text, "metavar": "LENGTH"}),
        'Cut the times into snapshots of this length: a number, or for dates a text such as "15min", "2h" or "7D", or '
        '"day", "week", "month", "quarter" or "year".',
    ]
    bins: Annotated[
        int | None,
        Setting(None, (1, MOST_SNAPSHOTS), unset="each value"),
        "Cut the times into this many snapshots of equal length.",
    ]
    day_first: Annotated[
        bool | None,
        Setting(None, title="Order of day and month", unset="from the dates"),
        "Whether 01/02/2024 is 1 February, and not 2 January.",
        "It is needed only if no date in the column settles that.",
    ]
    count_repeats: Annotated[
        bool,
        Setting(False, title="Count repeated edges"),
        "Count each edge of a pair that has several in one snapshot.",
        "Repeated contacts are seldom independent, and counting them finds many small groups.",
    ]
