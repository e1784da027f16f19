"""A made-up task, which puts the well-connected nodes in one group and the rest in another."""

from typing import Annotated, TypedDict

from sbmviz.options import Setting
from sbmviz.tasks import Task


class DegreeOptions(TypedDict, total=False):
    least: Annotated[int, Setting(5, (0,)), "The least degree of a hub."]
    seed: Annotated[int | None, Setting(), "It changes nothing."]


TASKS = [
    Task(
        "hubs",
        position=9,
        function="find_hubs",
        options=(DegreeOptions,),
        kind="hubs",
        result="sbmviz.by_degree.result:Hubs",
        variable="hubs",
        command="find the hubs and print the node table",
        view="sbmviz.by_degree.tab:HubsTab",
        tab_title="Hubs",
    )
]
