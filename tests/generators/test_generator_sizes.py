"""Generators know what a network will cost before they draw it."""

import math
import tracemalloc
from functools import partial

import pytest

import sbmviz
from sbmviz import generators
from sbmviz.generators import sizing

DRAWS = {
    "planted": partial(generators.planted_partition, 20_000),
    "between groups": partial(generators.planted_partition, 20_000, 2, strength=0),
    "dense": partial(generators.planted_partition, 600, 1, mean_degree=450),
    "many groups": partial(generators.circular_multipartite, 50_000, 50_000, mean_degree=0.01),
    "columns": partial(generators.planted_partition, 20_000, directed=True, weight_noise=1, n_layers=3),
    "karrer-newman": partial(generators.karrer_newman, "hierarchical", 10_000),
    "lfr": partial(generators.lfr, 2000),
    "probabilities": partial(generators.block_model, [300, 3000], probabilities=[[0.9, 0.01], [0.01, 0.02]]),
    "counts": partial(generators.block_model, [1000], edge_counts=[[100_000]]),
}


def peak(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def estimate(draw):
    with sizing.allowing(0), pytest.raises(sizing.OverAllowance) as held:
        draw(seed=0)
    return held.value


@pytest.mark.parametrize("name", DRAWS)
def test_the_estimate_is_near_the_peak(name):
    draw = DRAWS[name]
    size = estimate(draw)
    assert draw(seed=0).n_edges == pytest.approx(size.n_edges, rel=0.15)
    assert 0.95 < size.n_bytes / peak(partial(draw, seed=0)) < 1.8


def test_a_network_from_a_fit_is_judged_too():
    result = sbmviz.Chain(sbmviz.datasets.load("football"), start="one", seed=0)
    assert estimate(partial(generators.from_fit, result)).n_edges == 613


@pytest.mark.parametrize(
    "draw",
    [
        partial(generators.planted_partition, 20_000_000),
        partial(generators.planted_partition, 100_000, mean_degree=3000),
        partial(generators.circular_multipartite, 20_000_000, 20_000_000, mean_degree=0),
        partial(generators.karrer_newman, "diagonal", 10_000_000),
        partial(generators.lfr, 10_000_000),
        partial(generators.block_model, [40, 190_000], probabilities=[[0.3, 0], [0, 0.01]]),
        partial(generators.block_model, [20_000_000], edge_counts=[[1e8]]),
    ],
)
def test_what_does_not_fit_is_refused_before_memory_is_spent(draw, monkeypatch):
    monkeypatch.setattr(sizing, "free_bytes", lambda: 2e9)

    def refused():
        with pytest.raises(ValueError, match=r"takes about [\d.]+ GB of memory, and only 2.0 GB is free"):
            draw()

    assert peak(refused) < 1e6


def test_too_many_edges_are_refused_on_any_machine(monkeypatch):
    monkeypatch.setattr(sizing, "free_bytes", lambda: math.inf)
    with pytest.raises(ValueError, match=r"1,200,000 nodes and about 7\.2 billion edges, and the limit is 200 million"):
        generators.block_model([1_200_000], probabilities=[[0.01]])


@pytest.mark.parametrize(
    ("limits", "free"),
    [
        ({}, 9_216_000),
        ({"/proc/self/limits": "Max address space         5000000    unlimited   bytes"}, 2_952_000),
        ({"/proc/self/cgroup": "0::/a/b", "/sys/fs/cgroup/a/memory.max": "3000000\n"}, 1_976_000),
        ({"/proc/self/cgroup": "0::/a", "/sys/fs/cgroup/a/memory.max": "max\n"}, 9_216_000),
        ({"/proc/self/cgroup": "4:memory:/a", "/sys/fs/cgroup/memory/a/memory.limit_in_bytes": "2000000"}, 976_000),
    ],
)
def test_free_memory_is_the_least_that_any_limit_leaves(limits, free, monkeypatch):
    files = {"/proc/meminfo": "MemAvailable: 9000 kB", "/proc/self/status": "VmSize: 2000 kB\nVmRSS: 1000 kB"} | limits
    monkeypatch.setattr(sizing, "_text", lambda path: files.get(path, ""))
    assert sizing.free_bytes() == free
