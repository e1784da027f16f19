"""Link prediction against Adamic-Adar, with a tenth of the edges hidden: python benchmarks/links.py

The AUC is the probability that a hidden edge outscores a pair that was never linked.
"""

import argparse

import numpy as np
import pandas as pd
from scipy import sparse, stats

import sbmviz
from sbmviz.parallel.dask_support import connect
from sbmviz.parallel.executors import Workers

MODELS = ("dc", "nested-dc")
MOST_ABSENT = 50_000


def adjacency(net: sbmviz.Network) -> sparse.csr_array:
    return sparse.csr_array((np.ones(net.n_edges), tuple(net.edges.T)), shape=(net.n_nodes,) * 2)


def adamic_adar(net: sbmviz.Network, pairs: np.ndarray) -> np.ndarray:
    """The Adamic-Adar scores, ignoring direction."""
    links = ((adjacency(net) + adjacency(net).T) > 0).astype(float)
    weights = 1 / np.log(np.maximum(links.sum(axis=1), 2))
    return (links[pairs[:, 0]] * links[pairs[:, 1]]) @ weights


def auc(scores: np.ndarray, n_hidden: int) -> float:
    hidden, absent = scores[:n_hidden], scores[n_hidden:]
    return stats.mannwhitneyu(hidden, absent).statistic / (len(hidden) * len(absent))


def trial(net: sbmviz.Network, task: tuple[int, int]) -> dict[str, float]:
    seed, sweeps = task
    rng = np.random.default_rng(seed)
    hidden, shown = np.split(rng.permutation(net.edges), [net.n_edges // 10])
    linked = adjacency(net).toarray() + np.eye(net.n_nodes)
    absent = np.argwhere(linked == 0 if net.directed else np.triu(linked + linked.T == 0))
    pairs = np.concatenate([hidden, rng.permutation(absent)[:MOST_ABSENT]])
    seen = sbmviz.Network.from_edges(shown, net.n_nodes, net.directed)
    row = {"Adamic-Adar": auc(adamic_adar(seen, pairs), len(hidden))}
    for model in MODELS:
        posterior = sbmviz.sample(seen, model=model, sweeps=sweeps, keep=50, seed=seed, threads=1)
        row[model] = auc(posterior.link_scores(pairs), len(hidden))
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--sweeps", type=int, default=500)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    arguments = parser.parse_args()
    polblogs = sbmviz.datasets.load("polblogs").largest_component()
    networks = {
        "football": sbmviz.datasets.load("football"),
        "polblogs, directed": polblogs,
        "polblogs, undirected": polblogs.undirected(),
    }
    tasks = [(seed, arguments.sweeps) for seed in range(arguments.seeds)]
    with connect(arguments.scheduler) as client:
        for name, net in networks.items():
            with Workers(net.simplified(), executor=client, threads=arguments.threads) as workers:
                rows = pd.DataFrame([row for _, row in sorted(workers.completed(trial, tasks))])
            cells = (f"{title} {column.mean():.3f} ± {column.std():.3f}" for title, column in rows.items())
            print(name, *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
