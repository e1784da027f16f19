"""Summing what a node, a clump or a group carries: its pinned nodes, and its share of each cell of the covariates."""

from sbm_engine.extended.cells import Sums, add_at, key_of, link_sums, read, write
from sbm_engine.jit import Ints, inline, lazy_kernel, routine
from sbm_engine.state.clumps import Clumps
from sbm_engine.state.counts import read_row
from sbm_engine.state.edge_covariates import BundleExtras
from sbm_engine.state.level import Level


@inline
def clear_extras(extras: BundleExtras) -> None:
    for entry in range(1, extras.size + 1):
        extras.entries[extras.keys[entry]] = 0
        write(extras.sums, 3 * entry, (0, 0, 0))
    extras.size = extras.n_pinned = 0
    extras.priced = False


@inline
def add_sums(extras: BundleExtras, key: int, sums: Sums) -> None:
    # As in `tally`, there is no branch on whether the key is new, because the processor could not predict it.
    known = extras.entries[key]
    extras.size += known == 0
    entry = known + extras.size * (known == 0)
    extras.entries[key], extras.keys[entry] = entry, key
    add_at(extras.sums, 3 * entry, sums)


@inline
def _load_node(extras: BundleExtras, level: Level, node: int, sets: Ints, alone: bool) -> None:
    """Add a node. Unless it is alone, its edges to nodes of the same number in `sets` are inner ones."""
    covariates, shift = level.graph.covariates, level.shift
    extras.n_pinned += level.extension.has_pins and level.graph.pins[node] >= 0
    if not level.extension.has_covariates:
        return
    for port in range(covariates.port_starts[node], covariates.port_starts[node + 1]):
        covariate = covariates.of_ports[port]
        if covariates.loops[3 * port]:
            add_sums(extras, covariate, read(covariates.loops, 3 * port))
        for at in range(covariates.link_starts[port], covariates.link_starts[port + 1]):
            link = covariates.links[at]
            far = link >> shift
            if alone or sets[far] != sets[node]:
                key = key_of(covariates, level.labels[far] << shift | (link & shift), covariate)
                add_sums(extras, key, link_sums(covariates, at))
            elif node < far:
                add_sums(extras, covariate, link_sums(covariates, at))


@routine
def load_member(extras: BundleExtras, level: Level, node: int, sets: Ints) -> None:
    _load_node(extras, level, node, sets, False)


@lazy_kernel
def load_item(extras: BundleExtras, level: Level, item: int) -> None:
    clear_extras(extras)
    _load_node(extras, level, item, level.labels, True)


@lazy_kernel
def load_clump(extras: BundleExtras, level: Level, clumps: Clumps, clump: int) -> None:
    clear_extras(extras)
    for at in range(clumps.starts[clump], clumps.starts[clump + 1]):
        load_member(extras, level, clumps.nodes[at], clumps.of_nodes)


@lazy_kernel
def load_group(extras: BundleExtras, level: Level, group: int) -> None:
    extension = level.extension
    clear_extras(extras)
    extras.n_pinned = extension.constraints.pinned[group]
    for index in range(read_row(extension.index, group, extras.row) if extension.has_covariates else 0):
        add_sums(extras, extras.row.keys[index], read(extension.sums, 3 * extras.row.counts[index]))
