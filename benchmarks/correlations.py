"""The groups in correlation matrices, and a fit's CPU seconds on one thread: python benchmarks/correlations.py"""

import time

import numpy as np

import sbmviz
from sbm_engine.diagnostics.agreement import nmi

# Series, factors and observations.
SIZES = (
    (200, 0, 200),
    (10, 2, 100),
    (300, 6, 30),
    (300, 6, 200),
    (300, 6, 5_000),
    (400, 40, 500),
    (1_000, 10, 200),
    (3_000, 10, 500),
)
SEEDS = 3


def correlations(truth: np.ndarray, n_factors: int, length: int, common: float, seed: int) -> np.ndarray:
    rng, size = np.random.default_rng(seed), len(truth)
    series = rng.normal(size=(length, size)) + common * rng.normal(size=(length, 1)) * rng.uniform(0.5, 1.5, size)
    if n_factors:
        series += rng.normal(size=(length, n_factors))[:, truth] * rng.uniform(0.5, 1.2, size)
    return np.corrcoef(series.T)


def fitted(matrix: np.ndarray) -> tuple[sbmviz.Fit, float]:
    network, began = sbmviz.read_network(matrix), time.process_time()
    result = sbmviz.fit(network, "values-only", covariates={"weight": "correlation"}, seed=0, threads=1)
    return result, time.process_time() - began


if __name__ == "__main__":
    fitted(correlations(np.arange(30) % 3, 3, 100, 0, 0))
    for size, n_factors, length in SIZES:
        truth, cells = np.arange(size) % max(n_factors, 1), [f"{size:,}", f"{n_factors}", f"{length:,}"]
        for common in (0, 0.8):
            runs = [fitted(correlations(truth, n_factors, length, common, seed)) for seed in range(SEEDS)]
            cells.append(", ".join(str(result.n_groups) for result, _ in runs))
            cells.append(f"{np.mean([nmi(truth, result.labels) for result, _ in runs]):.2f}")
        print("|", " | ".join(cells), f"| {np.mean([seconds for _, seconds in runs]):.2f} |")
