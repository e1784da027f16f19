"""The network that every other part of the package works on, with its node and edge columns."""

from sbmviz.network.graph import Network, Recognised, distinct_titles, is_log, name_array, pair_keys

__all__ = ["Network", "Recognised", "distinct_titles", "is_log", "name_array", "pair_keys"]
