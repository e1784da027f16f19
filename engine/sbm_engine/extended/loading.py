"""Summing what a node, a clump or a group carries: its pinned nodes, and its share of each cell of the sheets."""

from sbm_engine.extended.cells import Sums, add_at, key_of, link_sums, read, write
from sbm_engine.jit import Ints, inline, late_kernel, routine
from sbm_engine.state.clumps import Clumps
from sbm_engine.state.counts import read_row
from sbm_engine.state.edge_covariates import Cargo
from sbm_engine.state.level import Level


@inline
def unload(cargo: Cargo) -> None:
    for entry in range(1, cargo.size + 1):
        cargo.entries[cargo.keys[entry]] = 0
        write(cargo.sums, 3 * entry, (0, 0, 0))
    cargo.size = cargo.n_pinned = 0
    cargo.priced = False


@inline
def stow(cargo: Cargo, key: int, sums: Sums) -> None:
    # As in `tally`, there is no branch on whether the key is new, because the processor could not predict it.
    known = cargo.entries[key]
    cargo.size += known == 0
    entry = known + cargo.size * (known == 0)
    cargo.entries[key], cargo.keys[entry] = entry, key
    add_at(cargo.sums, 3 * entry, sums)


@inline
def _load_node(cargo: Cargo, level: Level, node: int, sets: Ints, alone: bool) -> None:
    """Add a node. Unless it is alone, its edges to nodes of the same number in `sets` are inner ones."""
    sheets, shift = level.graph.sheets, level.shift
    cargo.n_pinned += level.extension.has_pins and level.graph.pins[node] >= 0
    if not level.extension.has_sheets:
        return
    for port in range(sheets.port_starts[node], sheets.port_starts[node + 1]):
        sheet = sheets.port_sheets[port]
        if sheets.loops[3 * port]:
            stow(cargo, sheet, read(sheets.loops, 3 * port))
        for at in range(sheets.link_starts[port], sheets.link_starts[port + 1]):
            link = sheets.links[at]
            far = link >> shift
            if alone or sets[far] != sets[node]:
                stow(cargo, key_of(sheets, level.labels[far] << shift | (link & shift), sheet), link_sums(sheets, at))
            elif node < far:
                stow(cargo, sheet, link_sums(sheets, at))


@routine
def load_member(cargo: Cargo, level: Level, node: int, sets: Ints) -> None:
    _load_node(cargo, level, node, sets, False)


@late_kernel
def load_item(cargo: Cargo, level: Level, item: int) -> None:
    unload(cargo)
    _load_node(cargo, level, item, level.labels, True)


@late_kernel
def load_clump(cargo: Cargo, level: Level, clumps: Clumps, clump: int) -> None:
    unload(cargo)
    for at in range(clumps.starts[clump], clumps.starts[clump + 1]):
        load_member(cargo, level, clumps.nodes[at], clumps.of_nodes)


@late_kernel
def load_group(cargo: Cargo, level: Level, group: int) -> None:
    extension = level.extension
    unload(cargo)
    cargo.n_pinned = extension.census.pinned[group]
    for index in range(read_row(extension.index, group, cargo.row) if extension.has_sheets else 0):
        stow(cargo, cargo.row.keys[index], read(extension.sums, 3 * cargo.row.counts[index]))
