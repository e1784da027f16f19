"""The Compare tab: several models or methods on one network."""

from sbmviz.views.compare.tab import CompareTab

__all__ = ["CompareTab"]
