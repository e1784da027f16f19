"""Modularity at a resolution that the network sets."""

import math
from collections.abc import Iterator

import numpy as np

from sbm_engine.modules.louvain import louvain
from sbm_engine.modules.modularity import Edges, NullModel, inner_weights
from sbm_engine.partitions import count_groups

# Groups join if they are linked this many times as much as modules usually are, within the bounds on the resolution.
_ABOVE_BACKGROUND, _LOWEST_RESOLUTION = 3.0, 0.7
# The edges between modules count as evenly spread up to a Pearson's χ² of so much a cell, plus a slack.
_EVEN, _EVEN_SLACK = 1.5, 10
_TRIES = _RESOLUTIONS = 3


def join_groups(edges: Edges, blocks: Edges, groups: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Each group's module. `blocks` is the network of the groups."""
    positive = blocks.positive()
    modules = best_of(blocks, max(1.0, _likeliest_resolution(positive, np.arange(len(blocks.types)))), generator)
    if not _evenly_linked(positive, modules, edges):
        usual = best_of(blocks, 1.0, generator)
        background = _rates(edges.positive().bare(), usual[groups])[1]
        resolution = min(_likeliest_resolution(positive, usual), _ABOVE_BACKGROUND * background)
        modules = best_of(blocks, max(_LOWEST_RESOLUTION, resolution), generator)
    return modules


def planted_partitions(edges: Edges, generator: np.random.Generator) -> Iterator[np.ndarray]:
    """Modules from single nodes, each at the resolution that those before suggest, if they are evenly linked."""
    positive, resolution = edges.positive(), 1.0
    for _ in range(_RESOLUTIONS):
        modules = best_of(edges, resolution, generator)
        if _evenly_linked(positive, modules, edges):
            yield modules
        resolution = _likeliest_resolution(positive, modules)


def best_of(edges: Edges, resolution: float, generator: np.random.Generator) -> np.ndarray:
    """The modules of highest modularity in a few tries."""
    return louvain(edges, resolution, generator, _TRIES)[1]


def _rates(edges: Edges, labels: np.ndarray) -> tuple[float, float]:
    """The weight inside modules and between them, each as a multiple of what chance would put there."""
    seen, expected = (each / edges.weights.sum() for each in inner_weights(edges, labels))
    return (seen / expected, max(1 - seen, 0) / (1 - expected)) if 0 < expected < 1 - 1e-9 else (1.0, 1.0)


def _likeliest_resolution(edges: Edges, labels: np.ndarray) -> float:
    """The resolution at which modularity is the likelihood of a planted partition with these rates (Newman 2016)."""
    inside, between = _rates(edges, labels)
    return (inside - between) / math.log(inside / between) if inside > between > 0 else 1.0


def _evenly_linked(edges: Edges, labels: np.ndarray, single: Edges) -> bool:
    """Whether no two modules are closer than the others, so that any further join would follow noise.

    `edges` may be sums of the `single` ones, whose weights set the variance of a sum.
    """
    count, null_model = count_groups(labels), NullModel.of(edges).joined(labels)
    cells = Edges(*edges[:3], np.zeros(len(labels), np.int32), False).joined(labels)
    cells = cells.where(cells.sources != cells.targets)
    if count < 3 or not len(cells.weights):
        return count > 1
    expected = null_model.between(cells.sources, cells.targets) * _rates(edges, labels)[1]
    scatter = (cells.weights**2 / expected).sum() - cells.weights.sum()
    return bool(scatter <= np.square(single.weights).mean() * (_EVEN * count * (count - 1) / 2 + _EVEN_SLACK))
