"""The estimators against the default fit, and how their times grow with the edges: python benchmarks/estimators.py

Each cell has the mean NMI against the planted groups, and the mean CPU seconds on one thread.
"""

import time
from functools import partial

import numpy as np
import pandas as pd

import sbmviz
from sbm_engine.diagnostics.agreement import nmi
from sbmviz import generators

METHODS = ("auto", "belief-propagation", "variational-em", "spectral", "sdp")
# Each kind of network, with the number of networks to draw.
NETWORKS = {
    "2 groups near the threshold": (partial(generators.planted_partition, 20_000, 2, mean_degree=5, strength=0.77), 3),
    "10 groups, c = 0.5": (partial(generators.planted_partition, 10_000, 10, mean_degree=10, strength=0.5), 3),
    "Circular, c = 0.6": (partial(generators.circular_multipartite, 10_000, 10, mean_degree=10, strength=0.6), 3),
    "LFR, μ = 0.4": (partial(generators.lfr, mixing=0.4), 3),
    "4 groups, 10⁵ edges": (partial(generators.planted_partition, 20_000, 4, mean_degree=10, strength=0.7), 1),
    "4 groups, 10⁶ edges": (partial(generators.planted_partition, 200_000, 4, mean_degree=10, strength=0.7), 1),
}


def measure(net: sbmviz.Network, method: str, seed: int) -> tuple[float, float]:
    truth, began = net.attributes["planted"], time.process_time()
    result = sbmviz.fit(net, method=method, n_groups=truth.nunique(), seed=seed, threads=1)
    return nmi(result.labels, truth), time.process_time() - began


def main() -> None:
    for method in METHODS:
        measure(generators.girvan_newman(4, seed=0), method, 0)
    rows = {}
    for title, (draw, count) in NETWORKS.items():
        nets = [draw(seed=seed) for seed in range(count)]
        means = (np.mean([measure(net, method, seed) for seed, net in enumerate(nets)], axis=0) for method in METHODS)
        rows[title] = [f"{score:.2f}, {seconds:.1f} s" for score, seconds in means]
    print(pd.DataFrame.from_dict(rows, "index", columns=METHODS).to_string())


if __name__ == "__main__":
    main()
