"""Pajek's .net and .paj files, with the sections that Infomap adds."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft, side_column
from sbmviz.formats.parsers.common.records import note_layers, skip_other_networks, take_names
from sbmviz.formats.parsers.common.words import Rows, all_words, numbers, places, require
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.matrix import adjacency_draft
from sbmviz.formats.tables.splitter import SPACES, Splitter
from sbmviz.formats.values.cells import matches, to_numbers
from sbmviz.formats.values.columns import typed_attribute, whole_if_possible
from sbmviz.network import distinct_titles
from sbmviz.network.dtypes import TEXT
from sbmviz.storage import limits
from sbmviz.text.words import counted, listed

_HEADING = re.compile(rb"\n[ \t]*\*[ \t]*(\d?[A-Za-z]+)([^\n]*)")
_RELATION = re.compile(rb"\n[ \t]*0*(\d{1,15}):")
_NAMED_RELATION = re.compile(r':\s*0*(\d{1,15})\s*"?([^"]*)')
_COLUMNS = ("partition", "vector", "permutation")
_ABSENT = 1 << 30
# Where the rows of each section have the source, the target, the weight, and the layers of the source and the target.
_LAYOUTS = {
    **dict.fromkeys(["arcs", "edges", "links", "bipartite"], (0, 1, 2, _ABSENT, _ABSENT)),
    **dict.fromkeys(["arcslist", "edgeslist", "matrix"], (0, 1, _ABSENT, _ABSENT, _ABSENT)),
    **dict.fromkeys(["multilayer", "multiplex"], (1, 3, 4, 0, 2)),
    "intra": (1, 2, 3, 0, 0),
    "inter": (1, 1, 3, 0, 2),
}


class Section(NamedTuple):
    kind: str
    rest: str
    line: int
    body: bytes


def read_pajek(data: bytes, reading: Reading) -> Draft:
    vertices, sections, columns = _project(data, reading)
    size, first_mode = _sizes(vertices)
    grid = Splitter(vertices.body, SPACES, line=vertices.line).grid().reindex(columns=range(2))
    labels = grid[1].astype(TEXT).set_axis(given := _ids(grid[0]))
    require(grid[0], ~labels.index.duplicated(), "a vertex that is not yet listed")
    links = _listed_links(sections, labels.dropna(), reading)
    ids = _all_ids(size, given, links[["source", "target"]].to_numpy())
    wanted = f"one of the {len(ids):,} vertices that line {vertices.line} declares"
    require(grid[0], ids.get_indexer(given) >= 0, wanted)
    for end in ("source", "target"):
        require(links[end], (nodes := ids.get_indexer(links[end])) >= 0, wanted)
        links[end] = nodes
    if matrices := [_matrix(part, len(ids), first_mode, reading) for part in sections if part.kind == "matrix"]:
        links = pd.concat([part for part in (links, *matrices) if len(part)] or [links]).sort_index(kind="stable")
    draft = Draft(links[["source", "target"]].to_numpy(np.int32), ids.to_numpy(), lines=links.index, declared=True)
    # Infomap's sections do not state a direction.
    if any(section.kind.startswith(("arcs", "edges", "matrix")) for section in sections):
        draft.directed = links["one_way"].to_numpy(bool)
    _name_nodes(draft, labels.dropna().reindex(ids).reset_index(drop=True), reading)
    for section in (section for section in sections if section.kind == "bipartite"):
        if not re.fullmatch(r"[0-9]{1,15}", section.rest):
            raise ValueError(f"Line {section.line} must give the first id of the second mode, as in *Bipartite 4.")
        first_mode = int(ids.searchsorted(int(section.rest)))
    _add_attributes(draft, columns, first_mode, reading)
    draft.values = {"weight": pd.Series(whole_if_possible(links["weight"].to_numpy(float)))}
    draft.weight, draft.unweighted = "weight", not links["weighted"].any()
    if "layer" in links:
        own, other = (links[title].fillna(0).astype(np.int64) for title in ("layer", "target_layer"))
        draft.values |= {"layer": own} if own.equals(other) else {"layer": own, "target_layer": other}
        note_layers(own.unique(), "layers", "layer", reading)
    _add_relations(draft, links, sections, len(data), reading)
    return draft


def _sections(data: bytes) -> Iterator[Section]:
    """The first is what stands above any heading."""
    data, kind, rest, line, start = b"\n" + data, "", "", 0, 0
    for heading in _HEADING.finditer(data):
        yield Section(kind, rest, line, body := data[start : heading.start() + 1])
        kind, rest = heading[1].decode().lower(), heading[2].decode().strip()
        line, start = line + body.count(b"\n"), heading.end()
    yield Section(kind, rest, line, data[start:])


def _project(data: bytes, reading: Reading) -> tuple[Section, list[Section], list[Section]]:
    """The vertices and the links of the first network, and the partitions and vectors with their titles as `rest`."""
    networks: list[Section] = []
    links, columns, skipped = [], [], []
    # The title of the column that the next *Vertices begins, which is empty if it is not wanted.
    column = None
    for section in _sections(data):
        kind = section.kind
        if kind in (*_COLUMNS, "cluster", "hierarchy"):
            column = section.rest.strip('" ') or kind if kind in _COLUMNS else ""
            if column and re.search(rb"\n[ \t]*+[-+.\d]", section.body):
                columns.append(section._replace(rest=column))
                column = None
        elif kind == "vertices" and column is None:
            networks.append(section)
        elif kind in ("vertices", "network"):
            columns += [section._replace(rest=column)] if column and kind == "vertices" else []
            column = None
        elif kind == "states":
            raise ValueError(f"Line {section.line} begins Infomap's *States. Export the links between physical nodes.")
        elif kind in _LAYOUTS:
            links += [section] if len(networks) < 2 else []
        elif re.search(rb"\n[ \t]*+[^\s#%]" if kind else rb"\n[ \t]*+\d++[ \t]++\d", section.body):
            skipped.append(f"*{kind} on line {section.line}" if kind else "the rows above the first heading")
    if not networks and not links:
        found = " It holds only a partition or a vector: open the network itself." if columns else ""
        raise ValueError(f"There is no *Vertices line of a network, which a Pajek file needs.{found}")
    limits.check_blocks(len(columns) + sum(section.kind == "matrix" for section in links), len(data))
    if skipped and not links:
        raise ValueError(f"Cannot read {listed(skipped, 5)}, and nothing else has edges. Put them below *Edges.")
    if skipped:
        reading.warn(f"Skipped {listed(skipped, 5)}. If there are edges in it, put them below *Edges or *Arcs.")
    skip_other_networks(len(networks), reading)
    return networks[0] if networks else Section("vertices", "", 0, b""), links, columns


def _sizes(vertices: Section) -> tuple[int | None, int]:
    """The numbers of all vertices, which Infomap may leave out, and of those in the first mode."""
    if not vertices.rest:
        return None, 0
    match = re.match(r"(\d{1,30})(?:\s+(\d{1,30}))?(?!\S)", vertices.rest)
    if not match or int(match[2] or 0) > int(match[1]):
        raise ValueError(f"Line {vertices.line} must give the number of vertices, then that of the first mode if any.")
    limits.check_nodes(int(match[1]), f"Line {vertices.line}")
    return int(match[1]), int(match[2] or 0)


def _ids(column: pd.Series, labels: pd.Series | None = None, what: str = "node") -> np.ndarray:
    """Whole numbers from 0 up. Some programs give the ends of an edge by label instead."""
    if labels is not None and len(labels) and not (plain := matches(column, "[0-9]+")).all():
        labels = labels.drop_duplicates(keep=False)
        numbered = column.map(dict(zip(labels, labels.index.astype(str), strict=True)))
        column = numbered.where(numbered.notna() & ~plain, column).astype(TEXT)
    values = to_numbers(column)
    require(column, (values >= 0) & (values < 2**53) & (values == values.round()), f"a {what} number")
    return values.astype(np.int64)


def _all_ids(size: int | None, given: np.ndarray, ends: np.ndarray) -> pd.Index:
    """Pajek counts from 1. Infomap also counts from 0, or has gaps."""
    if size is None:
        return pd.Index(np.union1d(given, pd.unique(ends.ravel())))
    first = int(given.all() and ends.all())
    has_gaps = len(given) == size and (given >= first + size).any()
    return pd.Index(np.sort(given)) if has_gaps else pd.RangeIndex(first, first + size)


def _listed_links(sections: list[Section], labels: pd.Series, reading: Reading) -> pd.DataFrame:
    """All edges but those of matrices, by line. One pass reads them, as a file may have thousands of sections."""
    text, line = bytearray(), 1
    for section in (section for section in sections if section.kind != "matrix"):
        text += b"\n" * (section.line - line) + section.body
        line = section.line + section.body.count(b"\n")
    has_relations = b":" in text
    rows = Rows.of(all_words(_RELATION.sub(rb"\n\1: ", text) if has_relations else bytes(text)))
    owners = _within(sections, rows.words.index[rows.starts])
    # A row may begin with the number of its relation.
    prefixed = matches(rows.column(0), "[0-9]{1,15}:") if has_relations else np.zeros(len(owners), bool)
    # A row of a list stands for an edge to each of its other nodes.
    is_list = np.array([section.kind.endswith("list") for section in sections], bool)[owners]
    counts = np.where(is_list, np.maximum(rows.widths - prefixed - 1, 0), 1)
    each = np.arange(len(counts)).repeat(counts)
    rows, owners, prefixed = rows.take(each), owners[each], prefixed[each]
    layouts = np.array([_LAYOUTS[section.kind] for section in sections], np.int32).reshape(-1, 5)
    source, target, weight, *layers = (layout[owners] + prefixed for layout in layouts.T)
    links = pd.DataFrame({"source": _ids(rows.column(source), labels)}, index=rows.words.index[rows.starts])
    links["target"] = _ids(rows.column(target + places(counts)), labels)
    # What follows the pair is a weight only if it is a number; colours and time intervals may stand there too.
    weights = to_numbers(cells := rows.column(weight))
    links["weighted"] = ~np.isnan(weights) | cells.isin(["NaN", "nan", "NA"]).to_numpy(bool)
    links["weight"] = np.where(links["weighted"], weights, 1)
    links["one_way"] = np.array([section.kind.startswith("arcs") for section in sections], bool)[owners]
    if prefixed.any():
        links["relation"] = to_numbers(rows.column(0).str[:-1].where(prefixed))
    if (layered := layers[0] < _ABSENT).any():
        for title, place in zip(("layer", "target_layer"), layers, strict=True):
            links[title] = _ids(rows.column(place).where(layered, "0"), what="layer")
        if (couplings := (links["source"] == links["target"]) & (links["layer"] != links["target_layer"])).any():
            reading.warn(f"Left out {counted(couplings.sum(), 'link')} from a node to itself in another layer.")
            links = links[~couplings].copy()
    return links


def _within(sections: list[Section], lines: pd.Index) -> np.ndarray:
    """Which of the sections holds each line."""
    return np.searchsorted([section.line for section in sections], lines, side="right") - 1


def _matrix(section: Section, size: int, first_mode: int, reading: Reading) -> pd.DataFrame:
    height, width = (first_mode, size - first_mode) if first_mode else (size, size)
    values = numbers(all_words(section.body, section.line))
    if len(values) != height * width:
        raise ValueError(f"The matrix on line {section.line} has {len(values):,} entries, not {height:,} × {width:,}.")
    kept = (values != 0) | reading.keep_zeros
    (rows, columns), values, one_way = np.nonzero(kept.reshape(height, width)), values[kept], False
    if not first_mode:
        draft = adjacency_draft(rows, columns, values, np.arange(size), reading)
        (rows, columns), values, one_way = draft.edges.T, draft.values["weight"].to_numpy(), bool(draft.directed)
    links = {"source": rows, "target": columns + first_mode, "weight": values, "weighted": True, "one_way": one_way}
    return pd.DataFrame(links, index=np.full(len(rows), section.line))


def _name_nodes(draft: Draft, labels: pd.Series, reading: Reading) -> None:
    """The labels are the names if they can be, and else an attribute. A node without a label has its number."""
    draft.ids, unlabelled = draft.names, int(labels.isna().sum())
    draft.attributes = pd.DataFrame({"label": labels} if unlabelled < len(labels) else {}, index=labels.index)
    if limits.UNLISTED_NODES < unlabelled < len(labels):
        reading.note(f"Nodes are named by number, because {unlabelled:,} of them have no label.")
    elif unlabelled < len(labels):
        draft.attributes["label"] = labels.fillna(pd.Series(draft.ids, dtype="int64[pyarrow]").astype(TEXT))
        draft.names = take_names(draft.attributes, ("label",), draft.ids, reading)


def _add_attributes(draft: Draft, sections: list[Section], first_mode: int, reading: Reading) -> None:
    size, found = len(draft.names), [(section.rest, all_words(section.body, section.line)) for section in sections]
    columns = [typed_attribute(cells.reset_index(drop=True), reading).rename(title) for title, cells in found]
    if first_mode:
        draft.attributes["side"] = side_column(("first", "second"), (first_mode, size - first_mode))
        reading.note(f"Two-mode network: {first_mode:,} 'first' nodes and {size - first_mode:,} 'second' nodes.")
    if fitting := [column for column in columns if len(column) == size]:
        draft.add_attributes(pd.concat(fitting, axis=1))
    if unfit := [column.name for column in columns if len(column) != size]:
        reading.warn(f"Skipped {listed(unfit, 5)}, as a partition or a vector needs one value for each node.")


def _add_relations(draft: Draft, links: pd.DataFrame, sections: list[Section], stored: int, reading: Reading) -> None:
    """Each edge has the relation at the start of its line, or else its heading's. Pajek counts none as relation 0."""
    headings = [_NAMED_RELATION.match(section.rest) for section in sections]
    if "relation" not in links and not any(headings):
        return
    stated = np.array([int(heading[1]) if heading else np.nan for heading in headings])[_within(sections, links.index)]
    relations = np.where(links["relation"].isna(), stated, links["relation"]) if "relation" in links else stated
    if np.isnan(relations).all():
        return
    codes, found = pd.factorize(np.nan_to_num(relations).astype(np.int64))
    named = {int(heading[1]): heading[2].strip() for heading in headings if heading and heading[2].strip()}
    names = distinct_titles(named.get(number, number) for number in found.tolist())
    text = np.bincount(codes) @ [len(name.encode()) for name in names]
    limits.check_expanded(int(text), stored, "The names of the edges' relations")
    draft.values["relation"] = pd.Series(pd.array(names, dtype=TEXT).take(codes))
    note_layers(names, "relations", "relation", reading)
