"""Networks and chains as the papers use them."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY
from sbmviz import datasets
from sbmviz.inference.chain import Chain
from sbmviz.inference.trace import Trace
from sbmviz.network import Network
from sbmviz.parallel.executors import abandoned

# Footnote 1 of Peixoto 2014: on sparse networks S_t is E plus this model's entropy, whose moves cost O(k).
SPARSE_ENTROPY = "karrer-newman"
_METADATA = {"karate": "club", "football": "conference", "polbooks": "leaning", "polblogs": "leaning"}


@cache
def classic(name: str) -> Network:
    """The papers take the largest component of these two."""
    network = datasets.load(name)
    return network.largest_component() if name in ("polblogs", "netscience") else network


def with_metadata(name: str, directed: bool = False) -> tuple[Network, np.ndarray]:
    """A classic network as a simple graph, and the groups that its metadata give."""
    network = (classic(name) if directed else classic(name).undirected()).simplified()
    return network, pd.factorize(network.attributes[_METADATA[name]])[0]


def fixed_chain(network: Network, model: str, start: np.ndarray, **options: Any) -> Chain:
    """Single-node moves among the groups of the start."""
    return Chain(network, model, start=start, n_groups=len(np.unique(start)), propensities=SINGLE_MOVES_ONLY, **options)


def pieces(chain: Chain, sweeps: int, count: int = 100) -> Iterator[Trace]:
    """A run in about `count` pieces, so that a task stops soon after Ctrl-C."""
    step = -(-sweeps // count)
    for done in range(0, sweeps, step):
        if abandoned():
            raise KeyboardInterrupt
        yield chain.run(min(step, sweeps - done))


def run_chain(chain: Chain, sweeps: int) -> Trace:
    return Trace.joined(list(pieces(chain, max(1, sweeps))))


def steps(first: float, last: float, count: int) -> tuple[float, ...]:
    return tuple(np.linspace(first, last, count).round(6).tolist())
