"""Networks that are already in memory: tables, arrays, stacks of matrices, and other libraries' graphs."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import attribute_frame, weight_title
from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.classification import read_any_table
from sbmviz.formats.tables.matrix import adjacency_draft, incidence_draft, read_matrix
from sbmviz.formats.tables.matrix_detection import judge_matrix
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.columns import edge_frame, from_objects
from sbmviz.network import Network, distinct_titles, name_array
from sbmviz.network.dtypes import with_text
from sbmviz.text.words import quoted

# The end of a `part` that picks a slice, an axis or both: 2, conn[2], conn[:,:,2] or conn[*,:,:].
SLICE = re.compile(r"(?:^|\[)(?P<last>:, ?:, ?)?(?P<number>\d{1,9}|\*)(?P<first>, ?:, ?:)?\]?$")


def read_object(source: Any, reading: Reading) -> Draft:
    # Libraries are recognised by module name, so that none has to be installed.
    makers = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if isinstance(source, Network):
        values = dict(source.edge_attributes.items())
        return Draft(source.edges, source.names, source.directed, source.attributes, values, settled=True, reread=True)
    if "networkx" in makers and hasattr(source, "is_directed"):
        return _from_networkx(source, reading)
    if "igraph" in makers and hasattr(source, "get_edgelist"):
        return _from_igraph(source, reading)
    if "scipy" in makers and hasattr(source, "tocoo"):
        return _from_sparse(source, reading)
    if isinstance(source, pd.Series) and source.index.nlevels == 2:
        source = source.to_frame("weight" if source.name is None else source.name)
    if isinstance(source, np.ma.MaskedArray) and source.dtype.kind in "biuf":
        source = np.ma.filled(source.astype(np.result_type(source.dtype, np.float32)), np.nan)
    if isinstance(source, pd.DataFrame):
        return read_frame(source, reading)
    if makers & {"polars", "pyarrow"} and hasattr(source, "to_pandas"):
        return read_frame(source.to_pandas(), reading)
    if isinstance(source, np.ndarray) and source.ndim == 3:
        return stack_draft(source, reading)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        # Two rows of only a few columns are two edges with their values.
        array = edges_as_rows(np.asarray(source), reading, "The array") if source.shape[1] > 6 else np.asarray(source)
        return read_frame(pd.DataFrame(array), reading)
    if isinstance(source, Iterable) and not isinstance(source, dict):
        rows = list(source)
        if all(isinstance(row, tuple | list | np.ndarray) for row in rows):
            width = max(map(len, rows), default=0)
            rows = [row if len(row) == width else [*row, *[None] * (width - len(row))] for row in rows]
            return read_frame(pd.DataFrame(rows) if rows else pd.DataFrame(columns=["source", "target"]), reading)
    raise ValueError(
        f"Cannot read a network from this {type(source).__name__}. Give a path, a DataFrame of edges, a list of pairs, "
        "a matrix, or a networkx or igraph graph."
    )


def edges_as_rows(array: np.ndarray, reading: Reading, place: str, *, named: bool = False) -> np.ndarray:
    """An array like PyTorch Geometric's `edge_index`, turned to have an edge in each row. `named` says it is one."""
    if len(array) != 2 or array.shape[1] < 3 or array.dtype.kind not in "iuf":
        return array
    ids = array.min() >= 0 and array.max() > 1 and (array == np.floor(array)).all()
    if not ids or reading.format == "matrix" or reading.two_mode:
        return array
    if reading.format != "edges" and not named:
        ways = [("An edge in each column", "edges"), ("A matrix", "matrix")]
        question = f"{place} has 2 rows, which could be the two ends of {array.shape[1]:,} edges. What does it hold?"
        raise UnclearFileError(question, [Interpretation(label, {"format": format}) for label, format in ways])
    reading.note("Read each column of the array as an edge.")
    return array.T


