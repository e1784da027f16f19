"""Filling a level's sheets from its labels, and the extras' share of its entropy."""

from sbm_engine.extended.cells import mirrored, new_entry, parts_of, read, set_sums
from sbm_engine.extended.loading import load_member, unload
from sbm_engine.extended.planted import planted_cost
from sbm_engine.extended.rules import items_of_type, matrix_cost
from sbm_engine.jit import late_kernel
from sbm_engine.models.terms import hierarchy_cost
from sbm_engine.state.bags import item_at
from sbm_engine.state.bundle import Bundle
from sbm_engine.state.counts import add, lookup, read_row, reserve
from sbm_engine.state.level import Level, count_items


@late_kernel
def fill_sheets(level: Level, bundle: Bundle) -> None:
    extension, cargo = level.extension, bundle.cargo
    for group in range(len(level.groups) if extension.has_sheets else 0):
        unload(cargo)
        for position in range(level.members.sizes[group]):
            load_member(cargo, level, item_at(level.members, group, position), level.labels)
        reserve(extension.index, group, cargo.size)
        for at in range(1, cargo.size + 1):
            link, sheet = parts_of(level.graph.sheets, cargo.keys[at])
            if 0 <= link >> level.shift < group:
                entry = lookup(extension.index, link >> level.shift, mirrored(level, group, link, sheet))
            else:
                entry = new_entry(extension)
                set_sums(level, entry, sheet, read(cargo.sums, 3 * at))
            add(extension.index, group, cargo.keys[at], entry)


@late_kernel
def extra_entropy(level: Level, bundle: Bundle) -> float:
    """What to add to `level_entropy`."""
    extension, terms, row = level.extension, level.terms, bundle.cargo.row
    total = 0.0
    for place in range(level.n_groups if extension.has_sheets else 0):
        for index in range(read_row(extension.index, level.groups[place], row)):
            # Each cell off the diagonal is seen from both of its groups.
            total += extension.costs[row.counts[index]] * (1.0 if row.keys[index] < level.graph.sheets.count else 0.5)
    if extension.planted:
        total += planted_cost(level, level.n_groups, extension.inner)
    if extension.typed:
        if level.has_below:
            total -= hierarchy_cost(terms, count_items(level), level.n_groups)
        else:
            total += matrix_cost(level, extension.n_cells) - terms.by_group_count[level.n_groups]
        for kind in range(len(extension.census.counts)):
            total += hierarchy_cost(terms, items_of_type(level, kind), extension.census.counts[kind])
    return total
