"""What `fit_overlapping` and `fit_dynamic` find, and their CPU seconds on one thread: python benchmarks/several.py"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbmviz import generators

# Nodes, snapshots, and the mean degree in each.
HISTORIES = ((150, 10, 8), (150, 100, 0.5), (2_000, 20, 4), (20_000, 10, 8))


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    began = time.process_time()
    return function(*arguments, seed=0, threads=1), time.process_time() - began


def overlapping() -> None:
    networks = {name: sbmviz.datasets.load(name) for name in ("karate", "lesmis", "football", "polblogs")} | {
        "no groups": generators.planted_partition(1_000, 4, mean_degree=10, strength=0.25, seed=0),
        "4 planted groups": generators.planted_partition(1_000, 4, mean_degree=10, strength=0.8, seed=0),
        "8 planted groups": generators.planted_partition(20_000, 8, mean_degree=10, strength=0.8, seed=0),
    }
    sbmviz.fit_overlapping(networks["karate"])
    for name, net in networks.items():
        result, seconds = timed(sbmviz.fit_overlapping, net)
        given = timed(sbmviz.fit_overlapping, net, result.n_groups)[1]
        print(f"{name}: {net.n_edges:,} edges, {result.n_groups} groups, {seconds:.1f} s, or {given:.1f} s given B")


def dynamic() -> None:
    sbmviz.fit_dynamic(generators.changing_groups(seed=0), "time")
    for n_nodes, n_times, degree in HISTORIES:
        net = generators.changing_groups(n_nodes, n_times, mean_degree=degree, seed=0)
        (result, seconds), truths = timed(sbmviz.fit_dynamic, net, "time"), net.attributes.to_numpy().T
        alone = [sbmviz.fit(result.snapshot(index), seed=0).labels for index in range(n_times)]
        ours, theirs = (np.mean(list(map(nmi, found, truths))) for found in (result.labels, alone))
        print(
            f"{n_nodes:,} nodes, {n_times} times, degree {degree}: NMI {ours:.2f}, alone {theirs:.2f}, {seconds:.1f} s"
        )


if __name__ == "__main__":
    overlapping()
    dynamic()
