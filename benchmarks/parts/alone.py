"""How sbmviz scales with threads, groups and nodes."""

import math
import os
import subprocess
import sys
import tempfile
from argparse import Namespace
from functools import partial
from pathlib import Path

import numpy as np

import sbmviz
from parts.measuring import fit_in_new_process, header, leiden_seconds, row, sweeps_per_second, timed
from parts.networks import corpus, large_lfr, nearest_neighbours
from sbm_engine.diagnostics.agreement import nmi
from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY
from sbmviz.generators import planted_partition


def _planted(n_nodes: int, n_groups: int | None = None) -> sbmviz.Network:
    return planted_partition(n_nodes, n_groups or round(math.sqrt(n_nodes) / 4), mean_degree=20, strength=0.8, seed=0)


def threads(options: Namespace) -> None:
    header("Network", "Seconds on one thread", "On two", "Ratio", "Same answer")
    sbmviz.fit(sbmviz.datasets.load("karate"))
    for name, net in (("enron", sbmviz.datasets.load("enron")), ("planted, 10⁵ nodes", _planted(10**5))):
        runs = [[timed(sbmviz.fit, net, seed=seed, threads=count) for count in (1, 2)] for seed in range(options.seeds)]
        one, two = np.mean([[seconds for seconds, _ in pair] for pair in runs], axis=0)
        same = all(np.array_equal(first.labels, second.labels) for (_, first), (_, second) in runs)
        row(name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}×", "yes" if same else "no")


def groups(options: Namespace) -> None:
    """Planted networks of 200,000 nodes and 2 million edges, started from their groups."""
    header("B", "Milliseconds a sweep, single-node moves", "With merges and splits")
    for n_groups in (10, 100, 1_000, 10_000):
        net = _planted(200_000, n_groups)
        fixed = {"n_groups": n_groups, "seed": 0}
        rates = (
            sweeps_per_second(net, net.attributes["planted"], 2, propensities=moves, **fixed)
            for moves in (SINGLE_MOVES_ONLY, {})
        )
        row(f"{n_groups:,}", *(f"{1e3 / rate:,.0f}" for rate in rates))


def scale(options: Namespace) -> None:
    """Leiden runs on one thread, and takes many minutes on the largest."""
    header("Network", "Nodes", "Edges", "Groups", "NMI", "Seconds on two threads", "Peak MB", "Leiden, seconds")
    makers = {"planted": partial(_planted, 10**6), "neighbours": partial(nearest_neighbours, 10**5)}
    makers |= {"corpus": corpus, "lfr": large_lfr}
    for name in options.networks or makers:
        net, runs = makers[name](), []
        for seed in range(options.seeds):
            seconds, result, megabytes = fit_in_new_process(net, 2, seed)
            agreement = nmi(result.labels, net.attributes["planted"]) if "planted" in net.attributes else math.nan
            runs.append((result.n_groups, agreement, seconds, megabytes, leiden_seconds(net, seed)))
        forms = ("{:,.0f}", "{:.3f}", "{:.3g}", "{:,.0f}", "{:.3g}")
        cells = (form.format(mean).replace("nan", "–") for form, mean in zip(forms, np.mean(runs, axis=0), strict=True))
        row(name, f"{net.n_nodes:,}", f"{net.n_edges:,}", *cells)


def growth(options: Namespace) -> None:
    """Nested fits of nearest-neighbour graphs. The two sizes alternate, because the machine's speed drifts."""
    header("Seconds for 10⁴ nodes", "For 10⁵", "Ratio")
    sbmviz.fit(sbmviz.datasets.load("karate"), "nested-dc")
    small, large = nearest_neighbours(10**4), nearest_neighbours(10**5)
    before, during, after = np.mean(
        [
            [timed(sbmviz.fit, net, "nested-dc", seed=seed, threads=1)[0] for net in (small, large, small)]
            for seed in range(options.seeds)
        ],
        axis=0,
    )
    row(f"{(before + after) / 2:.3g}", f"{during:.3g}", f"{2 * during / (before + after):.1f}×")


def launch(options: Namespace) -> None:
    """The whole of `sbmviz fit karate`, each time with a new cache."""
    header("Seconds from an empty cache", "Once compiled")
    command, runs = [sys.executable, "-m", "sbmviz", "fit", "karate"], []
    for _ in range(options.seeds):
        with tempfile.TemporaryDirectory() as cache:
            settings = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "capture_output": True, "check": True}
            runs.append([timed(subprocess.run, command, **settings)[0] for _ in range(2)])
    row(*(f"{seconds:.1f}" for seconds in np.mean(runs, axis=0)))


def challenge(options: Namespace) -> None:
    """Directed edge lists NAME.tsv beside NAME_truth.tsv, with ids from 1."""
    if not options.challenge:
        print("Skipped: name the folder with --challenge.")
        return
    header("Graph", "Seconds", "NMI")
    for path in sorted(Path(options.challenge).glob("*_truth.tsv")):
        name, truth = path.name.removesuffix("_truth.tsv"), np.loadtxt(path, dtype=int)[:, 1]
        net = sbmviz.Network.from_edges(
            np.loadtxt(path.with_name(f"{name}.tsv"), dtype=int)[:, :2] - 1, len(truth), True
        )
        runs = [timed(sbmviz.fit, net, seed=seed, threads=1) for seed in range(options.seeds)]
        seconds, agreement = np.mean([(seconds, nmi(result.labels, truth)) for seconds, result in runs], axis=0)
        row(name, f"{seconds:.2f}", f"{agreement:.3f}")
