"""Writing tables so that a spreadsheet never runs a name as a formula."""

import codecs
import csv
import re
from numbers import Real
from typing import IO, Any

import numpy as np
import pandas as pd

from sbmviz.network.dtypes import TEXT
from sbmviz.storage.targets import TABLE_FORMATS, Target, chosen_format, writing

NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"[\t\r]|\s*(?![+-]\d+(\.\d+)?\Z)[=+\-@]")
_EXCEL_ROWS, _EXCEL_COLUMNS = 1_048_575, 16_384


def write_table(frame: pd.DataFrame, target: Target, format: str | None = None) -> None:
    """Write a table, without its index, to a path or a binary buffer as CSV, TSV, Excel or Parquet."""
    format = chosen_format(target, format, TABLE_FORMATS)
    with writing(target) as stream:
        if format == "xlsx":
            _write_excel(frame, stream)
        elif format == "parquet":
            mixed = {title: TEXT for title, dtype in frame.dtypes.items() if pd.api.types.is_object_dtype(dtype)}
            frame.astype(mixed).rename(columns=str).to_parquet(stream, index=False)
        else:
            _write_text(frame, stream, "\t" if format == "tsv" else ",")


def for_spreadsheet(data: bytes, format: str) -> bytes:
    """A file that will be opened with a double click. Excel reads CSV as UTF-8 only if it has a byte-order mark."""
    return codecs.BOM_UTF8 + data if format in ("csv", "tsv") else data


def _write_text(frame: pd.DataFrame, stream: IO[bytes], separator: str) -> None:
    safe = frame.rename(columns=_defused)
    has_return = any("\r" in str(title) for title in frame.columns)
    for position, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            cells = frame.iloc[:, position].astype(object).map(_defused)
            has_return = has_return or any("\r" in str(cell) for cell in cells.tolist())
            safe.isetitem(position, cells)
    # Before Python 3.13, a carriage return is no reason to quote a cell, so what follows it would begin a row.
    quoting = csv.QUOTE_NONNUMERIC if has_return else csv.QUOTE_MINIMAL
    safe.to_csv(stream, sep=separator, index=False, lineterminator="\n", quoting=quoting)


def _defused(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def _write_excel(frame: pd.DataFrame, stream: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if len(frame) > _EXCEL_ROWS or frame.shape[1] > _EXCEL_COLUMNS:
        raise ValueError(f"A table of {len(frame):,} rows by {frame.shape[1]:,} columns does not fit Excel. Use CSV.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("sbmviz")

    def cell(value: Any) -> Any:
        if pd.isna(value) is True:
            return None
        # Excel keeps fifteen digits, so longer ids go in as text.
        if isinstance(value, Real | np.bool_) and abs(float(value)) < 1e15:
            return value.item() if isinstance(value, np.generic) else value
        text = WriteOnlyCell(sheet, NOT_XML.sub("\ufffd", str(value)))
        text.data_type = "s"
        text.quotePrefix = bool(_FORMULA.match(text.value))
        return text

    sheet.append([cell(title) for title in frame.columns])
    for row in frame.itertuples(index=False, name=None):
        sheet.append([cell(value) for value in row])
    book.save(stream)
