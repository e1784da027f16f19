"""The other columns of an edge list: which one is the weight, and which are attributes of the nodes."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import are_ascending, are_timestamps, blank, is_word, mostly_numbers, to_numbers
from sbmviz.formats.values.columns import typed_attribute
from sbmviz.text.words import listed

# Most columns show in their first rows that they do not describe an end.
_TOP = 2000
# A column is a node attribute if the chance that each node has just one value by accident is below this.
_CHANCE = 0.001


def extract_node_attributes(draft: Draft, table: Table, reading: Reading) -> None:
    """A column in which each node always has one value, as a pupil has one class, becomes an attribute of the nodes."""
    others = [title for title, column in list(draft.values.items())[:200] if column.dtype != object]
    others = [title for title in others if not titles.is_weight(title) and title != reading.weights]
    fits = [[title for title in others if _node_values(draft, {side: title}, _TOP)] for side in (0, 1)]
    # Titles such as "age1" and "age2" describe the ends, even where the values change.
    paired = [(others[one], others[other]) for one, other in titles.endpoint_pairs(others)]
    draft.incidental |= {title for pair in paired for title in pair if titles.shared_title(*pair)}
    twins = [dict(enumerate(pair)) for pair in product(*fits) if pair[0] != pair[1] and titles.shared_title(*pair)]
    singles = [{side: title} for side in (0, 1) for title in fits[side] if not titles.is_untitled(title)]
    found, used, ends = dict[Any, pd.Series](), list[str](), reading.endpoints
    for columns in twins + singles:
        (side, first), names = next(iter(columns.items())), list(columns.values())
        if set(names) & set(used) or not (traits := _node_values(draft, columns, len(draft.edges))):
            continue
        told = titles.is_trait(first) or titles.is_name(first) or first in draft.incidental
        told = told or bool(titles.shared_title(first, ends[side]))
        if traits[1] < _CHANCE or (told and table.header and not titles.is_description(first)):
            name = titles.shared_title(first, names[-1], ends[0]) if names[1:] and table.header else first
            values = traits[0].reindex(range(len(draft.names))).rename(first if name in found else name)
            found[values.name], used = values if table.typed else typed_attribute(values, reading), used + names
            # One end's number or date may be wanted for its edges too, as the year of a citing paper is.
            of_edges = mostly_numbers(table.sample[first][:50]) or titles.is_description(first)
            if names[1:] or (traits[1] < _CHANCE and (told or not of_edges)):
                draft.values = {title: column for title, column in draft.values.items() if title not in names}
    if found:
        draft.add_attributes(pd.DataFrame(found))
        reading.note(f"Made node attributes of {listed(used, 6)}, where each node has one value.")


def _node_values(draft: Draft, columns: dict[int, str], rows: int) -> tuple[pd.Series, float] | None:
    """Each node's value in the column for each side, and the chance of such agreement. None if some node has two."""
    cells = pd.concat([draft.values[title].iloc[:rows] for title in columns.values()], ignore_index=True)
    nodes = draft.edges[:rows, list(columns)].T.ravel()
    known = np.flatnonzero((nodes >= 0) & ~blank(cells))
    codes, (places, named) = pd.factorize(cells.iloc[known])[0], pd.factorize(nodes[known])
    last = np.empty(len(named), np.intp)
    last[places] = np.arange(len(known))
    if (codes[last][places] != codes).any() or (rows >= len(draft.edges) and not codes.any()):
        return None
    # Two cells agree by accident with this chance, and that must happen each time a node appears again.
    luck = float(((np.bincount(codes) / max(1, len(codes))) ** 2).sum())
    return cells.iloc[known[last]].set_axis(named), luck ** (len(known) - len(named))


def choose_weight(table: Table, ends: tuple[str, str], draft: Draft) -> str | None:
    after = [table.titles[at + 1] for at in map(table.titles.index, ends) if at + 1 < len(table.titles)]
    if len(after) == 2 and all(titles.is_untitled(title) and title in draft.values for title in after):
        # As in "node layer node layer weight".
        draft.incidental |= set(after) if set(table.sample[after[0]]) == set(table.sample[after[1]]) else set()
    others = [title for title in list(draft.values)[:200] if title not in draft.incidental]
    numeric = [title for title in others if mostly_numbers(table.sample[title][:200]) or titles.is_weight(title)]
    numeric = [title for title in numeric if not all(map(is_word, table.sample[title][:200]))]
    if named := [title for title in numeric if titles.is_weight(title)]:
        return min(named, key=lambda title: ("weight" not in title.lower(), "combined" not in title.lower()))
    after = table.titles[table.titles.index(ends[1]) + 1 :]
    if not after or after[0] not in numeric or titles.is_description(after[0]):
        return None
    if not titles.is_untitled(after[0]):
        return after[0] if len(after) == 1 and not titles.is_index(after[0]) and _is_melted(draft) else None
    return None if are_timestamps(column := draft.values[after[0]]) or are_ascending(to_numbers(column)) else after[0]


def _is_melted(draft: Draft) -> bool:
    """Whether there is a row for each cell of a matrix, with or without its diagonal, or of one triangle."""
    used = np.zeros((2, len(draft.names)), dtype=bool)
    used[0, draft.edges[:, 0]] = used[1, draft.edges[:, 1]] = True
    full, size = int(used[0].sum()) * int(used[1].sum()), len(draft.names)
    return len(draft.edges) > 3 and len(draft.edges) in (full, full - used.all(axis=0).sum(), size * (size - 1) // 2)
