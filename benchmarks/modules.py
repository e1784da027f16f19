"""Modules compared with the groups, Leiden and Infomap: python benchmarks/modules.py [FOLDER]

FOLDER may hold further labelled networks, as .npz files of `edges`, `labels` and perhaps `weights`.
"""

import random
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
from sklearn import datasets
from sklearn.metrics import adjusted_mutual_info_score as ami
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import scale

import sbmviz
from parts.measuring import header, row
from parts.networks import nearest_neighbours
from sbmviz import Network, generators

METHODS = ("Groups", "Modules", "Leiden", "Infomap")
SEEDS, DRAWS = 3, 200
Labelled = Iterator[tuple[str, Network, np.ndarray]]


def partitions(net: Network, seed: int) -> list[np.ndarray]:
    """The partition that each method finds."""
    weights = net.edge_attributes.get("weight")
    result = sbmviz.fit(net, covariates=weights is not None and "weight", seed=seed, threads=1)
    graph, weights = igraph.Graph(net.n_nodes, net.edges), None if weights is None else weights.tolist()
    random.seed(seed)
    rivals = graph.community_leiden("modularity", weights, n_iterations=-1), graph.community_infomap(weights)
    return [result.labels, result.modules, *(np.array(each.membership) for each in rivals)]


def from_graph(graph: nx.Graph) -> Network:
    return Network.from_edges(np.array(graph.edges), len(graph))


def neighbour_graph(points: np.ndarray) -> Network:
    return from_graph(nx.from_scipy_sparse_array(kneighbors_graph(points, 10)))


def at_hand() -> Labelled:
    for name, attribute in (("karate", "club"), ("football", "conference")):
        net = sbmviz.datasets.load(name)
        yield name, net, net.attributes[attribute].to_numpy()
    for name in ("iris", "wine", "breast_cancer"):
        points, labels = getattr(datasets, f"load_{name}")(return_X_y=True)
        yield f"{name}, 10 neighbours", neighbour_graph(scale(points)), labels
    points, labels = datasets.make_blobs(2000, 10, centers=8, cluster_std=4, random_state=0)
    yield "8 clouds, 10 neighbours", neighbour_graph(points), labels
    for title, net in {
        "LFR, μ = 0.6": generators.lfr(mixing=0.6, seed=0),
        "LFR, mean degree 6": generators.lfr(mixing=0.35, mean_degree=6, min_size=50, max_size=300, seed=0),
    }.items():
        yield title, net, net.attributes["planted"].to_numpy()
    for count, inside, between in ((3, 0.6, 0.08), (100, 0.5, 0.002)):
        graph = nx.planted_partition_graph(count, 10, inside, between, seed=0)
        yield f"{count} planted groups of 10", from_graph(graph), np.arange(10 * count) // 10


def in_folder(folder: str) -> Labelled:
    for path in sorted(Path(folder).glob("*.npz")):
        data = np.load(path)
        net = Network.from_edges(data["edges"], len(data["labels"]))
        if "weights" in data:
            net = replace(net, edge_attributes=pd.DataFrame({"weight": data["weights"]}))
        yield path.stem, net, data["labels"]


def agreement(networks: Labelled) -> None:
    header("AMI with the labels", *METHODS)
    means = []
    for title, net, labels in networks:
        means.append(np.mean([[ami(labels, each) for each in partitions(net, seed)] for seed in range(SEEDS)], axis=0))
        row(title, *(f"{score:.2f}" for score in means[-1]))
    row("**Mean**", *(f"**{score:.3f}**" for score in np.mean(means, axis=0)))
    print()


def with_hubs(seed: int) -> Network:
    degrees = 3 + 3 * np.random.default_rng(seed).pareto(2, 500)
    return from_graph(nx.expected_degree_graph(degrees, seed=seed, selfloops=False))


def with_random_weights(seed: int) -> Network:
    weights = np.random.default_rng(seed).lognormal(0, 2, 300)
    return replace(
        from_graph(nx.gnm_random_graph(60, 300, seed=seed)), edge_attributes=pd.DataFrame({"weight": weights})
    )


NOISE: dict[str, Callable[[int], Network]] = {
    "30 nodes, 105 edges": lambda seed: from_graph(nx.gnm_random_graph(30, 105, seed=seed)),
    "200 nodes, 600 edges": lambda seed: from_graph(nx.gnm_random_graph(200, 600, seed=seed)),
    "500 nodes, with hubs": with_hubs,
    "60 nodes, with weights": with_random_weights,
}


def noise() -> None:
    header(f"Divided, of {DRAWS} random graphs", *METHODS)
    for title, draw in NOISE.items():
        divided = np.zeros(len(METHODS), int)
        for seed in range(DRAWS):
            net = draw(seed)
            divided += [np.ptp(labels[net.edges]) > 0 for labels in partitions(net, seed)]
        row(title, *map(str, divided))
    print()


def cost() -> None:
    """The shortest time of five runs, on one thread and on all."""
    header("100,000 edges", "Groups", "Fit, ms", "Modules, ms", "Share", "Share, all threads")
    for title, net in {
        "Planted": generators.planted_partition(20_000, 10, mean_degree=10, strength=0.8, seed=0),
        "LFR": generators.lfr(10_000, mixing=0.4, seed=0),
        "Neighbour graph": nearest_neighbours(9_000),
        "Cycle of roles": generators.circular_multipartite(20_000, 10, mean_degree=10, strength=0.9, seed=0),
    }.items():
        alone = np.min([_timed(net, time.process_time, 1) for _ in range(5)], axis=0)
        threaded = np.min([_timed(net, time.perf_counter, None) for _ in range(5)], axis=0)
        shares = (f"{modules / fit:.0%}" for _, fit, modules in (alone, threaded))
        row(title, *(f"{figure:.0f}" for figure in alone), *shares)


def _timed(net: Network, clock: Callable[[], float], threads: int | None) -> tuple[int, float, float]:
    began, result = clock(), sbmviz.fit(net, seed=0, threads=threads)
    fitted, _ = clock(), result.modules
    return result.n_groups, 1e3 * (fitted - began), 1e3 * (clock() - fitted)


if __name__ == "__main__":
    agreement(at_hand())
    for folder in sys.argv[1:]:
        agreement(in_folder(folder))
    noise()
    cost()
