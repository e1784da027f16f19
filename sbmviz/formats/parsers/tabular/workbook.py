"""Which sheet of a workbook holds the network, and which its nodes."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.tabular.excel import read_grids
from sbmviz.formats.questions import ask_for_part
from sbmviz.formats.reading import Reading, listed, pick, quoted
from sbmviz.formats.tables.kinds import read_any_table
from sbmviz.formats.tables.layout import find_table
from sbmviz.formats.tables.table import Table
from sbmviz.formats.unpacking.allowance import Allowance
from sbmviz.formats.unpacking.packing import EDGE_PART, NODE_PART
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text


class Sheet:
    """A sheet as it would be read on its own: as a network, and as a table of nodes. Either may fail."""

    def __init__(self, name: str, grid: pd.DataFrame, reading: Reading) -> None:
        self.draft: Draft | None = None
        self.nodes: Table | None = None
        self.named_nodes = bool(NODE_PART.match(name)) and not EDGE_PART.search(name)
        trial, headed = replace(reading, notes=[], doubts=[]), False
        with suppress(ValueError):
            self.nodes = find_table(grid, Reading(header=True), unit="Row")
            headed = bool(titles.endpoint_pairs(self.nodes.titles, weak=False))
        with suppress(ValueError):
            self.draft = read_any_table(find_table(grid, trial, unit="Row"), trial)
        edges, names = (self.draft.edges, self.draft.names) if self.draft else (np.empty((0, 2), int), np.empty(0))
        self.ends = [set(map(str, names[np.unique(end)])) for end in edges.T]
        self.has_cycles = len(edges) >= len(names) > 0
        # In a network the same nodes stand at both ends, while a table of nodes would join names to their traits.
        linked = 3 * len(self.ends[0] & self.ends[1]) > len(names) or trial.found_format == "nominations"
        square = self.draft is not None and trial.found_format == "matrix" and "side" not in self.draft.attributes
        self.is_network = not self.named_nodes and (headed or linked or square or bool(EDGE_PART.match(name)))

    def describes(self, other: "Sheet") -> float:
        """The share of the other's sources or targets that a key column here holds, if that is most of them."""
        if self is other or self.is_network or self.nodes is None or self.nodes.frame.empty:
            return 0
        columns = (as_text(self.nodes.frame[title]) for title in self.nodes.titles[:50])
        keys = [set(cells) for cells in columns if all(cells) and len(set(cells)) == len(cells)]
        share = max((len(end & key) / len(end) for key in keys for end in other.ends if end), default=0)
        return self.named_nodes + (share if share > 0.5 else 0)


def read_workbook(data: bytes, reading: Reading, allowance: Allowance) -> tuple[Draft, Table | None]:
    grids = read_grids(data, allowance)
    if len(grids) == 1 and reading.part is None:
        return read_any_table(find_table(*grids.values(), reading, unit="Row"), reading), None
    sheets = {name: Sheet(name, grid, reading) for name, grid in grids.items()}
    chosen = _network_sheet(sheets, grids) if reading.part is None else pick(reading.part, list(grids), "sheet")
    shares = {name: share for name, sheet in sheets.items() if (share := sheet.describes(sheets[chosen]))}
    beside = max(shares, key=shares.__getitem__, default=None)
    if unused := [name for name in grids if name not in (chosen, beside)]:
        tell = reading.warn if reading.part is None and any(sheets[name].draft for name in unused) else reading.note
        tell(f"Read the sheet {quoted(chosen)}, and not {listed(unused, 3)}. Set part to choose another.")
    table = find_table(grids[chosen], reading, unit="Row")
    # NodeXL states the direction on a sheet of its own.
    for row in (row for name in {"Misc", "Overall Metrics"} & set(grids) for row in grids[name].values[:30].tolist()):
        if {"Graph Directedness", "Graph Type"}.intersection(row):
            table.comments += [cell for cell in row[1:] if cell in ("Directed", "Undirected")][-1:]
    return read_any_table(table, reading), sheets[beside].nodes if beside else None


def read_nodes(data: bytes, reading: Reading, allowance: Allowance) -> Table:
    grids = read_grids(data, allowance)
    sheets = {name: Sheet(name, grid, Reading()) for name, grid in grids.items()}
    chosen = max(grids, key=lambda name: (sheets[name].named_nodes, not sheets[name].is_network, grids[name].size))
    if len(grids) > 1:
        reading.note(f"Read the sheet {quoted(chosen)}.")
    return find_table(grids[chosen], reading, unit="Row")


def _network_sheet(sheets: dict[str, Sheet], grids: dict[str, pd.DataFrame]) -> str:
    # NodeXL's other sheets hold groups and summaries.
    if {"Edges", "Vertices"} <= set(sheets):
        return "Edges"
    wide = [name for name, grid in grids.items() if grid.shape[1] > 1]
    others = [name for name in wide if not any(map(sheets[name].describes, sheets.values()))]
    likely = [name for name in others if sheets[name].is_network or sheets[name].has_cycles]
    if len(names := likely or others or wide or list(grids)[:1]) > 1:
        raise ask_for_part("sheets", listed(names), names)
    return names[0]
