"""Splitting delimited text into a grid of cells that remembers its line numbers.

Arrow parses each regular chunk. A slower splitter takes the top of the file and any chunk with comments, ragged
rows or unusual quoting.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise, zip_longest
from statistics import mode

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from sbmviz.formats.tables.table import WIDE
from sbmviz.formats.values.threads import map_in_threads
from sbmviz.network.dtypes import TEXT
from sbmviz.storage import limits

SPACES = " "
COMMENT_MARKS = (b"#", b"%", b"//", b"```")
FIRST_CHUNK, CHUNK = 1 << 14, 1 << 21
Piece = tuple[pd.Index, list[pa.Array]]
_AHEAD, _FEW_ROWS, _SHORT_BYTES = 16, 200, 8 << 20
# Short rows are padded to the longest, which a small file may do only up to this many cells.
_FREE_CELLS = 5_000_000
_TAG = re.compile(rb"[#%][^\s#%,;|]")
_BLANK_LINES = re.compile(rb"\s*\n")
_SPACE = re.compile(rb"[ \t]*")
_REMARK = re.compile(r"[ \t]#([ \t].*)?$")


@dataclass
class Splitter:
    """``separator`` is one character, and SPACES stands for any run of spaces and tabs."""

    data: bytes
    separator: str
    # Whether "#word" at the start of a row is a name, as in a network of hashtags.
    tags: bool = False
    # The number of the line at `position`.
    line: int = 1
    comments: list[tuple[int, str]] = field(default_factory=list)
    position: int = 0

    def __post_init__(self) -> None:
        ends = rb" \t" if self.separator == SPACES else re.escape(self.separator.encode())
        pad = b"" if self.separator == SPACES else rb"[ ]*"
        close = rb'"%s(?=[%s\n])' % (pad, ends)
        self._doubled = re.compile(rb'%s=?"((?:[^"]++|"")*+)%s' % (pad, close))
        self._escaped = re.compile(rb'%s"((?:[^"\\\n]++|\\.)*+)%s' % (pad, close))
        self._bare = re.compile(rb"[^%s\n]*" % ends)

    def rows(self, stop: int | None = None) -> Iterator[tuple[int, list[str]]]:
        """Line numbers and trimmed cells, up to the row that holds byte `stop`, without blank rows and comments."""
        data = self.data
        while self.position < (len(data) if stop is None else min(stop, len(data))):
            start, line = self.position, self.line
            end = data.index(b"\n", start)
            raw = data[start:end].strip()
            self.position, self.line = end + 1, line + 1
            if not raw:
                if run := _BLANK_LINES.match(data, end + 1):
                    self.position, self.line = run.end(), line + 1 + data.count(b"\n", end + 1, run.end())
                continue
            if len(raw) > limits.TABLE_COLUMNS:
                limits.check_table(1, raw.count(self.separator.encode()) // (8 if self.separator == SPACES else 1))
            if raw.startswith(COMMENT_MARKS) and not (
                self.tags and _TAG.match(raw) and (self.separator == SPACES or self.separator.encode() in raw)
            ):
                self.comments.append((line, raw.decode()))
                continue
            if b'"' in raw:
                cells = self._quoted_cells(start, line)
                self.line = line + data.count(b"\n", start, self.position)
            elif self.separator != SPACES:
                cells = [cell.strip() for cell in data[start:end].decode().split(self.separator)]
            else:
                raw = _REMARK.sub("", raw.decode()).encode() if b"#" in raw else raw
                cells = [cell.decode().strip() for cell in raw.split()]
            if any(cells):
                yield line, cells

    def grid(self) -> pd.DataFrame:
        """All the rows as text, indexed by line number. Cells past the end of a short row are missing."""
        if self._is_short_and_wide():
            rows = list(self.rows())
            self._check_size(len(rows), max((len(cells) for _, cells in rows), default=0))
            return grid_of(rows)
        pieces: list[Piece] = []
        widest = count = width = 0
        ahead: dict[int, tuple[int, list[pa.Array] | None]] = {}
        while self.position < len(self.data):
            if width > 1 and self.position not in ahead:
                ahead = self._parse_ahead(width)
            stop, columns = ahead.pop(self.position, (self.position + FIRST_CHUNK, None))
            if columns is None:
                rows = list(self.rows(stop))
                width = mode([len(cells) for _, cells in rows[-50:]] or [width])
                pieces.append(_columns(rows))
            else:
                lines = pd.RangeIndex(self.line, self.line + len(columns[0]))
                self.position, self.line = stop, lines.stop
                pieces.append(_without_blank_rows(lines, columns))
            widest, count = max(widest, len(pieces[-1][1])), count + len(pieces[-1][0])
            self._check_size(count, widest)
        return _joined(pieces)

    def _is_short_and_wide(self) -> bool:
        """Whether a column of its own for each cell of the longest row would cost more than all the cells."""
        if len(self.data) > _SHORT_BYTES and next(islice(re.finditer(b"\n", self.data), _FEW_ROWS, None), None):
            return False
        return np.diff(np.flatnonzero(np.frombuffer(b"\n" + self.data, np.uint8) == 10)).max(initial=0) > WIDE

    def _check_size(self, rows: int, columns: int) -> None:
        limits.check_table(rows, columns)
        if rows * columns > max(_FREE_CELLS, 20 * len(self.data)):
            raise ValueError(
                f"One row has {columns:,} cells, and most of the {rows:,} rows have far fewer. Mend that row, "
                "or set format to adjlist for lists of neighbours. For members of meetings, set format to hyperedges."
            )

    def _parse_ahead(self, width: int) -> dict[int, tuple[int, list[pa.Array] | None]]:
        """The next chunks by where they start. One goes unused if a quoted cell runs into it."""
        bounds = [self.position]
        while bounds[-1] < len(self.data) and len(bounds) <= _AHEAD:
            bounds.append(self.data.find(b"\n", bounds[-1] + max(CHUNK, 4096 * width)) + 1 or len(self.data))
        spans, size = list(pairwise(bounds)), bounds[-1] - bounds[0]
        parsed = map_in_threads(lambda span: self._regular(self.data[slice(*span)], width), spans, size)
        return {start: (stop, columns) for (start, stop), columns in zip(spans, parsed, strict=True)}

    def _quoted_cells(self, start: int, line: int) -> list[str]:
        data, position, cells = self.data, start, []
        while True:
            if self.separator == SPACES:
                position = _SPACE.match(data, position).end()  # type: ignore[union-attr]
                if data[position] == 10:
                    break
            if match := self._doubled.match(data, position):
                cell = match[1].replace(b'""', b'"')
            elif match := self._escaped.match(data, position):
                cell = match[1].replace(b'\\"', b'"')
            else:
                match = self._bare.match(data, position)
                assert match is not None
                cell = match[0]
                if cell.lstrip().startswith(b'"') and cell.count(b'"') % 2:
                    line += data.count(b"\n", start, position)
                    raise ValueError(f"Line {line} opens a quotation mark that is not closed. Close or remove it.")
            cells.append(cell.decode().strip())
            position = match.end()
            if data[position] == 10:
                break
            position += 1
        self.position = position + 1
        return cells

    def _regular(self, text: bytes, width: int) -> list[pa.Array] | None:
        """A chunk as Arrow reads it, if that is sure to be what `rows` would give."""
        separator = self.separator
        if any(mark[:1] in text for mark in COMMENT_MARKS) and self._has_comment(text):
            return None
        if b'"' in text:
            cell = f'("([^"\n]|"")*"|[^"\n{separator}]*)' if separator != SPACES else '("([^"\n]|"")*"|[^"\n\t ]+)'
            pattern = f"^({cell}([{separator}]{cell})*\n)*$"
            if not pc.match_substring_regex(pa.scalar(text, pa.large_binary()), pattern).as_py():
                return None
        elif separator == SPACES:
            text = _single_spaced(text)
        titles = [str(position) for position in range(width)]
        try:
            columns = csv.read_csv(
                pa.BufferReader(text),
                csv.ReadOptions(column_names=titles, use_threads=False, block_size=len(text) + 1),
                csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
                csv.ConvertOptions(column_types=dict.fromkeys(titles, pa.large_string()), check_utf8=False),
            ).columns
        except pa.ArrowInvalid:
            return None
        columns = [column.chunk(0) if column.num_chunks == 1 else column.combine_chunks() for column in columns]
        padding = (b'"',) if separator == SPACES else (b" ", b"\t")
        if not text.isascii() or any(mark in text for mark in padding if mark != separator.encode()):
            columns = [pc.utf8_trim_whitespace(column) for column in columns]
        return columns

    def _has_comment(self, text: bytes) -> bool:
        mark = r"[#%][\s#%,;|]" if self.tags else "[#%]"
        remark = r"|[ \t]#\s" if self.separator == SPACES else ""
        pattern = rf"(^|\n)[ \t]*({mark}|//|```){remark}"
        return bool(pc.match_substring_regex(pa.scalar(text, pa.large_binary()), pattern).as_py())


def grid_of(rows: Sequence[tuple[int, list[str]]]) -> pd.DataFrame:
    """The same grid as `Splitter.grid` makes, from numbered rows."""
    width = max((len(cells) for _, cells in rows), default=0)
    if width <= WIDE:
        return _joined([_columns(rows)])
    limits.check_table(len(rows), width)
    block = np.full((len(rows), width), None, object)
    for at, (_, cells) in enumerate(rows):
        block[at, : len(cells)] = cells
    return pd.DataFrame(block, index=[line for line, _ in rows], dtype=object, copy=False)


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    codes = np.frombuffer(text, np.uint8)
    low = codes <= 32
    if not low[0] and not (low[1:] & low[:-1]).any():
        return text
    spaces, gaps = codes == 32, (codes == 32) | (codes == 10)
    spare = spaces[:-1] & gaps[1:]
    if spare.any():
        codes = codes[np.append(~spare, True)]
    leading = (codes[1:] == 32) & (codes[:-1] == 10)
    if leading.any():
        codes = codes[np.append(True, ~leading)]
    return codes.tobytes().removeprefix(b" ")


def _without_blank_rows(lines: pd.Index, columns: list[pa.Array]) -> Piece:
    if pc.min(pc.binary_length(columns[0])).as_py():
        return lines, columns
    filled = np.logical_or.reduce([pc.binary_length(column).to_numpy() > 0 for column in columns])
    return lines[filled], [column.filter(filled) for column in columns]


def _columns(rows: Sequence[tuple[int, list[str]]]) -> Piece:
    limits.check_table(len(rows), max((len(cells) for _, cells in rows), default=0))
    lines = [line for line, _ in rows]
    unbroken = lines and lines[-1] - lines[0] == len(lines) - 1
    index = pd.RangeIndex(lines[0], lines[-1] + 1) if unbroken else pd.Index(lines, dtype=np.int64)
    return index, [pa.array(column, pa.large_string()) for column in zip_longest(*(cells for _, cells in rows))]


def _joined(pieces: list[Piece]) -> pd.DataFrame:
    index = pd.RangeIndex(0).append([lines for lines, _ in pieces])
    absent = pa.nulls(max((len(lines) for lines, _ in pieces), default=0), pa.large_string())
    columns = {}
    for position in range(max((len(cells) for _, cells in pieces), default=0)):
        chunks = [cells[position] if position < len(cells) else absent[: len(lines)] for lines, cells in pieces]
        columns[position] = pd.array(pa.chunked_array(chunks), dtype=TEXT)
    return pd.DataFrame(columns, index=index, copy=False)
