"""The Learn tab, which plays the lessons of `sbmviz.lessons`."""

from sbmviz.views.tabs.learn.tab import LearnTab

__all__ = ["LearnTab"]
