"""Reading networks from files and from other libraries' objects."""

from typing import Any

from sbmviz.network import Network


def as_network(source: Any) -> Network:
    return source if isinstance(source, Network) else read_network(source)


def read_network(source: Any) -> Network:
    return Network.from_edges(source)
