"""The cells of Excel workbooks, old and new, as text."""

import datetime
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any
from xml.parsers import expat

import pandas as pd
import xlrd
from openpyxl import load_workbook
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from sbmviz import limits
from sbmviz.formats.parsers.markup import safe_parser
from sbmviz.formats.tables.rows import grid_of
from sbmviz.formats.unpacking.allowance import Allowance

Sheets = Iterator[tuple[str, Iterable[list[str]]]]


def read_grids(data: bytes, allowance: Allowance) -> dict[str, pd.DataFrame]:
    """Each sheet that is not empty."""
    grids, cells_seen = {}, 0
    with allowance.parsing("The workbook"):
        for name, sheet in _sheets(data) if data.startswith(b"PK") else _old_sheets(data):
            rows, width = [], 0
            for line, cells in enumerate(sheet, start=1):
                cells_seen += len(cells) + 1
                while cells and not cells[-1]:
                    cells.pop()
                if cells:
                    rows.append((line, cells))
                    width = max(width, len(cells))
                limits.check_workbook(max(cells_seen, sum(grid.size for grid in grids.values()) + len(rows) * width))
            if rows:
                # A table need not start in column A, and a sheet does not store the blanks that end a row.
                margin = min(next(at for at, cell in enumerate(cells) if cell) for _, cells in rows)
                grids[name] = grid_of([(line, cells[margin:] + [""] * (width - len(cells))) for line, cells in rows])
    if not grids:
        raise ValueError("The workbook is empty. If its cells are formulas, open it in Excel and save it again.")
    return grids


def _sheets(data: bytes) -> Sheets:
    bundle = zipfile.ZipFile(io.BytesIO(data))
    for entry in bundle.infolist():
        # Entities can only be declared before the first element, so that is as far as this reads.
        parser, elements = safe_parser(), dict[str, Any]()
        parser.StartElementHandler = elements.setdefault
        with bundle.open(entry) as stream, suppress(expat.ExpatError):
            while not elements and (piece := stream.read(4096)):
                parser.Parse(piece)
    for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False).worksheets:
        # The stored size is often wrong.
        sheet.reset_dimensions()
        yield sheet.title, (["" if c.value is None else _text(c.value, c.number_format) for c in row] for row in sheet)


def _old_sheets(data: bytes) -> Sheets:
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
