"""UCINET's DL: one or more matrices, written out in full, by halves, as edges or as lists of neighbours."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz.dtypes import TEXT
from sbmviz.formats.catalog import COMMENTS
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.drafts.weights import note_zeros
from sbmviz.formats.parsers.counted.numbered import node_numbers, numbers
from sbmviz.formats.parsers.counted.ucinet_header import MATRICES, Header, read_header, split_words
from sbmviz.formats.parsers.counted.words import all_words, places
from sbmviz.formats.parsers.preamble import skip_preamble
from sbmviz.formats.parsers.records import take_names
from sbmviz.formats.reading import Reading, listed, quoted
from sbmviz.formats.tables.matrix import adjacency_draft, incidence_draft
from sbmviz.formats.unpacking.allowance import OBJECT, Allowance
from sbmviz.formats.values.cells import MISSING, matches
from sbmviz.formats.values.columns import whole_if_possible
from sbmviz.network import counted

_START = re.compile(rb"(?im)^[ \t]*+dl(?![^\s,:])")
_SIDES = ("row", "column")
# UCINET writes a missing value as this or more.
_ABSENT = 1e37


class Entries(NamedTuple):
    matrices: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    # None if the file states no values.
    values: np.ndarray | None


def read_dl(data: bytes, reading: Reading) -> Draft:
    if not (start := _START.search(data)):
        raise ValueError("A UCINET DL file must begin with the word DL.")
    text = data[start.end() :].decode()
    header = read_header(text, skip_preamble(data, start.start(), COMMENTS, reading))
    words = _words(text[header.end :], header.line)
    found = _matrix(words, header) if header.layout in MATRICES else _list(words, header, reading)
    values = np.ones(len(found.rows)) if found.values is None else found.values
    if absent := int((~(values < _ABSENT)).sum()):
        reading.note(f"Read {counted(absent, 'cell')} marked as missing as no edge.")
    if header.layout not in MATRICES and not reading.keep_zeros and (zeros := int((values == 0).sum())):
        note_zeros(zeros, reading)
    kept = (values < _ABSENT) & ((values != 0) | reading.keep_zeros)
    matrices, rows, columns = (part[kept] for part in found[:3])
    draft = _draft(matrices, rows, columns, whole_if_possible(values[kept]), header, reading)
    draft.unweighted = found.values is None
    return draft


def _words(text: str, first_line: int) -> pd.Series:
    if '"' not in text and "'" not in text:
        return all_words(text.replace(",", " ").encode(), first_line)
    rows = [(line, split_words(row)) for line, row in enumerate(text.split("\n"), first_line) if row]
    lines = np.array([line for line, cells in rows for _ in cells], np.int64)
    return pd.Series([cell for _, cells in rows for cell in cells], index=lines, dtype=TEXT)


def _values(words: pd.Series) -> np.ndarray:
    return numbers(words.mask(words.str.lower().isin(MISSING), "inf"))


def _matrix(words: pd.Series, header: Header) -> Entries:
    height, width, count = (header.size(whose) for whose in (*_SIDES, "matrix"))
    full, gap, words = header.layout == "fullmatrix", int(not header.diagonal), words[words != "!"]
    if height != width and not full:
        raise ValueError(f"Half of a matrix needs as many rows as columns, not {height:,} and {width:,}.")
    gap *= height == width
    entries = height * (width - gap) if full else height * (height + 1 - 2 * gap) // 2
    above, beside = width * ("column" in header.embedded), int("row" in header.embedded)
    block = entries + height * beside
    # The labels of the columns stand above each matrix, or above the first alone.
    repeated = len(words) != above + count * block
    if (repeated and len(words) != count * (above + block)) or not block:
        cause = "Is the file cut off?" if len(words) < count * (above + block) else "Check the sizes and the labels."
        raise ValueError(
            f"The data from line {header.line} have {len(words):,} entries and labels, "
            f"but the header asks for {count * (above + block):,}. {cause}"
        )
    if full:
        rows, columns = np.nonzero(~np.eye(height, dtype=bool) if gap else np.ones((height, width), bool))
    else:
        rows, columns = np.triu_indices(height, gap) if header.layout == "upperhalf" else np.tril_indices(height, -gap)
    matrices = np.arange(count)[:, None]
    starts = above + matrices * (block + above * repeated)
    values = _values(words.iloc[(starts + np.arange(entries) + beside * (rows + 1)).ravel()])
    order = [np.broadcast_to(np.arange(size), (count, size)) for size in (height, width)]
    if beside:
        positions = starts + np.arange(height) + np.searchsorted(rows, np.arange(height))
        order[0] = _order(words.iloc[positions.ravel()], "row", header)
    if above:
        positions = (starts if repeated else np.full_like(starts, above)) - above + np.arange(width)
        order[1] = _order(words.iloc[positions.ravel()], "column", header)
    return Entries(matrices.repeat(entries), order[0][:, rows].ravel(), order[1][:, columns].ravel(), values)


def _order(labels: pd.Series, whose: str, header: Header) -> np.ndarray:
    """For each matrix, where its rows or columns stand in the first."""
    size = header.size(whose)
    first = pd.Index(labels.iloc[:size])
    header.labels[whose] = first.tolist()
    if (labels.to_numpy().reshape(-1, size) == first.to_numpy()).all():
        return np.broadcast_to(np.arange(size), (len(labels) // size, size))
    if not first.is_unique or not labels.isin(first).all():
        line = labels.index[labels.isin(first).argmin()]
        raise ValueError(f"Line {line} has other {whose} labels than the first matrix. Give each matrix the same.")
    return first.get_indexer(labels).reshape(-1, size)


def _list(words: pd.Series, header: Header, reading: Reading) -> Entries:
    breaks = (words == "!").to_numpy(bool)
    matrices, words = breaks.cumsum()[~breaks], words[~breaks]
    if not len(words):
        raise ValueError(f"There are no data below line {header.line}. Is the file cut off?")
    # The last matrix may be empty, or may be followed by a mark too.
    if not matrices[-1] < header.size("matrix") <= breaks.sum() + 1:
        raise ValueError(
            f"The header declares nm = {header.size('matrix'):,}, but the data from line {header.line} have "
            f"{matrices[-1] + 1:,}. Put a line with '!' between matrices."
        )
    place, starts = places(words)
    of_edges = header.layout.startswith("edge")
    if of_edges and (place > 2).any():
        line = words.index[(place > 2).argmax()]
        raise ValueError(f"Line {line} has more than two nodes and a value. Quote labels with spaces.")
    is_node = place < 2 if of_edges else np.ones(len(words), bool)
    nodes = np.zeros(len(words), np.int64)
    if header.layout.endswith("2") or header.size("row") != header.size("column") or reading.two_mode:
        for whose, mask in zip(_SIDES, (place == 0, is_node & (place > 0)), strict=True):
            nodes[mask] = _numbered(words[mask], whose, header, reading)
    else:
        nodes[is_node] = _numbered(words[is_node], "row", header, reading)
        header.sizes["n"] = header.size("row")
        if "row" in header.labels:
            header.labels["column"] = header.labels["row"]
    targets, values = np.flatnonzero(is_node & (place > 0)), None
    if not is_node.all():
        values = np.ones(len(words))
        values[np.flatnonzero(~is_node) - 1] = _values(words[~is_node])
        values = values[targets]
    return Entries(matrices[targets], nodes[starts[targets]], nodes[targets], values)


def _numbered(words: pd.Series, whose: str, header: Header, reading: Reading) -> np.ndarray:
    """The number of each node of a list. Embedded labels go into the header."""
    size, given = header.size(whose), header.labels.get(whose, [])
    if whose not in header.embedded and (not given or matches(words, "[0-9]+").all()):
        return node_numbers(words, size)
    names = pd.concat([pd.Series(given, index=[header.line] * len(given), dtype=TEXT), words]) if given else words
    codes, distinct = pd.factorize(names)
    folded, kinds = pd.factorize(distinct.str.lower())
    if len(kinds) < len(distinct):
        # UCINET ignores letter case, but other programs that write DL do not. The declared size tells which is meant.
        merged = len(distinct) > size
        alike = listed(distinct[folded == np.bincount(folded).argmax()].tolist(), 3)
        reading.note(f"Labels such as {alike} differ only in case. They are {'one node' if merged else 'kept apart'}.")
        if merged:
            codes, distinct = folded[codes], distinct[np.unique(folded, return_index=True)[1]]
    if len(distinct) > size:
        at = int((codes >= size).argmax())
        raise ValueError(
            f"Line {names.index[at]} has {quoted(names.iloc[at])}, which is past the {counted(size, 'node')} that the "
            "header declares. Mend the label or the count."
        )
    if unnamed := size - len(distinct):
        Allowance.of(b"").spend(8 * OBJECT * unnamed, f"A header with {unnamed:,} nodes that the data never name")
        reading.note(f"The header declares {counted(unnamed, 'more node')} than the data name. They have no edges.")
    header.labels[whose] = distinct.tolist() + [f"unnamed {at + 1}" for at in range(len(distinct), size)]
    return codes[len(given) :]


def _names(whose: str, header: Header, reading: Reading) -> tuple[np.ndarray, pd.DataFrame]:
    ids = np.arange(1, header.size(whose) + 1)
    attributes = pd.DataFrame({"label": header.labels[whose]} if whose in header.labels else {}, index=range(len(ids)))
    return take_names(attributes, ("label",), ids, reading), attributes


def _is_one_mode(header: Header, reading: Reading) -> bool:
    above, beside = header.labels.get("column"), header.labels.get("row")
    if reading.two_mode or header.layout.endswith("2"):
        return False
    if header.layout != "fullmatrix":
        return header.layout in MATRICES or "n" in header.sizes
    if header.size("row") != header.size("column"):
        return False
    if above and beside:
        return sorted(map(str.lower, above)) == sorted(map(str.lower, beside))
    return "n" in header.sizes or reading.two_mode is False


def _draft(
    matrices: np.ndarray, rows: np.ndarray, columns: np.ndarray, values: np.ndarray, header: Header, reading: Reading
) -> Draft:
    if _is_one_mode(header, reading):
        names, attributes = _names("row" if "row" in header.labels else "column", header, reading)
        above, beside = (list(map(str.lower, header.labels.get(whose, []))) for whose in reversed(_SIDES))
        if above and beside and above != beside and sorted(above) == sorted(beside):
            columns = np.argsort(beside, kind="stable")[np.argsort(np.argsort(above, kind="stable"))][columns]
            reading.note("Matched the columns to the rows by name.")
        # The matrices are set along the diagonal of one, so that direction is decided once for all of them.
        size = header.size("row")
        used, ends = np.unique(np.stack([rows, columns]) + matrices * size, return_inverse=True)
        draft = adjacency_draft(ends[0], ends[1], values, used, reading, header.layout.endswith("half"))
        matrices = used[draft.edges[:, 0]] // size
        draft.edges, draft.names, draft.attributes = used[draft.edges] % size, names, attributes
        draft.ids = np.arange(1, len(names) + 1)
    else:
        (left, of_rows), (right, of_columns) = (_names(whose, header, reading) for whose in _SIDES)
        draft = incidence_draft(rows, columns, values, left, right, reading)
        draft.attributes = draft.attributes.join(pd.concat([of_rows, of_columns], ignore_index=True))
    if (count := header.size("matrix")) > 1:
        relations = header.labels.get("matrix") or [str(number + 1) for number in range(count)]
        draft.values["relation"] = pd.Series(pd.array(relations, dtype=TEXT).take(matrices))
        reading.note(f"Kept {count:,} matrices in the edge column 'relation', for layers=: {listed(relations, 5)}.")
    return draft