def read_frame(frame: pd.DataFrame, reading: Reading) -> Draft:
    if not len(frame) and frame.shape[1] >= 2:
        return Draft(np.empty((0, 2), np.int32), np.empty(0, np.int64))
    if isinstance(frame.index, pd.MultiIndex):
        frame = frame.reset_index(allow_duplicates=True)
    if reading.format in (None, "matrix") and not reading.columns and _has_labels(frame, reading):
        if reading.two_mode is None and None not in (frame.index.name, frame.columns.name):
            # The titles and labels of a cross-table's axes show whether it has one kind of node.
            axes = str(frame.index.name), str(frame.columns.name)
            apart = titles.are_two_kinds(*axes) or not frame.index.isin(frame.columns).any()
            reading.two_mode = apart or (False if axes[0] == axes[1] or titles.endpoint_pairs(axes) else None)
        draft = read_matrix(frame_table(frame.rename_axis(index=None), with_index=True), reading)
    else:
        # An index with a title, or of names or dates, is a column like any other, and may be an end.
        meant = frame.index.name not in (None, *frame.columns) or frame.index.dtype.kind not in "iu"
        if meant and not _is_default(frame.columns):
            title, at = frame.index.name or "index", frame.shape[1] if reading.columns else 0
            (frame := frame.copy(deep=False)).insert(at, title, frame.index, allow_duplicates=True)
        draft = read_any_table(frame_table(frame), reading)
    if reading.found_format == "matrix":
        own = {str(label): label for label in [*frame.columns, *frame.index]}
        draft.names = name_array(own.get(str(name), name) for name in draft.names.tolist())
    return draft


def _has_labels(frame: pd.DataFrame, reading: Reading) -> bool:
    """Whether it is a matrix whose index names its rows. Plain numbers may only be what a filter or a sort left."""
    repeated = len(frame) <= 2 * frame.shape[1] and set(map(str, frame.index)) == set(map(str, frame.columns))
    if frame.empty or _is_default(frame.columns, frame.index):
        return False
    if frame.index.dtype.kind in "iu" and frame.index.name is None and not repeated:
        keys = frame.iloc[:1000, 0]
        keyed = len(keys) > 3 and keys.dtype.kind != "f" and keys.astype(str).is_unique
        if _is_default(frame.index) or (keyed and not _is_default(frame.columns)):
            return False
    # pandas.crosstab and pivot give both axes a title.
    pivoted = None not in (frame.index.name, frame.columns.name)
    views = (frame_table(frame, with_index=shown) for shown in (True, False))
    return pivoted or reading.format == "matrix" or any(judge_matrix(view)[0] for view in views)


def frame_table(frame: pd.DataFrame, *, with_index: bool = False) -> Table:
    header, lines = None if _is_default(frame.columns) else list(map(str, frame.columns)), frame.index
    if with_index:
        header = [str(frame.index.name or ""), *map(str, frame.columns)]
        frame = frame.set_axis(range(1, len(header)), axis=1).reset_index(names="labels")
    return Table.of(with_text(frame).set_axis(lines), header, unit="Row", typed=True)


def _is_default(*axes: pd.Index) -> bool:
    return all(axis.dtype.kind == "i" and axis.equals(pd.RangeIndex(len(axis))) for axis in axes)


def _from_networkx(graph: Any, reading: Reading) -> Draft:
    numbers = {node: number for number, node in enumerate(graph)}
    links = list(graph.edges(data=True))
    edges = np.array([(numbers[source], numbers[target]) for source, target, _ in links], np.int32).reshape(-1, 2)
    attributes = attribute_frame([held for _, held in graph.nodes(data=True)])
    values = edge_frame([held for *_, held in links])
    if "weight" in values and values["weight"].hasnans:
        values["weight"] = from_objects([held.get("weight", 1) for *_, held in links])
    # networkx numbers the edges of each pair from 0 by itself. Any other key is the user's, and often names a layer.
    keyed = list(graph.edges(keys=True)) if graph.is_multigraph() else []
    if not all(type(key) is int and 0 <= key < graph.number_of_edges(one, other) for one, other, key in keyed):
        values[distinct_titles([*values.columns, "key"])[-1]] = from_objects([key for *_, key in keyed])
    return _graph_draft(edges, name_array(numbers), graph.is_directed(), attributes, values, reading)


def _from_igraph(graph: Any, reading: Reading) -> Draft:
    edges = np.array(graph.get_edgelist(), np.int32).reshape(-1, 2)
    attributes = pd.DataFrame({title: graph.vs[title] for title in graph.vs.attributes()})
    values = pd.DataFrame({title: from_objects(graph.es[title]) for title in graph.es.attributes()})
    if "weight" in values and values["weight"].hasnans:
        values["weight"] = from_objects([1 if weight is None else weight for weight in graph.es["weight"]])
    names = np.arange(graph.vcount())
    for title in ("name", "_nx_name"):
        if title in attributes and attributes[title].is_unique and not attributes[title].hasnans:
            names = name_array(attributes.pop(title))
            break
    return _graph_draft(edges, names, graph.is_directed(), attributes, values, reading)


