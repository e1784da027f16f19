"""The declaration of `fit_dynamic`, with its options."""

from typing import Annotated, TypedDict

from sbmviz.options import Setting, TaskOptions
from sbmviz.tasks import Task

MOST_SNAPSHOTS = 500


def number_or_text(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word


class DynamicOptions(TaskOptions, total=False):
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


class TimeOption(TypedDict, total=False):
    """`fit_dynamic` takes this one by position too, so its signature names it itself."""

    time: Annotated[
        str,
        Setting(title="Times in column", flag={"required": True, "metavar": "COLUMN"}),
        "The edge column with the times.",
    ]


TASKS = [
    Task(
        "dynamic",
        position=5,
        function="fit_dynamic",
        options=(TimeOption, DynamicOptions),
        kind="dynamic",
        result="sbmviz.dynamic.result:Dynamic",
        variable="dynamic",
        command="find groups in time and print each node's history",
        view="sbmviz.dynamic.tab:DynamicTab",
        tab_title="Time",
    )
]
