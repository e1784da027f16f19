"""The time of a fit divided by Leiden's. The two are timed in alternation, because the machine's speed drifts."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np
from scipy.stats import gmean

import sbmviz
from parts.measuring import header, leiden_seconds, row, timed
from parts.networks import nearest_neighbours
from parts.peer_client import Peer

NETWORKS = ["polblogs", "hep-th", "as-22july06", "cond-mat", "astro-ph", "enron", "pgp-strong-2009"]
NETWORKS += ["neighbours-2000", "neighbours-10000", "neighbours-100000"]


def _networks(peer: Peer, options: Namespace) -> Iterator[tuple[str, sbmviz.Network]]:
    for name in options.networks or NETWORKS:
        size = name.removeprefix("neighbours-")
        yield name, nearest_neighbours(int(size)) if size.isdigit() else peer.network(name)


def ratios(peer: Peer, options: Namespace) -> None:
    header("Network", "Edges", "`dc`", "`assortative`")
    sbmviz.fit(sbmviz.datasets.load("karate"), "assortative")
    found = []
    for name, net in _networks(peer, options):
        runs = [
            [leiden_seconds(net, seed)]
            + [timed(sbmviz.fit, net, model, seed=seed, threads=1)[0] for model in ("dc", "assortative")]
            for seed in range(options.seeds)
        ]
        theirs, *ours = np.mean(runs, axis=0)
        found.append(np.array(ours) / theirs)
        row(name, f"{net.n_edges:,}", *(f"{ratio:.2f}" for ratio in found[-1]))
    row("**Geometric mean**", "", *(f"**{mean:.2f}**" for mean in gmean(found)))
