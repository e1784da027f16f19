"""The dashboard's tabs, in order. Each is a `View`, imported and built when it is first opened."""

from typing import NamedTuple


class Tab(NamedTuple):
    title: str
    module: str
    view: str


TABS = {
    "explore": Tab("Explore", "sbmviz.views.explore", "ExploreTab"),
}
