"""The default fit beside Leiden and an earlier checkout. They take turns, as the machine's speed drifts."""

import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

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


@contextmanager
def _earlier(folder: str) -> Iterator[Callable[[sbmviz.Network, str, int], list[float]]]:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([folder, str(Path(folder, "engine"))])}
    command, pipe = [sys.executable, Path(__file__).with_name("earlier.py")], subprocess.PIPE
    with (
        tempfile.TemporaryDirectory() as scratch,
        subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, text=True) as process,
    ):

        def fit(net: sbmviz.Network, model: str, seed: int) -> list[float]:
            np.savez(path := Path(scratch, "net.npz"), edges=net.edges, n_nodes=net.n_nodes, directed=net.directed)
            print(path, model, seed, file=process.stdin, flush=True)
            return [float(number) for number in process.stdout.readline().split()]

        yield fit


def leiden(peer: Peer, options: Namespace) -> None:
    header("Network", "Edges", "Leiden, seconds", "`dc`", "Ratio", "`assortative`", "Ratio")
    sbmviz.fit(sbmviz.datasets.load("karate"), "assortative")
    ratios = []
    for name, net in _networks(peer, options):
        runs = [
            [leiden_seconds(net, seed)]
            + [timed(sbmviz.fit, net, model, seed=seed, threads=1)[0] for model in ("dc", "assortative")]
            for seed in range(options.seeds)
        ]
        theirs, *ours = np.mean(runs, axis=0)
        ratios.append(np.array(ours) / theirs)
        cells = [text for seconds in ours for text in (f"{seconds:.3g}", f"{seconds / theirs:.2f}")]
        row(name, f"{net.n_edges:,}", f"{theirs:.3g}", *cells)
    row("**Geometric mean**", "", "", *(text for mean in gmean(ratios) for text in ("", f"**{mean:.2f}**")))


def release(peer: Peer, options: Namespace) -> None:
    if not options.release:
        print("Skipped: name a checkout of the earlier release with --release.")
        return
    sbmviz.fit(sbmviz.datasets.load("karate"), "nested-dc")
    header("Network", *(title for model in options.models for title in (f"`{model}`, seconds", "Faster by", "S")))
    results = []
    with _earlier(options.release) as earlier:
        for name, net in _networks(peer, options):
            cells = []
            for model in options.models:
                runs = []
                for seed in range(options.seeds):
                    seconds, result = timed(sbmviz.fit, net, model, seed=seed, threads=1)
                    runs.append([seconds, result.entropy, *earlier(net, model, seed)])
                seconds, ours, their_seconds, theirs = np.mean(runs, axis=0)
                results.append((their_seconds / seconds, ours / theirs))
                cells += [f"{seconds:.3g}", f"{their_seconds / seconds:.2f}×", f"{ours / theirs - 1:+.2%}"]
            row(name, *cells)
    means = gmean(np.reshape(results, (-1, len(options.models), 2)))
    row(
        "**Geometric mean**", *(text for faster, s in means for text in ("", f"**{faster:.2f}×**", f"**{s - 1:+.2%}**"))
    )
