"""Fits by whichever sbmviz is on the path. Each line "NETWORK.npz MODEL SEED" is answered by "SECONDS ENTROPY"."""

import sys
import time

import numpy as np

import sbmviz

if __name__ == "__main__":
    sbmviz.fit(sbmviz.datasets.load("karate"), "nested-dc")
    for line in sys.stdin:
        path, model, seed = line.rsplit(maxsplit=2)
        with np.load(path) as stored:
            net = sbmviz.Network.from_edges(stored["edges"], int(stored["n_nodes"]), bool(stored["directed"]))
        began = time.perf_counter()
        entropy = sbmviz.fit(net, model, seed=int(seed), threads=1).entropy
        print(time.perf_counter() - began, entropy, flush=True)
