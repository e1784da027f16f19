"""The declaration of `fit_overlapping`, with its options."""

from typing import Annotated, TypedDict

from sbmviz.options import Setting, TaskOptions
from sbmviz.tasks import Task

MOST_OVERLAPPING = 200


class OverlapOptions(TaskOptions, total=False):
    restarts: Annotated[int, Setting(10, (1, 10**4)), "Independent starts, of which the likeliest is kept."]


class OverlapCount(TypedDict, total=False):
    """`fit_overlapping` takes this one by position too, so its signature names it itself."""

    n_groups: Annotated[
        int | None,
        Setting(None, (1, MOST_OVERLAPPING), "Groups", unset="by held-out edges", flag={"alias": "--groups"}),
        "The number of groups.",
    ]


TASKS = [
    Task(
        "overlap",
        position=4,
        function="fit_overlapping",
        options=(OverlapCount, OverlapOptions),
        kind="overlap",
        result="sbmviz.overlapping.result:Overlap",
        variable="overlap",
        command="find overlapping groups and print each node's shares",
        table_flags={"edges": ("--edges", "each edge's group")},
        view="sbmviz.overlapping.tab:OverlapTab",
        tab_title="Overlap",
    )
]
