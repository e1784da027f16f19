"""Partitions whose groups keep their numbers, and so their colours, from one frame to the next."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from sbm_engine.diagnostics.agreement import group_codes
from sbm_engine.diagnostics.alignment import align, lowered
from sbm_engine.partitions import count_groups, group_types, project
from sbmviz.colours.colouring import OWN, Colouring, colour_groups
from sbmviz.colours.palette import as_hex
from sbmviz.inference.levels import group_counts
from sbmviz.inference.result import Fit
from sbmviz.network import Network

# With more groups than this nobody can follow one by eye, and matching them up is slow.
MOST_FOLLOWED = 3000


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
    anew: bool = False,
    modules: Callable[[], np.ndarray] | None = None,
) -> ShownPartition:
    """The partition numbered after the previous one, or that very object if nothing has changed.

    While groups are still merging, high numbers give way to low ones, which have the most distinct colours. Once
    the run has `settled`, a group keeps its number unless many others have gone. `patient` and `modules` are
    for `colour_groups`. `anew` takes the numbers as given, unless they stand for colours.
    """
    groups, anew = [], anew and previous is not None and previous.colouring.basis != OWN
    for level, labels in enumerate(project(levels)):
        codes = group_codes(labels)
        count = count_groups(codes)
        if previous is not None and not anew and level < len(previous.groups) and count <= MOST_FOLLOWED:
            codes = lowered(align(codes, previous.groups[level]), count + (max(4, count // 2) if settled else 0))
        groups.append(_frozen(codes))
    same = previous and len(groups) == len(previous.groups) and all(map(np.array_equal, groups, previous.groups))
    if previous and same and not previous.colouring.pending:
        return previous
    earlier = previous.colouring if previous else None
    colouring = colour_groups(network, groups, earlier, settled=settled, patient=patient, anew=anew, modules=modules)
    return ShownPartition(tuple(map(_frozen, levels)), entropy, tuple(groups), colouring)


def renumbered(fit: Fit, shown: ShownPartition | None) -> Fit:
    """The fit with its groups numbered as on screen, as far as numbers without gaps allow."""
    if shown is None:
        return fit
    groups = follow(fit.network, shown, fit.levels, fit.entropy, settled=False).groups
    groups = tuple(group_codes(labels).astype(np.int32) for labels in groups)
    upper = [group_types([below], above) for below, above in pairwise(groups)]
    return replace(fit, levels=[groups[0], *upper])


def colours_as_shown(fit: Fit, shown: ShownPartition) -> list[str] | None:
    """The colour on screen of each of the fit's groups. Without groups, its pictures show its modules instead."""
    if not fit.has_groups:
        return None
    followed = follow(fit.network, shown, fit.levels, fit.entropy, settled=True, modules=lambda: fit.modules)
    members = np.unique(fit.labels, return_index=True)[1]
    return as_hex(followed.colouring.rgb(followed.groups[0][members]))


def _frozen(labels: np.ndarray) -> np.ndarray:
    copy = np.array(labels, dtype=np.int32)
    copy.flags.writeable = False
    return copy
