"""Pajek's .net and .paj files."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz import limits
from sbmviz.dtypes import TEXT
from sbmviz.formats.drafts.draft import Draft, side_column
from sbmviz.formats.parsers.counted.numbered import cells_in_order, first_cells, node_numbers, numbers
from sbmviz.formats.parsers.records import take_names
from sbmviz.formats.reading import Reading, listed, quoted
from sbmviz.formats.tables.matrix import adjacency_draft
from sbmviz.formats.tables.rows import SPACES, Splitter, grid_of
from sbmviz.formats.values.cells import matches, to_numbers
from sbmviz.formats.values.columns import typed_attribute, whole_if_possible
from sbmviz.network import counted, distinct_titles, pair_keys

_HEADING = re.compile(rb"\n[ \t]*\*[ \t]*([A-Za-z]+)([^\n]*)")
_RELATION = re.compile(rb"(?m)^[ \t]*0*(\d{1,18}):")
_NAMED_RELATION = re.compile(r':\s*0*(\d{1,18})\s*"?([^"]*)')
_LINKS = ("arcs", "edges", "arcslist", "edgeslist", "matrix")
_COLUMNS = ("partition", "vector", "permutation")
_MOST_NOTES = 5


class Section(NamedTuple):
    kind: str
    rest: str
    line: int
    body: bytes

    def splitter(self) -> Splitter:
        body = _RELATION.sub(b"", self.body) if self.kind in _LINKS and b":" in self.body else self.body
        return Splitter(body, SPACES, first_line=self.line)


class Project(NamedTuple):
    """The sections that make the first network, and the titled ones that may hold a value for each of its nodes."""

    vertices: Section
    links: list[Section]
    columns: list[tuple[str, Section]]


def read_pajek(data: bytes, reading: Reading) -> Draft:
    project = _project(data, reading)
    size, first_mode = _sizes(project.vertices)
    labels = _labels(project.vertices, size)
    links = _links(project.links, size, first_mode, labels, reading)
    ids = np.arange(1, size + 1)
    names, attributes = _names(labels, ids, reading)
    columns = _columns(project.columns, size, reading)
    own = {"side": side_column(("first", "second"), (first_mode, size - first_mode))} if first_mode else {}
    titles = distinct_titles([*attributes, *own, *(title for title, _ in columns)])[attributes.shape[1] + len(own) :]
    held = dict(attributes.items()) | {title: column for title, (_, column) in zip(titles, columns, strict=True)} | own
    if first_mode:
        reading.note(f"Two-mode network: {first_mode:,} 'first' nodes and {size - first_mode:,} 'second' nodes.")
    draft = Draft(links[["source", "target"]].to_numpy(dtype=np.int32), names, links["one_way"].to_numpy(bool), ids=ids)
    draft.attributes = pd.DataFrame(held, index=attributes.index, copy=False)
    # Pajek's default weight is 1.
    draft.values = {"weight": pd.Series(whole_if_possible(links["weight"].astype(float).fillna(1).to_numpy()))}
    draft.weight, draft.lines, draft.unweighted = "weight", links.index, bool(links["weight"].isna().all())
    _add_relations(draft, project.links, len(data), reading)
    return draft


def _project(data: bytes, reading: Reading) -> Project:
    networks: list[Section] = []
    links, columns, skipped = [], [], []
    # The title of the column that the next *Vertices begins, which is empty if it is not wanted.
    column = None
    for section in _sections(data):
        kind = section.kind
        if kind in (*_COLUMNS, "cluster", "hierarchy"):
            column = section.rest.strip('" ') or kind if kind in _COLUMNS else ""
            if column and next(section.splitter().rows(), None):
                columns.append((column, section))
                column = None
        elif kind == "network":
            column = None
        elif kind == "vertices" and column is None:
            networks.append(section)
        elif kind == "vertices":
            columns += [(column, section)] if column else []
            column = None
        elif kind not in _LINKS:
            skipped.append(f"Skipped the section {quoted('*' + kind)} on line {section.line}.")
        elif not networks:
            raise ValueError(f"Line {section.line} lists edges, but no *Vertices line comes before it. Add one.")
        elif len(networks) == 1:
            links.append(section)
    if not networks:
        found = " It holds only a partition or a vector: open the network itself." if columns else ""
        raise ValueError(f"There is no *Vertices line of a network, which a Pajek file needs.{found}")
    limits.check_blocks(len(columns) + sum(section.kind == "matrix" for section in links), len(data))
    _note_some(skipped, reading)
    if len(networks) > 1:
        reading.note(f"Read the first of the file's {len(networks):,} networks.")
    return Project(networks[0], links, columns)


def _note_some(skipped: list[str], reading: Reading) -> None:
    for note in skipped[:_MOST_NOTES]:
        reading.note(note)
    if len(skipped) > _MOST_NOTES:
        reading.note(f"Skipped {counted(len(skipped) - _MOST_NOTES, 'more section')} of that sort.")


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


def _labels(section: Section, size: int) -> pd.Series:
    """The labels that are given, by node."""
    grid = first_cells([section.splitter()], 2).reindex(columns=range(2))
    nodes = pd.Index(node_numbers(grid[0], size))
    if nodes.has_duplicates:
        raise ValueError(f"Line {grid.index[nodes.duplicated().argmax()]} lists a vertex again. Remove it.")
    return grid[1].set_axis(nodes).dropna().astype(TEXT)


def _names(labels: pd.Series, ids: np.ndarray, reading: Reading) -> tuple[np.ndarray, pd.DataFrame]:
    """The names, and the labels as an attribute if they are not the names. A node without a label has its number."""
    attributes = pd.DataFrame(index=pd.RangeIndex(len(ids)))
    if labels.empty:
        return ids, attributes
    places = np.full(len(ids), -1, np.int32)
    places[labels.index] = np.arange(len(labels))
    column = pd.Series(labels.array.take(places, allow_fill=True))
    if (unlabelled := len(ids) - len(labels)) > limits.UNLISTED_NODES:
        reading.note(f"Nodes are named by number, because {unlabelled:,} of them have no label.")
        return ids, attributes.assign(label=column)
    attributes["label"] = column.fillna(pd.Series(ids, dtype="int64[pyarrow]").astype(TEXT)) if unlabelled else column
    return take_names(attributes, ("label",), ids, reading), attributes


def _columns(sections: list[tuple[str, Section]], size: int, reading: Reading) -> list[tuple[str, pd.Series]]:
    columns, skipped = [], []
    for title, section in sections:
        values = cells_in_order(section.splitter())
        if len(values) == size:
            columns.append((title, typed_attribute(values.reset_index(drop=True), reading)))
        else:
            skipped.append(f"Skipped {quoted(title)} on line {section.line}, which is not one value per node.")
    _note_some(skipped, reading)
    return columns


def _links(sections: list[Section], size: int, first_mode: int, labels: pd.Series, reading: Reading) -> pd.DataFrame:
    """All edges, indexed by line. Sections are read together, as a file may have one for each of many relations."""
    lists = (row for section in sections if section.kind.endswith("list") for row in section.splitter().rows())
    grids = [
        first_cells((section.splitter() for section in sections if section.kind in ("arcs", "edges")), 3),
        grid_of([(line, [cells[0], other]) for line, cells in lists for other in cells[1:]]),
    ]
    arcs = np.array([section.kind.startswith("arcs") for section in sections], bool)
    parts = [_matrix(section, size, first_mode, reading) for section in sections if section.kind == "matrix"]
    for grid in (grid.reindex(columns=range(3)) for grid in grids if len(grid)):
        source, target = (node_numbers(_by_number(grid[side], labels), size) for side in (0, 1))
        # What follows the pair is a weight only if it is a number; colours and time intervals may stand there too.
        parts.append(_frame(source, target, to_numbers(grid[2]), arcs[_within(sections, grid.index)], grid.index))
    links = pd.concat([part for part in parts if len(part)] or [_frame([], [], [], False, [])])
    return links.sort_index(kind="stable")


def _within(sections: list[Section], lines: pd.Index) -> np.ndarray:
    """Which of the sections holds each line."""
    return np.searchsorted([section.line for section in sections], lines, side="right") - 1


def _matrix(section: Section, size: int, first_mode: int, reading: Reading) -> pd.DataFrame:
    height, width = (first_mode, size - first_mode) if first_mode else (size, size)
    values = numbers(cells_in_order(section.splitter()))
    if len(values) != height * width:
        raise ValueError(f"The matrix on line {section.line} has {len(values):,} entries, not {height:,} × {width:,}.")
    kept = (values != 0) | reading.keep_zeros
    (rows, columns), values = np.nonzero(kept.reshape(height, width)), values[kept]
    if first_mode:
        return _frame(rows, columns + first_mode, values, False, [section.line] * len(rows))
    draft = adjacency_draft(rows, columns, values, np.arange(size), reading)
    lines = [section.line] * len(draft.edges)
    return _frame(draft.edges[:, 0], draft.edges[:, 1], draft.values["weight"].array, bool(draft.directed), lines)


def _add_relations(draft: Draft, sections: list[Section], stored: int, reading: Reading) -> None:
    """The edge column of relations. Each edge has the number at the start of its line, or else its heading's."""
    headings = [_NAMED_RELATION.match(section.rest) for section in sections]
    own = {
        line: int(start[1])
        for section in sections
        if b":" in section.body
        for line, start in enumerate(map(_RELATION.match, section.body.split(b"\n")), section.line)
        if start
    }
    if not len(draft.edges) or not (own or any(headings)):
        return
    relations = np.array([int(heading[1]) if heading else -1 for heading in headings])[_within(sections, draft.lines)]
    if own:
        places = pd.Index(list(own)).get_indexer(draft.lines)
        relations = np.where(places < 0, relations, np.array(list(own.values()))[places])
    if (relations < 0).all():
        return
    # Pajek counts the edges of no relation as relation 0.
    codes, found = pd.factorize(np.maximum(relations, 0))
    named = {int(heading[1]): heading[2].strip() for heading in headings if heading and heading[2].strip()}
    names = distinct_titles(named.get(number, number) for number in found.tolist())
    text = np.bincount(codes) @ [len(name.encode()) for name in names]
    limits.check_expanded(int(text), stored, "The names of the edges' relations")
    draft.values["relation"] = pd.Series(pd.array(names, dtype=TEXT).take(codes))
    if len(names) > 1:
        reading.note(f"Kept {len(names):,} relations in the edge column 'relation', for layers=: {listed(names, 5)}.")
        # Opposite edges in different relations are two edges, and no mirror image.
        draft.settled = not _mirrored_in_each(draft.edges, codes)


def _mirrored_in_each(edges: np.ndarray, relations: np.ndarray) -> bool:
    order = pd.Series(np.sign(edges[:, 0] - edges[:, 1]))
    return not order.sum() and not order.groupby([pair_keys(edges, directed=False), relations]).sum().any()


def _by_number(column: pd.Series, labels: pd.Series) -> pd.Series:
    """Some programs give the ends of an edge by label."""
    if labels.empty or column.isna().all() or matches(column, "[0-9]+").all():
        return column
    labels = labels.drop_duplicates(keep=False)
    numbered = column.map(dict(zip(labels, (labels.index + 1).astype(str), strict=True)))
    return numbered.where(numbered.notna() & ~matches(column, "[0-9]+"), column).astype(TEXT)


def _frame(source: object, target: object, weight: object, one_way: object, lines: object) -> pd.DataFrame:
    return pd.DataFrame({"source": source, "target": target, "weight": weight, "one_way": one_way}, index=lines)
