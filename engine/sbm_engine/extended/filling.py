"""Filling a level's covariates from its labels, and what the extension adds to its entropy."""

from sbm_engine.extended.cells import mirrored, new_entry, parts_of, read, set_sums
from sbm_engine.extended.loading import clear_extras, load_member
from sbm_engine.extended.planted import planted_cost
from sbm_engine.extended.rules import items_of_type, matrix_cost
from sbm_engine.jit import lazy_kernel
from sbm_engine.models.terms import hierarchy_cost
from sbm_engine.state.bags import item_at
from sbm_engine.state.bundle import Bundle
from sbm_engine.state.counts import add, lookup, read_row, reserve
from sbm_engine.state.level import Level, count_items


@lazy_kernel
def fill_covariates(level: Level, bundle: Bundle) -> None:
    extension, extras = level.extension, bundle.extras
    for group in range(len(level.groups) if extension.has_covariates else 0):
        clear_extras(extras)
        for position in range(level.members.sizes[group]):
            load_member(extras, level, item_at(level.members, group, position), level.labels)
        reserve(extension.index, group, extras.size)
        for at in range(1, extras.size + 1):
            link, covariate = parts_of(level.graph.covariates, extras.keys[at])
            if 0 <= link >> level.shift < group:
                entry = lookup(extension.index, link >> level.shift, mirrored(level, group, link, covariate))
            else:
                entry = new_entry(extension)
                set_sums(level, entry, covariate, read(extras.sums, 3 * at))
            add(extension.index, group, extras.keys[at], entry)


@lazy_kernel
def extra_entropy(level: Level, bundle: Bundle) -> float:
    """What to add to `level_entropy`."""
    extension, terms, row = level.extension, level.terms, bundle.extras.row
    total = 0.0
    for place in range(level.n_groups if extension.has_covariates else 0):
        for index in range(read_row(extension.index, level.groups[place], row)):
            # Each cell off the diagonal is seen from both of its groups.
            share = 1.0 if row.keys[index] < level.graph.covariates.count else 0.5
            total += extension.costs[row.counts[index]] * share
    if extension.planted:
        total += planted_cost(level, level.n_groups, extension.inner)
    if extension.typed:
        if level.has_below:
            total -= hierarchy_cost(terms, count_items(level), level.n_groups)
        else:
            total += matrix_cost(level, extension.n_cells) - terms.by_group_count[level.n_groups]
        for kind in range(len(extension.constraints.counts)):
            total += hierarchy_cost(terms, items_of_type(level, kind), extension.constraints.counts[kind])
    return total
