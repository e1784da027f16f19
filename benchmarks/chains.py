"""Throughput of two chains on two threads against one chain: python benchmarks/chains.py

Whole calls of sbmviz.sample are timed, all chains starting from one fit. They make the paper's moves, so that
every sweep is about the same work. Two processes with a chain each share nothing, so they show the most that the
machine's two cores can give. Both must be idle.
"""

import argparse
import functools
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

import sbmviz

SWEEPS = {"football": 60_000, "polblogs": 2_000, "enron": 200}


@functools.cache
def fitted(name: str) -> sbmviz.Fit:
    fit = sbmviz.fit(sbmviz.datasets.load(name), seed=0)
    sbmviz.sample(fit.network, chains=1, start=fit, sweeps=2, propensities={}, progress=False)
    return fit


def throughput(name: str, chains: int, seed: int) -> float:
    fit, sweeps = fitted(name), SWEEPS.get(name, 2_000)
    began = time.perf_counter()
    sbmviz.sample(
        fit.network, chains=chains, threads=chains, start=fit, sweeps=sweeps, seed=seed, propensities={}, progress=False
    )
    return chains * sweeps / (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=list(SWEEPS))
    parser.add_argument("--repeats", type=int, default=9)
    arguments = parser.parse_args()
    print("network | one chain, sweeps/s | two threads, times one | two processes, times one (medians)")
    for name in arguments.networks:
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), fitted, (name,)) as pool:

            def in_processes(seed: int, name: str = name) -> float:
                return 2 * min(pool.map(throughput, [name] * 2, [1] * 2, [seed, seed + 1_000]))

            in_processes(0)
            runs = [
                (throughput(name, 1, seed), throughput(name, 2, seed), in_processes(seed))
                for seed in range(arguments.repeats)
            ]
        one, threads, processes = map(statistics.median, zip(*runs, strict=True))
        print(f"{name} | {one:,.0f} | {threads / one:.2f} | {processes / one:.2f}", flush=True)


if __name__ == "__main__":
    main()
