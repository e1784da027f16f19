"""Partitions whose groups keep their numbers, and so their colours, from one frame to the next."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sbm_engine.diagnostics.agreement import group_codes, nmi
from sbm_engine.diagnostics.alignment import align, lowered
from sbm_engine.partitions import count_groups, group_types, project
from sbmviz.colours.colouring import FEW_GROUPS, Colouring, colour_groups
from sbmviz.inference.levels import group_counts
from sbmviz.inference.partitioned import Partitioned
from sbmviz.inference.result import Fit
from sbmviz.network import Network

# With more groups than this nobody can follow one by eye, and matching them up is slow.
MOST_FOLLOWED = 3000
# On a larger network, finding the modules of each new best partition would hold up the frames.
ANCHORED_EDGES, ANCHORED_LIKENESS = 20_000, 0.5


@dataclass(frozen=True, eq=False)
class ShownPartition:
    """`levels` are the engine's. `groups` gives each node's group at each level, and its numbers may have gaps."""

    levels: tuple[np.ndarray, ...]
    entropy: float
    groups: tuple[np.ndarray, ...]
    colouring: Colouring

    @cached_property
    def counts(self) -> list[int]:
        """The number of groups at each level below the top."""
        return group_counts(self.groups)

    def at(self, level: int) -> np.ndarray:
        """Each node's group at that level, or at the top if the hierarchy is not so deep."""
        return self.groups[min(level, len(self.groups) - 1)]


def follow(
    network: Network,
    previous: ShownPartition | None,
    levels: list[np.ndarray],
    entropy: float,
    *,
    settled: bool,
    patient: bool = False,
    modules: Callable[[], np.ndarray] | None = None,
) -> ShownPartition:
    """The partition numbered after the previous one, or that very object if nothing has changed.

    While groups are still merging, high numbers give way to low ones, which have the most distinct colours. Once
    the run has `settled`, a group keeps its number unless many others have gone. `patient` and `modules` are
    for `colour_groups`.
    """
    groups = []
    for level, labels in enumerate(project(levels)):
        codes = group_codes(labels)
        count = count_groups(codes)
        if previous is not None and level < len(previous.groups) and count <= MOST_FOLLOWED:
            codes = lowered(align(codes, previous.groups[level]), count + (max(4, count // 2) if settled else 0))
        groups.append(_frozen(codes))
    same = previous and len(groups) == len(previous.groups) and all(map(np.array_equal, groups, previous.groups))
    if previous and same and not previous.colouring.pending:
        return previous
    earlier = previous.colouring if previous else None
    colouring = colour_groups(network, groups, earlier, settled=settled, patient=patient, modules=modules)
    return ShownPartition(tuple(map(_frozen, levels)), entropy, tuple(groups), colouring)


def as_saved(result: Partitioned) -> ShownPartition:
    """A result in the numbers and colours that it has in every export, whatever was shown before."""
    groups = tuple(map(_frozen, project(result.levels)))
    colouring = colour_groups(result.network, groups, modules=lambda: result.modules)
    return ShownPartition(tuple(map(_frozen, result.levels)), result.entropy, groups, colouring)


class Numbering:
    """Samples take the numbers and colours of the best partition, so that a pause changes as few as it can."""

    def __init__(self) -> None:
        self._answer: tuple[Partitioned, ShownPartition] | None = None
        self._anchor: tuple[Fit, ShownPartition] | None = None

    def answer(self, result: Partitioned) -> ShownPartition:
        if self._answer is None or self._answer[0] is not result:
            self._answer = result, as_saved(result)
        return self._answer[1]

    def sample(
        self, source: Partitioned, best: Fit, previous: ShownPartition | None, *, patient: bool
    ) -> ShownPartition:
        """Many groups follow the `previous` sample. A few merge and split so often that their colours would blur."""
        network, few, settled = best.network, source.n_groups <= FEW_GROUPS, previous is not None
        if self._anchor is None or (few and self._anchor[0] is not best and network.n_edges <= ANCHORED_EDGES):
            self._anchor = best, as_saved(best)
        anchor = self._anchor[1]
        if not settled or (few and nmi(source.levels[0], anchor.groups[0]) > ANCHORED_LIKENESS):
            previous = anchor
        manner = {"settled": settled, "patient": settled and patient}
        return follow(network, previous, source.levels, source.entropy, **manner, modules=lambda: best.modules)


def numbered_like(fit: Fit, shown: ShownPartition) -> Fit:
    """With its lowest groups numbered as those on screen, as far as numbers without gaps allow."""
    labels = group_codes(align(fit.labels, shown.groups[0])).astype(fit.labels.dtype)
    parents = [group_types([labels], level[fit.labels]) for level in fit.levels[1:2]]
    return replace(fit, levels=[labels, *parents, *fit.levels[2:]])


def _frozen(labels: np.ndarray) -> np.ndarray:
    copy = np.array(labels, dtype=np.int32)
    copy.flags.writeable = False
    return copy
