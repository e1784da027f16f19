"""UCINET's DL: one or more matrices, written out in full, by halves, as edges or as lists of neighbours."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from sbmviz.formats.catalog import COMMENTS
from sbmviz.formats.cleaning.weights import note_zeros
from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import note_layers, skip_preamble, take_names
from sbmviz.formats.parsers.common.words import Rows, all_words, node_numbers, numbers, places, require, words_of
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.matrix import adjacency_draft, incidence_draft
from sbmviz.formats.unpacking.memory_budget import OBJECT, MemoryBudget
from sbmviz.formats.values.cells import MISSING, matches
from sbmviz.formats.values.columns import whole_if_possible
from sbmviz.network.dtypes import TEXT
from sbmviz.storage import limits
from sbmviz.text.words import counted, listed, quoted

_START = re.compile(rb"(?im)^[ \t]*+dl(?![^\s,:])")
_SIDES = ("row", "column")
# UCINET writes a missing value as this or more.
_ABSENT = 1e37
_WORD = re.compile(r""""([^"\n]*+)"|'([^'\n]*+)'(?![^\s,])|([^\s,]++)""")
_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_LAYOUTS = {name: name for name in (*_MATRICES, "edgelist1", "edgelist2", "nodelist1", "nodelist2")}
_LAYOUTS |= {"fm": "fullmatrix", "full": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
_LAYOUTS |= {"edgelist": "edgelist1", "el1": "edgelist1", "el2": "edgelist2"}
_LAYOUTS |= {"nodelist": "nodelist1", "nl1": "nodelist1", "nl2": "nodelist2"}
_OWNERS = {"": ["row", "column"], "r": ["row"], "c": ["column"]}
_WHOSE = r"(?:(?P<whose>row|col(?:umn)?|matrix|level)[ \t]++)?labels?"
# Quoted labels are matched only so that no phrase is found inside them.
_PHRASE = re.compile(
    rf"""(?ix)"[^"\n]*+"|(?<![^\s,:])(?:
    (?P<size>n[rcm]?)(?:\s*+=\s*+|[ \t,]++)(?P<count>\d{{1,18}})(?![^\s,])
    |format(?:\s*+[=:]\s*+|[ \t]++)(?P<layout>\w++)
    |diag(?:onal)?[\s=:]++(?P<diagonal>present|absent|yes|no)\b
    |{_WHOSE}(?:[\s=:]++(?P<embedded>embed(?:ded)?)\b[ \t]*+:?|[ \t]*+:|(?=[ \t]*+\n))
    |(?P<bare>embedded)\b[ \t]*+:?
    |(?P<title>title)[ \t]*+[=:][^\n]*+
    |(?P<file>datafile)\b
    |(?P<data>data)[ \t]*+(?::|(?=\n)))"""
)
# Each entry's matrix, row and column, and the values unless the file states none.
Entries = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray | None]


@dataclass
class Header:
    """What the file states above its data."""

    sizes: dict[str, int] = field(default_factory=dict)
    layout: str = "fullmatrix"
    diagonal: bool = True
    # Both by "row", "column" and "matrix".
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    # Where the data begin.
    end: int = 0
    line: int = 1

    def size(self, whose: str) -> int:
        if whose == "matrix":
            return self.sizes.get("nm", 1)
        return self.sizes.get("nr" if whose == "row" else "nc", self.sizes.get("n", 0))


def read_dl(data: bytes, reading: Reading) -> Draft:
    if not (start := _START.search(data)):
        raise ValueError("A UCINET DL file must begin with the word DL.")
    text = data[start.end() :].decode()
    header = _header(text, skip_preamble(data, start.start(), COMMENTS, reading))
    words = _words(text[header.end :], header.line)
    *where, stated = _matrix(words, header) if header.layout in _MATRICES else _list(words, header, reading)
    values = np.ones(len(where[0])) if stated is None else stated
    if absent := int((~(values < _ABSENT)).sum()):
        reading.note(f"Read {counted(absent, 'cell')} marked as missing as no edge.")
    if header.layout not in _MATRICES and not reading.keep_zeros and (zeros := int((values == 0).sum())):
        note_zeros(zeros, reading)
    kept = (values < _ABSENT) & ((values != 0) | reading.keep_zeros)
    draft = _draft([part[kept] for part in where], whole_if_possible(values[kept]), header, reading)
    draft.unweighted = stated is None
    return draft


def _header(text: str, line: int) -> Header:
    """`text` begins on `line`, just after the word DL."""
    header, owners = Header(line=line), list[str]()
    written: dict[str, tuple[str, int]] = {}
    # Without its colon, "data" is a label unless nothing else begins the data.
    marked = re.search(r"(?i)data[ \t]*+:", text) is not None
    for phrase in _PHRASE.finditer(text):
        if phrase["data"] and marked and not phrase[0].endswith(":"):
            continue
        # A label may be "N" and the next one a number, but sizes come before labels.
        if phrase[0].startswith('"') or (owners and phrase["size"] and "=" not in phrase[0]):
            continue
        between = text[header.end : phrase.start()]
        written |= dict.fromkeys(owners, (between, header.line))
        if not owners and (stray := re.search(r"[^\s,:]+", between)):
            at = header.line + between.count("\n", 0, stray.start())
            raise ValueError(f"Line {at} has {quoted(stray[0])}, which is no keyword of DL. Put 'data:' above rows.")
        header.line += text.count("\n", header.end, phrase.end())
        header.end = phrase.end()
        if phrase["data"]:
            break
        owners = _apply(phrase, header)
    else:
        raise ValueError("There is no line that says 'data:', which a DL file needs. Is the file cut off?")
    if not all(map(header.size, (*_SIDES, "matrix"))):
        raise ValueError(f"The header on line {line} must give n, or both nr and nc, and no size may be 0.")
    one_set = "n" in header.sizes and not header.layout.endswith("2")
    limits.check_nodes(header.size("row") + (0 if one_set else header.size("column")), f"Line {line}")
    if header.size("matrix") > limits.TABLE_COLUMNS:
        raise ValueError(f"Line {line} declares more matrices than the limit of {limits.TABLE_COLUMNS:,}.")
    for whose, (words, at) in written.items():
        if words.strip(" \t\n,"):
            header.labels[whose] = _labels(words, header.size(whose), whose, at)
    return header


