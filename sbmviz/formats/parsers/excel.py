"""Excel workbooks, old and new: which sheet holds the network, and which its nodes."""

import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.parsers import expat

import numpy as np
import pandas as pd
import xlrd
from openpyxl import load_workbook
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.xml_tags import safe_parser
from sbmviz.formats.questions import ask_for_part
from sbmviz.formats.reading import Reading, pick
from sbmviz.formats.tables.classification import read_any_table
from sbmviz.formats.tables.layout import find_table
from sbmviz.formats.tables.splitter import grid_of
from sbmviz.formats.tables.table import Table
from sbmviz.formats.unpacking.archives import EDGE_PART, NODE_PART
from sbmviz.formats.unpacking.memory_budget import MemoryBudget
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text
from sbmviz.storage import limits
from sbmviz.text.words import listed, quoted


class Worksheet:
    """A sheet as it would be read on its own: as a network, and as a table of nodes. Either may fail."""

    def __init__(self, name: str, grid: pd.DataFrame, reading: Reading) -> None:
        self.grid, self.nodes = grid, Table(pd.DataFrame(), None)
        self.named_nodes = bool(NODE_PART.match(name)) and not EDGE_PART.search(name)
        trial, draft = replace(reading, notes=[], doubts=[]), Draft(np.empty((0, 2), int), np.empty(0))
        with suppress(ValueError):
            self.nodes = find_table(grid, Reading(header=True))
            draft = read_any_table(find_table(grid, trial), trial)
        self.ends = [set(map(str, draft.names[np.unique(end)])) for end in draft.edges.T]
        self.has_cycles = len(draft.edges) >= len(draft.names) > 0
        # In a network the same nodes appear at both ends, while a table of nodes would join names to attributes.
        linked = 3 * len(self.ends[0] & self.ends[1]) > len(draft.names) or trial.found_format == "nominations"
        square = len(draft.edges) and trial.found_format == "matrix" and "side" not in draft.attributes
        titled = titles.endpoint_pairs(self.nodes.titles, weak=False) or EDGE_PART.match(name)
        self.is_network = not self.named_nodes and bool(titled or linked or square)

    def describes(self, other: "Worksheet") -> float:
        """The share of the other's sources or targets that a key column here holds, if that is most of them."""
        if self is other or self.is_network or self.nodes.frame.empty:
            return 0
        columns = (as_text(self.nodes.frame[title]) for title in self.nodes.titles[:50])
        keys = [set(cells) for cells in columns if all(cells) and len(set(cells)) == len(cells)]
        share = max((len(end & key) / len(end) for key in keys for end in other.ends if end), default=0)
        return self.named_nodes + (share if share > 0.5 else 0)


def read_workbook(data: bytes, reading: Reading, budget: MemoryBudget) -> tuple[Draft, Table | None]:
    grids = _grids(data, budget)
    if len(grids) == 1 and reading.part is None:
        return read_any_table(find_table(grids.popitem()[1], reading), reading), None
    reading.parts = reading.parts or list(grids)
    sheets = {name: Worksheet(name, grid, reading) for name, grid in grids.items()}
    chosen = _network_sheet(sheets) if reading.part is None else pick(reading.part, list(grids), "sheet")
    shares = {name: share for name, sheet in sheets.items() if (share := sheet.describes(sheets[chosen]))}
    beside = max(shares, key=shares.__getitem__, default=None)
    if unused := [name for name in grids if name not in (chosen, beside)]:
        only_text = all(grids[name].shape[1] == 1 for name in unused)
        tell = reading.note if reading.part or only_text or beside == "Vertices" else reading.warn
        tell(f"Read the sheet {quoted(chosen)}, and not {listed(unused, 3)}. Set part to choose another.")
    table = find_table(grids[chosen], reading)
    # NodeXL states the direction on a sheet of its own.
    for row in (row for name in {"Misc", "Overall Metrics"} & set(grids) for row in grids[name].values[:30].tolist()):
        if {"Graph Directedness", "Graph Type"}.intersection(row):
            table.comments += [cell for cell in row[1:] if cell in ("Directed", "Undirected")][-1:]
    return read_any_table(table, reading), sheets[beside].nodes if beside else None


def read_nodes(data: bytes, reading: Reading, budget: MemoryBudget) -> Table:
    sheets = [Worksheet(name, grid, Reading()) for name, grid in _grids(data, budget).items()]
    chosen = max(sheets, key=lambda sheet: (sheet.named_nodes, not sheet.is_network, sheet.grid.shape[1] > 1))
    return find_table(chosen.grid, reading)


def _network_sheet(sheets: dict[str, Worksheet]) -> str:
    wide = [name for name, sheet in sheets.items() if sheet.grid.shape[1] > 1]
    others = [name for name in wide if not any(map(sheets[name].describes, sheets.values()))]
    likely = [name for name in others if sheets[name].is_network or sheets[name].has_cycles]
    # NodeXL's other sheets hold groups and summaries.
    names = ["Edges"] if {"Edges", "Vertices"} <= set(sheets) else likely or others or wide or list(sheets)[:1]
    if len(names) > 1:
        raise ask_for_part("sheets", listed(names), names)
    return names[0]


def _grids(data: bytes, budget: MemoryBudget) -> dict[str, pd.DataFrame]:
    grids, cells_seen, cells_kept = {}, 0, 0
    with budget.parsing("The workbook"):
        for name, sheet in _sheets(data) if data.startswith(b"PK") else _old_sheets(data):
            rows, width = [], 0
            for line, cells in enumerate(sheet, start=1):
                cells_seen += len(cells) + 1
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    rows.append((line, cells))
                    width = max(width, len(cells))
                limits.check_workbook(max(cells_seen, cells_kept + len(rows) * width))
            if rows:
                cells_kept += len(rows) * width
                # A table need not start in column A, and a sheet does not store the blanks that end a row.
                margin = min(next(at for at, cell in enumerate(cells) if cell) for _, cells in rows)
                grids[name] = grid_of([(line, cells[margin:] + [""] * (width - len(cells))) for line, cells in rows])
    if not grids:
        raise ValueError("The workbook is empty. If its cells are formulas, open it in Excel and save it again.")
    return grids


def _sheets(data: bytes) -> Iterator[tuple[str, Iterable[list[str]]]]:
    bundle = zipfile.ZipFile(io.BytesIO(data))
    for entry in bundle.infolist():
        # This refuses XML entities, which openpyxl would expand.
        with suppress(expat.ExpatError):
            safe_parser().ParseFile(bundle.open(entry))
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        # The stored size is often wrong.
        sheet.reset_dimensions()
        yield sheet.title, (["" if c.value is None else _text(c.value, c.number_format) for c in row] for row in sheet)


def _old_sheets(data: bytes) -> Iterator[tuple[str, Iterable[list[str]]]]:
    def value(cell: Any) -> Any:
        """Dates, truth values and errors are all stored as numbers. Excel's calendar ends with the year 9999."""
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_957_000:
            return from_excel(cell.value, MAC_EPOCH if book.datemode else WINDOWS_EPOCH)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    return ((sheet.name, ([_text(value(cell)) for cell in row] for row in sheet.get_rows())) for sheet in book.sheets())


def _text(value: Any, number_format: str | None = None) -> str:
    """7 and not 7.0, and 007 under the format 000. Any other number has a decimal point and no thousands marks."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("0{2,30}", number_format or ""):
        return str(value).zfill(len(number_format or ""))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return unicodedata.normalize("NFC", str(value)).strip()
