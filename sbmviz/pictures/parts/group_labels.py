"""Each group in a few words and numbers, for labels, hovers and short lists."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sbm_engine.partitions import block_matrix
from sbmviz.network import Network
from sbmviz.pictures.parts.names import shortened
from sbmviz.pictures.parts.plot_data import PlotData
from sbmviz.results.groups_table import commonest_values, largest
from sbmviz.text.words import counted

_PARTNERS = 3
# Hubs have this many times the usual degree.
_HUB = 3


class GroupSummary(NamedTuple):
    """`within` and those of `partners` are shares of the group's edge ends. `trait` is what most members share.

    `who` identifies it by its trait or its best-connected member, if it can. `role` is a phrase such as "hubs".
    `shown` counts the members that the picture holds.
    """

    number: int
    size: int
    shown: int
    degree: float
    who: str
    role: str
    trait: str
    within: float
    partners: list[tuple[int, float]]

    @property
    def nodes(self) -> str:
        return counted(self.size, "node")

    @property
    def nodes_shown(self) -> str:
        return self.nodes if self.shown == self.size else f"{self.shown:,} of {self.nodes}"

    @property
    def what(self) -> str:
        return f"{self.nodes}, {self.who or self.role or self.mean_degree}"

    @property
    def mean_degree(self) -> str:
        return f"mean degree {self.degree:,.{1 if self.degree < 10 else 0}f}"

    @property
    def links(self) -> str:
        shares = [(self.within, "within"), *((share, f"to {number}") for number, share in self.partners)]
        said = [f"{share:.0%} {where}" for share, where in sorted(shares, reverse=True)[:_PARTNERS] if share >= 0.005]
        return ", ".join(said) or "none"

    @property
    def tip(self) -> str:
        facts = ", ".join(filter(None, [self.nodes, self.trait or self.who, self.role, self.mean_degree]))
        return f"Group {self.number}: {facts}. Edges: {self.links}."


def summarise_groups(data: PlotData, level: int, most: int) -> dict[int, GroupSummary]:
    """Summaries of the largest groups in a picture, keyed by number and largest first. They are of whole groups."""
    network, labels = data.whole.network, data.whole.groups[level]
    sizes, shown = np.bincount(labels), np.bincount(data.groups[level])
    volumes = np.bincount(labels, network.degrees)
    present = np.flatnonzero(shown)
    chosen = present[np.argsort(-sizes[present], kind="stable")[:most]]
    counts = block_matrix(network.edges, labels, directed=True)
    ends = sparse.csr_array(counts + counts.T)
    degrees, hubs = volumes / np.maximum(sizes, 1), {labels[node]: node for node in largest(labels, network.degrees, 1)}
    traits: dict[int, tuple[str, str]] = {}
    for group, title, value, share in commonest_values(network.attributes, labels, sizes):
        if share >= 0.6:
            said = shortened(value if isinstance(value, str) else f"{title} {value}")
            traits.setdefault(group, (said, said if share == 1 else f"{min(share, 0.99):.0%} {said}"))
    found, told, usual = {}, {""}, volumes.sum() / max(sizes.sum(), 1)
    for group in chosen.tolist():
        row = slice(*ends.indptr[group : group + 2])
        shares = dict(zip(ends.indices[row].tolist(), (ends.data[row] / volumes[group]).tolist(), strict=True))
        within = shares.pop(group, 0.0)
        partners = sorted(shares.items(), key=lambda partner: -partner[1])[:_PARTNERS]
        (value, trait), hub = traits.get(group, ("", "")), shortened(network.names[hubs[group]])
        role = _role(degrees[group], within, float(degrees[partners[0][0]]) if partners else 0, usual)
        who = trait if value not in told else "" if hub.isdigit() or not volumes[group] else hub
        size = int(sizes[group])
        found[group] = GroupSummary(group, size, int(shown[group]), degrees[group], who, role, trait, within, partners)
        told.add(value)
    return found


def _role(degree: float, within: float, partners_degree: float, usual: float) -> str:
    if not degree:
        return "without edges"
    if within >= 0.5:
        return "apart from the rest" if within > 0.98 else "a community"
    if degree >= _HUB * usual:
        return "hubs"
    if partners_degree >= _HUB * max(degree, usual / 2):
        return "leaves on hubs" if degree < 2 else "followers of hubs"
    return ""


def node_tips(network: Network, nodes: np.ndarray, labels: np.ndarray, noun: str = "group") -> list[str]:
    rows = zip(network.names[nodes].tolist(), network.degrees[nodes].tolist(), labels[nodes].tolist(), strict=True)
    return [f"{str(name)[:200]}: degree {degree:,}, {noun} {group}" for name, degree, group in rows]
