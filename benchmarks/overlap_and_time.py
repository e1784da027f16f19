"""What `fit_overlapping` and `fit_dynamic` find, and their CPU seconds on one thread.

python benchmarks/overlap_and_time.py
"""

import time
from collections.abc import Callable
from itertools import product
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


def panel(n_groups: int, keep: float, hubs: bool, seed: int, size: int = 300, waves: int = 6) -> sbmviz.Network:
    """At each wave a pair is drawn again with probability 1 - keep. The mean degree is about 8."""
    rng, groups = np.random.default_rng(seed), np.arange(size) % n_groups
    activities = rng.pareto(1.5, size) + 1 if hubs else np.ones(size)
    rates = np.outer(activities, activities) * (0.15 + 0.85 * n_groups * (groups[:, None] == groups))
    chances, linked = -np.expm1(-8 * size * rates / rates.sum()), np.zeros((waves, size, size), bool)
    for wave in range(waves):
        kept = (rng.random(chances.shape) < keep) & (wave > 0)
        linked[wave] = np.where(kept, linked[wave - 1], rng.random(chances.shape) < chances)
    times, *ends = np.nonzero(np.triu(linked, 1))
    return sbmviz.Network.from_edges(np.column_stack(ends), size, edge_attributes={"time": times})


def panels() -> None:
    for n_groups, hubs, keep in product((3, 1), (False, True), (0, 0.5, 0.9, 1)):
        found = [timed(sbmviz.fit_dynamic, panel(n_groups, keep, hubs, seed), "time")[0].n_groups for seed in range(5)]
        print(f"{n_groups} planted, hubs {hubs}, {keep:.0%} of the ties kept: {found} groups")


if __name__ == "__main__":
    overlapping()
    dynamic()
    panels()