def _split(text: str) -> list[str]:
    return ["".join(forms).strip() for forms in _WORD.findall(text)]


def _apply(phrase: re.Match[str], header: Header) -> list[str]:
    """Note what a phrase states, and return whose labels follow it."""
    if phrase["size"]:
        header.sizes[phrase["size"].lower()] = int(phrase["count"])
    elif phrase["layout"]:
        if phrase["layout"].lower() not in _LAYOUTS:
            raise ValueError(
                f"Line {header.line} has the format {quoted(phrase['layout'])}, which sbmviz does not read. "
                "Export the network as a full matrix, an edge list or a node list."
            )
        header.layout = _LAYOUTS[phrase["layout"].lower()]
    elif phrase["diagonal"]:
        header.diagonal = phrase["diagonal"].lower() in ("present", "yes")
    elif phrase["file"]:
        raise ValueError(f"Line {header.line} keeps the data in another file. Paste them here, below 'data:'.")
    elif not phrase["title"]:
        owners = _OWNERS.get((phrase["whose"] or "")[:1].lower(), ["matrix"])
        if not phrase["embedded"] and not phrase["bare"]:
            return owners
        header.embedded.update(owners)
    return []


def _labels(text: str, count: int, whose: str, line: int) -> list[str]:
    words = _split(text)
    # Labels with spaces are often left without quotes, one to a line or between commas.
    others = ([part.strip(' \t,"') for part in re.split(cut, text) if part.strip(" \t,")] for cut in ("\n", "[\n,]"))
    labels = words if len(words) == count else next((parts for parts in others if len(parts) == count), words)
    if len(labels) != count:
        raise ValueError(f"Line {line} begins {len(labels):,} {whose} labels, not {count:,}. Quote those with spaces.")
    return labels


def _words(text: str, first_line: int) -> pd.Series:
    """Unlike the other formats, DL has no comments and allows single quotes."""
    if not any(mark in text for mark in "\"'#%/`"):
        return all_words(text.replace(",", " ").encode(), first_line)
    return words_of(enumerate(map(_split, text.split("\n")), first_line))


def _values(words: pd.Series) -> np.ndarray:
    return numbers(words.mask(words.str.lower().isin(MISSING), "inf"))


def _matrix(words: pd.Series, header: Header) -> Entries:
    height, width, count = (header.size(whose) for whose in (*_SIDES, "matrix"))
    full, gap, words = header.layout == "fullmatrix", int(not header.diagonal and height == width), words[words != "!"]
    if height != width and not full:
        raise ValueError(f"Half of a matrix needs as many rows as columns, not {height:,} and {width:,}.")
    entries = height * (width - gap) if full else height * (height + 1 - 2 * gap) // 2
    above, beside = width if "column" in header.embedded else 0, int("row" in header.embedded)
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
    return matrices.repeat(entries), order[0][:, rows].ravel(), order[1][:, columns].ravel(), values


def _order(labels: pd.Series, whose: str, header: Header) -> np.ndarray:
    """For each matrix, where its rows or columns stand in the first."""
    size = header.size(whose)
    first = pd.Index(labels.iloc[:size])
    header.labels[whose] = first.tolist()
    if (labels.to_numpy().reshape(-1, size) == first.to_numpy()).all():
        return np.broadcast_to(np.arange(size), (len(labels) // size, size))
    require(labels, labels.isin(first) & first.is_unique, f"one of the first matrix's distinct {whose} labels")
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
    rows, of_edges = Rows.of(words), header.layout.startswith("edge")
    place = places(rows.widths)
    if of_edges:
        require(words, place <= 2, "the end of the line (labels with spaces need quotes)")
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
    return matrices[targets], nodes[targets - place[targets]], nodes[targets], values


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
        reading.warn(f"Labels such as {alike} differ only in case. They are {'one node' if merged else 'kept apart'}.")
        if merged:
            codes, distinct = folded[codes], distinct[np.unique(folded, return_index=True)[1]]
    require(names, codes < size, f"one of the {counted(size, 'node')} that the header declares")
    if unnamed := size - len(distinct):
        MemoryBudget.of(b"").spend(8 * OBJECT * unnamed, f"A header with {unnamed:,} nodes that the data never name")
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
        return header.layout in _MATRICES or "n" in header.sizes
    if header.size("row") != header.size("column"):
        return False
    if above and beside:
        return sorted(map(str.lower, above)) == sorted(map(str.lower, beside))
    return "n" in header.sizes or reading.two_mode is False


def _draft(where: list[np.ndarray], values: np.ndarray, header: Header, reading: Reading) -> Draft:
    matrices, rows, columns = where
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
        note_layers(relations, "matrices", "relation", reading)
    return draft
