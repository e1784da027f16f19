"""Which colour each group gets: its own if there are few, and otherwise a shade of its family's hue.

A family is a module, or else a group at the top of a hierarchy. Where there are too many, it is a set of like ones.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from sbm_engine.diagnostics.agreement import commonest, effective_groups, group_codes, nmi
from sbm_engine.diagnostics.alignment import align, lowered
from sbm_engine.layout.discs import GOLDEN_ANGLE
from sbm_engine.layout.similar_groups import like_groups
from sbm_engine.partitions import block_matrix, count_groups, group_types
from sbmviz.colours.palette import N_HUES, group_rgb, shade_rgb
from sbmviz.network import Network

OWN, MODULES, PARENTS, LIKENESS = "own", "modules", "parents", "likeness"
# A flat partition of up to this many groups has colours that are all unlike. A running one has some leeway.
FEW_GROUPS, _LEEWAY = 14, 3
_MOST_COMPARED, _EDGES_COMPARED = 1500, 200_000
# A running chain must keep to a change for this many frames before the colours follow it.
PATIENCE = 10
# All groups are coloured afresh once the partition is this unlike the one that was: in a search, and in a chain.
_LEAST_LIKENESS = {False: 0.75, True: 0.45}
# Each level spreads its children's shades by this share of what the level above does.
_NARROWING = 0.6


@dataclass(frozen=True, eq=False)
class Colouring:
    """`tables` holds red, green and blue by group number, for each level.

    Unless the basis is OWN, each node has a hue in `families` and a shade in `shades`, as `shade_rgb` takes them. They
    go with `labels`, and were first chosen for `painted`. `strays` counts the frames for which each node has belonged
    to another family than its hue's, and `doubt` those for which all the colours have been wrong.
    """

    tables: tuple[np.ndarray, ...]
    basis: str
    labels: np.ndarray
    families: np.ndarray
    shades: np.ndarray
    painted: np.ndarray
    strays: np.ndarray
    doubt: int = 0

    @property
    def pending(self) -> bool:
        """Whether the colours will change if the partition stays as it is."""
        return bool(self.doubt or self.strays.any())

    def rgb(self, numbers: ArrayLike, level: int = 0) -> np.ndarray:
        """A number beyond the table gets the palette's colour."""
        return table_rgb(self.tables[min(level, len(self.tables) - 1)], numbers)

    def within(self, nodes: np.ndarray, members: np.ndarray, groups: Sequence[np.ndarray]) -> "Colouring":
        """For some nodes, whose `groups` are given. Those of the `members` have their hue to themselves, and spread."""
        labels, families, shades = self.labels[nodes], self.families[nodes], self.shades[nodes]
        tables = self.tables
        if self.basis != OWN and len(groups) > 1:
            inside = np.isin(labels, labels[members])
            shades.real[inside] = _evenly(labels[inside], families[inside], shades.real[inside])
            tables = _tables(groups, _node_rgb(labels, families, shades))
        return Colouring(tables, self.basis, labels, families, shades, labels, self.strays[nodes])

    def with_colours(self, groups: Sequence[np.ndarray], table: np.ndarray) -> "Colouring":
        """The same families, with other colours for the lowest level."""
        return replace(self, tables=_tables(groups, table[groups[0]]))


def table_rgb(table: np.ndarray | None, numbers: ArrayLike) -> np.ndarray:
    numbers = np.asarray(numbers, np.intp)
    if table is None or not len(table):
        return group_rgb(numbers)
    return np.where((numbers < len(table))[..., None], table[np.minimum(numbers, len(table) - 1)], group_rgb(numbers))


def colour_groups(
    network: Network,
    groups: Sequence[np.ndarray],
    previous: Colouring | None = None,
    *,
    settled: bool = False,
    patient: bool = False,
    modules: Callable[[], np.ndarray] | None = None,
) -> Colouring:
    """`groups` has each node's group number at each level.

    Groups keep their `previous` colours for as long as those fit. With `patient`, a group that changes family keeps
    its colour for a while too, and so do all groups of a `settled` run whose hierarchy comes or goes. `modules` gives
    each node's module, and is asked only when all the colours are chosen.
    """
    tiers = _tiers(groups)
    basis = _basis(tiers, previous.basis if previous and settled else None)
    if previous is None or (not settled and (basis != previous.basis or basis == PARENTS)):
        return _afresh(network, groups, tiers, basis, previous, modules)
    kept = MODULES if previous.basis == MODULES else basis
    unfit = kept != previous.basis or (kept != OWN and nmi(groups[0], previous.painted) < _LEAST_LIKENESS[settled])
    doubt = (previous.doubt + 1) * unfit
    if doubt > PATIENCE * settled:
        return _afresh(network, groups, tiers, basis, previous, modules)
    if previous.basis == OWN:
        return replace(previous, tables=_tables(groups), doubt=doubt)
    labels = groups[0]
    families = wanted = _commonest(labels, previous.families)
    if basis == previous.basis:
        wanted = _hues(tiers[-1], previous, N_HUES) if basis == PARENTS else _commonest(tiers[-1], families)
    strays = (_commonest(labels, previous.strays) + 1) * (wanted != families)
    moved = strays > PATIENCE * patient
    families, shades = np.where(moved, wanted, families), _carried_shades(labels, previous)
    tables = _tables(groups, _node_rgb(labels, families, shades))
    return Colouring(tables, previous.basis, labels, families, shades, previous.painted, strays * ~moved, doubt)


