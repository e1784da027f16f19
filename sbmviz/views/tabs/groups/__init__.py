"""The Groups tab: who is in each group."""

from sbmviz.views.tabs.groups.tab import GroupsTab

__all__ = ["GroupsTab"]
