"""The Posterior tab: whether the running chains agree, and what they say together."""

from sbmviz.views.tabs.posterior.tab import PosteriorTab

__all__ = ["PosteriorTab"]