def _tiers(groups: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The levels that tell nodes apart. One whose largest group holds nearly all of them would paint all alike."""
    tiers = list(groups[:-1] or groups)
    while len(tiers) > 1 and effective_groups(tiers[-1]) < 1.4:
        tiers.pop()
    return tiers


def _basis(tiers: list[np.ndarray], earlier: str | None) -> str:
    count = np.count_nonzero(np.bincount(tiers[-1]))
    if len(tiers) > 1:
        return PARENTS if count <= N_HUES else LIKENESS if count <= _MOST_COMPARED else OWN
    few = FEW_GROUPS + {OWN: _LEEWAY, LIKENESS: -_LEEWAY}.get(earlier or "", 0)
    return LIKENESS if few < count <= _MOST_COMPARED else OWN


def _afresh(
    network: Network,
    groups: Sequence[np.ndarray],
    tiers: list[np.ndarray],
    basis: str,
    previous: Colouring | None,
    modules: Callable[[], np.ndarray] | None,
) -> Colouring:
    labels, none = groups[0], np.zeros(len(groups[0]), int)
    count = np.count_nonzero(np.bincount(labels))
    if modules is not None and count > 2:
        joined = group_codes(_commonest(labels, modules()))
        n_modules = count_groups(joined)
        if 1 < n_modules < count and (n_modules <= N_HUES or basis == LIKENESS):
            # A level of a hierarchy may cut across the modules.
            tiers = [labels, *(group_codes(tier * n_modules + joined) for tier in tiers[1:]), joined]
            basis = MODULES if n_modules <= N_HUES else LIKENESS
    if basis == OWN:
        return Colouring(_tables(groups), OWN, labels, none, none, labels, none)
    if basis == LIKENESS:
        top, edges = group_codes(tiers[-1]), network.edges[:: 1 + network.n_edges // _EDGES_COMPARED]
        tiers = tiers + [tier[top] for tier in like_groups(block_matrix(edges, top, False), N_HUES - 1)]
    families = _hues(tiers[-1], previous, 0)
    spreads = [_among_siblings(children, parents) for children, parents in pairwise(tiers)]
    shades = _NARROWING ** np.arange(len(spreads)) @ np.array(spreads[::-1])
    # The fewer the hues, the further each may reach.
    tints = np.clip(shades.imag / 1.3, -1, 1) * np.interp(families.max() + 1, (2, 4), (1.8, 1))
    shades = _evenly(labels, families, shades.real) + 1j * tints
    tables = _tables(groups, _node_rgb(labels, families, shades))
    return Colouring(tables, basis, labels, families, shades, labels, none)


def _hues(families: np.ndarray, previous: Colouring | None, limit: int) -> np.ndarray:
    """Each family takes the hue that its nodes had. At first, the largest get the most distinct ones."""
    codes = group_codes(families)
    if previous is None or previous.basis == OWN:
        return np.argsort(np.argsort(-np.bincount(codes), kind="stable"))[codes]
    return lowered(align(codes, previous.families), max(limit, count_groups(codes)))


def _among_siblings(children: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """Evenly spaced lightnesses, which colour-blind viewers can tell apart too, and scattered tints."""
    ranks, counts = _ranks(children, parents, children)
    return (2 * ranks + 1 - counts) / counts + 1j * np.cos(GOLDEN_ANGLE * ranks) * (counts > 1)


def _evenly(labels: np.ndarray, families: np.ndarray, lightness: np.ndarray) -> np.ndarray:
    """In the same order, but spread over all the shades of the hue."""
    ranks, counts = _ranks(labels, families, lightness)
    return (2 * ranks + 1 - counts) / np.maximum(counts - 1, 2)


def _ranks(children: np.ndarray, parents: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node, its group's rank by key among its siblings, and how many those are."""
    _, first, codes = np.unique(children, return_index=True, return_inverse=True)
    parent = parents[first]
    counts, ranks = np.bincount(parent), np.empty(len(first))
    ranks[np.lexsort((keys[first], parent))] = np.arange(len(first)) - np.repeat(counts.cumsum() - counts, counts)
    return ranks[codes], counts[parent][codes]


def _carried_shades(labels: np.ndarray, previous: Colouring) -> np.ndarray:
    """A group keeps its shade. A new one gets a shade near that which most of its nodes had."""
    table = np.full(max(count_groups(labels), count_groups(previous.labels)), np.nan, complex)
    table[previous.labels] = previous.shades
    near = table[_commonest(labels, previous.labels)] + 0.35 * np.exp(1j * GOLDEN_ANGLE * labels)
    return np.where(np.isnan(table[labels]), near.real.clip(-1, 1) + 1j * near.imag.clip(-1.8, 1.8), table[labels])


def _commonest(labels: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each node, the commonest of the small whole values in its group."""
    return commonest(labels, values)[labels]


def _node_rgb(labels: np.ndarray, families: np.ndarray, shades: np.ndarray) -> np.ndarray:
    member = group_types([labels], np.arange(len(labels)))
    return shade_rgb(families[member], shades[member])[labels]


def _tables(groups: Sequence[np.ndarray], of_nodes: np.ndarray | None = None) -> tuple[np.ndarray, ...]:
    """A group has the mean colour of its nodes if those are given, and otherwise its own."""
    tables = []
    for labels in groups:
        sizes = np.bincount(labels)
        table = group_rgb(np.arange(len(sizes)))
        if of_nodes is not None:
            sums = np.column_stack([np.bincount(labels, channel, len(sizes)) for channel in of_nodes.T])
            table[sizes > 0] = np.rint(sums[sizes > 0] / sizes[sizes > 0, None])
        tables.append(table)
    return tuple(tables)
