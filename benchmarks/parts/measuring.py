"""Timing, memory and tables."""

import multiprocessing
import random
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import igraph

import sbmviz
from sbm_engine.compiling import compile_kernels
from sbmviz.inference.result import Fit
from sbmviz.network import Network


def header(*titles: str) -> None:
    row(*titles)
    row("---", *["--:"] * (len(titles) - 1))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = call(*arguments, **options)
    return time.perf_counter() - began, result


def leiden_seconds(net: Network, seed: int) -> float:
    """igraph's Leiden on modularity, until an iteration changes nothing. It ignores direction."""
    graph = igraph.Graph(net.n_nodes, net.edges)
    random.seed(seed)
    return timed(graph.community_leiden, "modularity", n_iterations=-1)[0]


def sweeps_per_second(net: Network, labels: Any, seconds: float, **options: Any) -> float:
    chain = sbmviz.Chain(net, start=labels, **options)
    chain.run(1)
    elapsed, trace = timed(chain.run, 2_000_000, time_limit=seconds)
    return (sum(chain.attempts.values()) / net.n_nodes - 1) / elapsed if len(trace) else float("nan")


def fit_in_new_process(net: Any, threads: int, seed: int = 0, **options: Any) -> tuple[float, Fit, float]:
    """Seconds, the fit, and the peak megabytes of the whole process. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured_fit, net, threads, seed, **options).result()


def _measured_fit(net: Any, threads: int, seed: int, **options: Any) -> tuple[float, Fit, float]:
    compile_kernels(extended=bool(options))
    sbmviz.fit(sbmviz.datasets.load("karate"))
    seconds, result = timed(sbmviz.fit, net, seed=seed, threads=threads, **options)
    return seconds, result, int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024
