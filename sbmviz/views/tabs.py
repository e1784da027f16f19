"""The dashboard's tabs, in order. Each is a `View`, imported and built when it is first opened."""

from typing import NamedTuple


class Tab(NamedTuple):
    title: str
    module: str
    view: str


TABS = {
    "explore": Tab("Explore", "sbmviz.views.explore", "ExploreTab"),
    "data": Tab("Data", "sbmviz.views.data", "DataTab"),
    "groups": Tab("Groups", "sbmviz.views.groups", "GroupsTab"),
    "posterior": Tab("Posterior", "sbmviz.views.posterior", "PosteriorTab"),
    "compare": Tab("Compare", "sbmviz.views.compare", "CompareTab"),
    "download": Tab("Download", "sbmviz.views.data", "DownloadTab"),
    "learn": Tab("Learn", "sbmviz.views.learn", "LearnTab"),
}
