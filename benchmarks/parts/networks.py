"""Synthetic networks that are harder than a planted partition."""

import numpy as np
from scipy.spatial import KDTree

from sbmviz import Network
from sbmviz.generators import lfr


def nearest_neighbours(n_nodes: int) -> Network:
    """Each point is linked to its 15 nearest, in 20 Gaussian clouds in ten dimensions."""
    generator = np.random.default_rng(0)
    clouds = generator.integers(20, size=n_nodes)
    points = 2 * generator.normal(size=(20, 10))[clouds] + generator.normal(size=(n_nodes, 10))
    nearest = KDTree(points).query(points, 16, workers=-1)[1][:, 1:]
    pairs = np.column_stack([np.repeat(np.arange(n_nodes), 15), nearest.ravel()])
    return Network.from_edges(np.unique(np.sort(pairs, axis=1), axis=0), n_nodes)


def corpus(n_documents: int = 50_000, n_words: int = 30_000, n_tokens: int = 2_000_000, n_topics: int = 50) -> Network:
    """Log-normal document lengths and Zipf word frequencies. A word is on its document's topic with probability 0.6."""
    generator = np.random.default_rng(0)
    lengths, frequencies = generator.lognormal(size=n_documents), 1 / (np.arange(n_words // n_topics) + 1.0)
    documents = generator.choice(n_documents, n_tokens, p=lengths / lengths.sum())
    topics = np.where(
        generator.random(n_tokens) < 0.6, documents % n_topics, generator.integers(n_topics, size=n_tokens)
    )
    words = generator.choice(len(frequencies), n_tokens, p=frequencies / frequencies.sum()) * n_topics + topics
    return Network.from_edges(np.column_stack([documents, n_documents + words]), n_documents + n_words)


def large_lfr(n_nodes: int = 10**6) -> Network:
    return lfr(n_nodes, mixing=0.4, mean_degree=20, max_degree=200, min_size=200, max_size=5_000, seed=0)
