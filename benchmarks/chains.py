"""Throughput of two chains on two threads against one chain: python benchmarks/chains.py

Whole calls of sbmviz.sample are timed, all chains starting from one fit. They make the paper's moves, so that
every sweep is the same work. It needs two idle cores.
"""

import argparse
import statistics
import time

import sbmviz

SWEEPS = {"football": 60_000, "polblogs": 2_000, "enron": 200}


def throughput(fit: sbmviz.Fit, chains: int, sweeps: int, seed: int) -> float:
    began = time.perf_counter()
    sbmviz.sample(fit.network, chains=chains, threads=chains, start=fit, sweeps=sweeps, seed=seed, propensities={})
    return chains * sweeps / (time.perf_counter() - began)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=list(SWEEPS))
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print("network | one chain, sweeps/s | two chains, sweeps/s | ratio (medians)")
    for name in arguments.networks:
        fit, sweeps = sbmviz.fit(sbmviz.datasets.load(name), seed=0), SWEEPS.get(name, 2_000)
        throughput(fit, 1, 2, 0)
        runs = [[throughput(fit, chains, sweeps, seed) for chains in (1, 2)] for seed in range(arguments.repeats)]
        one, two = map(statistics.median, zip(*runs, strict=True))
        print(f"{name} | {one:,.0f} | {two:,.0f} | {two / one:.2f}", flush=True)


if __name__ == "__main__":
    main()
