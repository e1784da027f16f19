"""The dashboard's tabs, in order. Each is a `View`, imported and built when it is first opened."""

from typing import NamedTuple


class Tab(NamedTuple):
    title: str
    module: str
    view: str


TABS = {
    "explore": Tab("Explore", "sbmviz.views.tabs.explore", "ExploreTab"),
    "data": Tab("Data", "sbmviz.views.tabs.data", "DataTab"),
    "groups": Tab("Groups", "sbmviz.views.tabs.groups", "GroupsTab"),
    "posterior": Tab("Posterior", "sbmviz.views.tabs.posterior", "PosteriorTab"),
    "compare": Tab("Compare", "sbmviz.views.tabs.compare", "CompareTab"),
    "download": Tab("Download", "sbmviz.views.tabs.data", "DownloadTab"),
    "learn": Tab("Learn", "sbmviz.views.tabs.learn", "LearnTab"),
}
