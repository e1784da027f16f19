"""What each answer to a question about a file would give, for a person to compare."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sbmviz.formats.questions import Interpretation
from sbmviz.formats.uploads import preview
from sbmviz.live.intake.uploads import Upload
from sbmviz.network import Network

# A larger file is read only once its question is answered, and a larger network gets no sketch.
_MOST_BYTES, _MOST_NODES, _MOST_EDGES = 10 << 20, 400, 4000


class Answer(NamedTuple):
    choice: Interpretation
    network: Network | None = None
    # Places for the nodes, from -1 to 1.
    positions: np.ndarray | None = None


def try_choice(choice: Interpretation, file: Upload, options: Mapping[str, Any]) -> Answer:
    if choice.options is None or len(file.data) > _MOST_BYTES:
        return Answer(choice)
    network = preview(file.data, file.name, **{**options, **choice.options}).network
    if network is None or not 0 < network.n_nodes <= _MOST_NODES or network.n_edges > _MOST_EDGES:
        return Answer(choice, network)
    return Answer(choice, network, _sketch(network))


def _sketch(network: Network) -> np.ndarray:
    """networkx needs no compiling, which the engine's layout would make a first visitor wait for."""
    import networkx as nx

    graph = nx.empty_graph(network.n_nodes)
    graph.add_edges_from(network.edges.tolist())
    return np.array(list(nx.spring_layout(graph, seed=0).values()))