def _graph_draft(
    edges: np.ndarray, names: np.ndarray, directed: bool, attributes: pd.DataFrame, held: pd.DataFrame, reading: Reading
) -> Draft:
    values = dict(held.set_axis(distinct_titles(held.columns), axis=1).items())
    weight = weight_title(values)
    if reading.directed and not directed:
        # The order of an undirected graph's ends is arbitrary, so each edge runs both ways.
        rows = np.flatnonzero(edges[:, 0] != edges[:, 1])
        edges = np.concatenate([edges, edges[rows, ::-1]])
        values = {title: pd.concat([column, column.iloc[rows]]) for title, column in values.items()}
    return Draft(edges, names, directed, attributes, values, weight, settled=not directed, declared=True)


def _from_sparse(matrix: Any, reading: Reading) -> Draft:
    if matrix.ndim != 2:
        raise ValueError(f"A matrix needs rows and columns, not the shape {matrix.shape}.")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if not reading.keep_zeros:
        entries.eliminate_zeros()
    values = np.abs(entries.data) if entries.dtype.kind == "c" else entries.data
    if not np.isfinite(values).all():
        at = int(np.isfinite(values).argmin())
        raise ValueError(f"The matrix holds {values[at]} in row {entries.row[at]}, column {entries.col[at]}. Use 0.")
    height, width = matrix.shape
    if height != width or reading.two_mode:
        return incidence_draft(entries.row, entries.col, values, np.arange(height), np.arange(width), reading)
    return adjacency_draft(entries.row, entries.col, values, np.arange(height), reading)


def stack_draft(array: np.ndarray, reading: Reading, first: int = 0, name: str = "") -> Draft:
    """`first` is the number of the first slice in the program that made the array, and `name` its variable."""
    asked = SLICE.search(part := str("*" if reading.part is None else reading.part))
    number = asked["number"] if asked else "*"
    fits = [asked["first"], asked["last"]] if asked and (asked["first"] or asked["last"]) else _stack_axes(array)
    if all(fits) or not any(fits):
        ways = [("first", array.shape[0], f"{name}[{number},:,:]"), ("last", array.shape[2], f"{name}[:,:,{number}]")]
        choices = [Interpretation(f"{size:,} matrices along the {end} axis", {"part": way}) for end, size, way in ways]
        raise UnclearFileError(f"The array has the shape {array.shape}. Along which axis are its matrices?", choices)
    slices = dict(enumerate(array if fits[0] else np.moveaxis(array, 2, 0), first))
    reading.parts += [f"{name}[{each},:,:]" if fits[0] else f"{name}[:,:,{each}]" for each in slices]
    if not slices or not (asked or name) or (number != "*" and int(number) not in slices):
        raise ValueError(f"There is no slice {quoted(part)} among {len(slices):,}. Set part to a number from {first}.")
    tables = [Table(pd.DataFrame(matrix), None, unit="Row", typed=True) for matrix in slices.values()]
    if number != "*":
        return read_matrix(tables[int(number) - first], reading)
    reading.found_format = "matrix"
    if reading.directed is None and any(read_matrix(t, replace(reading, notes=[], doubts=[])).directed for t in tables):
        reading = replace(reading, directed=True)
        reading.note("Not every matrix is symmetric, so in all of them edges run from row to column.")
    drafts = [read_matrix(table, reading) for table in tables]
    reading.note(f"Read {len(drafts):,} matrices as layers, in the edge column 'layer'. Set part to one's number.")
    weights = pd.concat([draft.values["weight"] for draft in drafts], ignore_index=True)
    layers = pd.Series(np.repeat(list(slices), [len(draft.edges) for draft in drafts]))
    edges = np.concatenate([draft.edges for draft in drafts])
    return replace(drafts[0], edges=edges, values={"weight": weights, "layer": layers})


def _stack_axes(array: np.ndarray) -> list[bool]:
    """Whether the first axis, and the last, cuts the array into square matrices; in a cube, into symmetric ones."""
    if len(set(array.shape)) == 1 and array.dtype.kind in "biuf":
        return [np.allclose(array, array.swapaxes(1, axis), atol=0, equal_nan=True) for axis in (2, 0)]
    return [array.shape[1] == array.shape[2], array.shape[0] == array.shape[1]]
