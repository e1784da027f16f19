"""Pajek's .net and .paj files."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz import limits
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.numbered import all_cells, node_numbers, numbers
from sbmviz.formats.parsers.records import take_names
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.tables.matrix import adjacency_draft
from sbmviz.formats.tables.rows import SPACES, Splitter, grid_of
from sbmviz.formats.values.cells import to_numbers, typed_attribute
from sbmviz.formats.values.columns import whole_if_possible

_HEADING = re.compile(rb"\n[ \t]*\*[ \t]*([A-Za-z]+)([^\n]*)")
_RELATION = re.compile(rb"(?m)^[ \t]*(\d+):")
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_COLUMNS = ("partition", "vector", "permutation")


class Section(NamedTuple):
    kind: str
    rest: str
    line: int
    body: bytes

    def splitter(self) -> Splitter:
        body = _RELATION.sub(b"", self.body) if self.kind in _LINKS and b":" in self.body else self.body
        return Splitter(body, SPACES, first_line=self.line)


def read_pajek(data: bytes, reading: Reading) -> Draft:
    size, first_mode, networks = -1, 0, 0
    attributes, column = pd.DataFrame(), None
    parts: list[pd.DataFrame] = []
    relations: dict[str, str] = {}
    for section in _sections(data):
        kind = section.kind
        if kind in (*_COLUMNS, "cluster", "hierarchy"):
            column = section.rest.strip('" ') or kind if kind in _COLUMNS else ""
        elif kind == "network":
            column = None
        elif kind == "vertices" and column is not None:
            values = all_cells(section.splitter().grid())
            if column and len(values) == size:
                attributes[column] = typed_attribute(values.reset_index(drop=True))
            elif column:
                reading.note(f"Skipped {quoted(column)} on line {section.line}, which is not one value per node.")
            column = None
        elif kind == "vertices":
            networks += 1
            if networks == 1:
                size, first_mode = _sizes(section)
                attributes = _vertices(section, size)
        elif kind not in _LINKS:
            reading.note(f"Skipped the section {quoted('*' + kind)} on line {section.line}.")
        elif networks == 0:
            raise ValueError(f"Line {section.line} lists edges, but no *Vertices line comes before it. Add one.")
        elif networks == 1:
            links = _links(section, size, first_mode, attributes, reading)
            parts.append(links.assign(relation=_relations(section, links.index, relations)))
    if not networks:
        raise ValueError("There is no *Vertices line, which a Pajek file needs.")
    if networks > 1:
        reading.note(f"Read the first of the file's {networks:,} networks.")
    ids = np.arange(1, size + 1)
    names = take_names(attributes, ("label",), ids, reading)
    if first_mode:
        attributes["side"] = np.where(ids <= first_mode, "first", "second")
        reading.note(f"Two-mode network: {first_mode:,} 'first' nodes and {size - first_mode:,} 'second' nodes.")
    links = pd.concat([part for part in parts if len(part)] or [_frame([], [], [], False, [])])
    edges = links[["source", "target"]].to_numpy(dtype=np.int32)
    # Pajek's default weight is 1.
    held = {"weight": pd.Series(whole_if_possible(links["weight"].astype(float).fillna(1).to_numpy()))}
    if "relation" in links and links["relation"].notna().any():
        held["relation"] = links["relation"].map(lambda number: relations.get(number, number)).astype("str")
    one_way, unweighted = links["one_way"].to_numpy(bool), bool(links["weight"].isna().all())
    return Draft(edges, names, one_way, attributes, held, "weight", links.index, ids=ids, unweighted=unweighted)


def _sections(data: bytes) -> Iterator[Section]:
    data = b"\n" + data
    headings = list(_HEADING.finditer(data))
    line, position = 0, 0
    for heading, following in zip(headings, [*headings[1:], None], strict=False):
        line, position = line + data.count(b"\n", position, heading.end()), heading.end()
        body = data[heading.end() : following.start() + 1 if following else len(data)]
        yield Section(heading[1].decode().lower(), heading[2].decode().strip(), line, body)


def _sizes(section: Section) -> tuple[int, int]:
    match = re.match(r"(\d{1,30})(?:\s+(\d{1,30}))?(?!\S)", section.rest)
    if not match or int(match[2] or 0) > int(match[1]):
        raise ValueError(f"Line {section.line} must give the number of vertices, then that of the first mode if any.")
    limits.check_declared(int(match[1]), section.line)
    return int(match[1]), int(match[2] or 0)


def _vertices(section: Section, size: int) -> pd.DataFrame:
    rows = [(line, cells[:2]) for line, cells in section.splitter().rows()]
    attributes = pd.DataFrame(index=pd.RangeIndex(size))
    if rows:
        grid = grid_of(rows)
        nodes = pd.Index(node_numbers(grid[0], size))
        if nodes.has_duplicates:
            raise ValueError(f"Line {grid.index[nodes.duplicated().argmax()]} lists a vertex again. Remove it.")
        if 1 in grid:
            labels = grid[1].set_axis(nodes).reindex(attributes.index)
            unnamed = attributes.index[labels.isna()]
            attributes["label"] = labels.fillna(pd.Series(unnamed + 1, index=unnamed).astype("str"))
    return attributes


def _links(section: Section, size: int, first_mode: int, attributes: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    one_way = section.kind.startswith("arcs")
    if section.kind.endswith("list"):
        pairs = [(line, [cells[0], other]) for line, cells in section.splitter().rows() for other in cells[1:]]
        grid = grid_of(pairs)
    else:
        grid = section.splitter().grid()
    if section.kind == "matrix":
        height, width = (first_mode, size - first_mode) if first_mode else (size, size)
        values = numbers(all_cells(grid))
        if len(values) != height * width:
            raise ValueError(
                f"The matrix on line {section.line} has {len(values):,} entries, not {height:,} × {width:,}."
            )
        kept = (values != 0) | reading.keep_zeros
        (rows, columns), values = np.nonzero(kept.reshape(height, width)), values[kept]
        if first_mode:
            return _frame(rows, columns + first_mode, values, False, [section.line] * len(rows))
        draft = adjacency_draft(rows, columns, values, np.arange(size), reading)
        lines = [section.line] * len(draft.edges)
        return _frame(draft.edges[:, 0], draft.edges[:, 1], draft.values["weight"].array, bool(draft.directed), lines)
    grid = grid.reindex(columns=range(3))
    source, target = (node_numbers(_by_number(grid[side], attributes), size) for side in (0, 1))
    # What follows the pair is a weight only if it is a number; colours and time intervals may stand there too.
    return _frame(source, target, to_numbers(grid[2]), one_way, grid.index)


def _relations(section: Section, lines: pd.Index, names: dict[str, str]) -> np.ndarray | None:
    """The number of each edge's relation, from the start of its line or from the heading. A name goes into `names`."""
    heading = re.match(r':\s*(\d+)\s*"?([^"]*)', section.rest)
    if heading and heading[2]:
        names[heading[1]] = heading[2]
    own = {}
    if b":" in section.body:
        starts = map(_RELATION.match, section.body.split(b"\n"))
        own = {line: start[1].decode() for line, start in enumerate(starts, section.line) if start}
    usual = heading[1] if heading else None
    return np.array([own.get(line, usual) for line in lines], dtype=object) if own or usual else None


def _by_number(column: pd.Series, attributes: pd.DataFrame) -> pd.Series:
    """Some programs give the ends of an edge by label."""
    if "label" not in attributes or column.isna().all() or column.str.isdigit().all():
        return column
    labels = attributes["label"].drop_duplicates(keep=False)
    numbered = column.map(dict(zip(labels, (labels.index + 1).astype(str), strict=True)))
    return numbered.where(numbered.notna() & ~column.str.isdigit(), column).astype("str")


def _frame(source: object, target: object, weight: object, one_way: bool, lines: object) -> pd.DataFrame:
    return pd.DataFrame({"source": source, "target": target, "weight": weight, "one_way": one_way}, index=lines)
