"""Recognising a file by its content, or failing that its name, and handing it to its parser."""

import re
from collections.abc import Callable
from pathlib import PurePath
from pkgutil import resolve_name
from typing import Any

from sbmviz.formats.catalog import COMMENTS, FORMATS
from sbmviz.formats.child import run_in_child
from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.delimited import read_table
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.classification import read_any_table
from sbmviz.formats.tables.table import Table
from sbmviz.formats.unpacking.archives import File
from sbmviz.formats.unpacking.memory_budget import MemoryBudget
from sbmviz.formats.unpacking.text import clean_text

# Read as an edge list, any of these would give a network of nonsense.
_UNSUPPORTED = {
    "a web page, perhaps saved in place of the download": rb"\s*<(!doctype html|html)",
    "XML, but not GraphML, GEXF or XGMML": rb"\s*<(\?xml|!doctype|graph\b)",
    "a VNA file": rb"\s*\*(node|tie) data",
    "a LEDA file": COMMENTS + rb"LEDA\.GRAPH",
    "a Tulip file": rb"\s*\(tlp\s",
    "a PDF or RTF document": rb"%PDF-|\{\\rtf",
    "a Git LFS pointer, not the file that it points to": rb"version https://git-lfs",
}
_UNSUPPORTED_BINARY = {
    "an HDF5 file": rb"\x89HDF\r\n",
    "a Python pickle": rb"\x80[\x02-\x05].*\.\Z",
    "a MATLAB file from save -v4": rb"([\0-4]\0{3}.{8}[\0\1]\0{3}[\2-@]\0{3}|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}.)[A-Za-z]",
}
_SIF_ROWS = re.compile(rb"(?:\S++(?:[ \t]++(?:pp|pd|pr|rc|cr|gl|pm|mp)(?:[ \t]++\S++)++)?[ \t]*+\n)++")


def read_file(file: File, reading: Reading) -> tuple[Draft, Table | None]:
    """The network in an unpacked file, and a workbook's sheet of nodes."""
    if format := _recognise_binary(file.data):
        found = _parse_binary(FORMATS[format].parser, file, reading)
        reading.found_format = reading.found_format or format
        return found if isinstance(found, tuple) else (found, None)
    if reading.format and FORMATS[reading.format].binary:
        raise ValueError(f"The file does not begin as {FORMATS[reading.format].title} files do. Leave format unset.")
    _refuse_unsupported(_UNSUPPORTED_BINARY, file.data, re.DOTALL)
    data = clean_text(file.data, reading)
    format = reading.format or _recognise(data, PurePath(file.name).suffix.lower())
    if format is None or not FORMATS[format].parser:
        return read_any_table(read_table(data, reading), reading), None
    reading.found_format = format
    if reading.columns is not None:
        raise ValueError(f"A {format} file has no columns to choose from. Leave columns unset.")
    return _function(FORMATS[format].parser)(data, reading), None


def read_node_file(file: File, reading: Reading) -> Table:
    own = Reading(header=True, encoding=reading.encoding)
    if (format := _recognise_binary(file.data)) is None:
        table = read_table(clean_text(file.data, own), own, for_nodes=True)
    elif FORMATS[format].node_parser:
        table = _parse_binary(FORMATS[format].node_parser, file, own)
    else:
        raise ValueError(f"This is a {FORMATS[format].title} file. Give the nodes as CSV, Excel or Parquet.")
    for note in own.notes:
        (reading.warn if note in map(str, own.doubts) else reading.note)(f"Node table: {note}")
    return table


def _parse_binary(parser: str, file: File, reading: Reading) -> Any:
    budget = MemoryBudget(file.budget) if file.budget else MemoryBudget.of(file.data)
    # Nothing that reads .gt or a lone .npy can crash, so these do not need a child process.
    if file.data.startswith((b"\xe2\x9b\xbe gt", b"\x93NUMPY")):
        return _parse(file.data, reading, budget, parser)
    return run_in_child(_parse, file.data, reading, budget, parser)


def _parse(data: bytes, reading: Reading, budget: MemoryBudget, parser: str) -> Any:
    """Only the child imports the parser and its library."""
    return _function(parser)(data, reading, budget)


def _function(name: str) -> Callable[..., Any]:
    return resolve_name(f"sbmviz.formats.parsers.{name}")


def _refuse_unsupported(kinds: dict[str, bytes], data: bytes, flags: re.RegexFlag) -> None:
    for kind, signature in kinds.items():
        if re.match(signature, data, flags):
            raise ValueError(f"This is {kind}, which sbmviz does not read. Export the network as CSV or GraphML.")


def _recognise_binary(data: bytes) -> str | None:
    return next((name for name, format in FORMATS.items() if format.binary and re.match(format.signature, data)), None)


def _recognise(data: bytes, suffix: str) -> str | None:
    top = data[: 1 << 16]
    for name, format in FORMATS.items():
        if format.signature and not format.binary and re.match(format.signature, top, re.IGNORECASE):
            return name
    _refuse_unsupported(_UNSUPPORTED, top, re.IGNORECASE)
    rows = top[: top.rfind(b"\n", 0, 4096) + 1]
    if _SIF_ROWS.fullmatch(rows) and len(rows.split()) > 2 * rows.count(b"\n"):
        return "sif"
    named = (name for name, format in FORMATS.items() if suffix and suffix == format.suffix)
    proven = (name for name, format in FORMATS.items() if format.proof and _function(format.proof)(data, suffix))
    return next(named, None) or next(proven, None)
