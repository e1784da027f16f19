"""The Compare tab: several models or methods on one network."""

from sbmviz.views.tabs.compare.tab import CompareTab

__all__ = ["CompareTab"]
