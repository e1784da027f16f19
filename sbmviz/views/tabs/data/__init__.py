"""The Data and Download tabs: bringing a network in, and taking the results away."""

from sbmviz.views.tabs.data.download import DownloadTab
from sbmviz.views.tabs.data.tab import DataTab

__all__ = ["DataTab", "DownloadTab"]
