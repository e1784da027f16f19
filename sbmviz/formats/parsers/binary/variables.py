"""The network among the named arrays of a NumPy or MATLAB file, and the arrays that describe its nodes or edges."""

import math
import re
import sys
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from sbmviz import limits
from sbmviz.formats.drafts.draft import Draft, two_mode_draft
from sbmviz.formats.parsers.memory import read_object, upright
from sbmviz.formats.parsers.records import weight_title
from sbmviz.formats.parsers.stack import SLICE, stack_draft
from sbmviz.formats.questions import ask_for_part
from sbmviz.formats.reading import Reading, listed, pick, quoted
from sbmviz.formats.unpacking.allowance import COLUMN, EDGE, OBJECT, Allowance
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, is_text
from sbmviz.formats.values.columns import from_objects, whole_if_possible
from sbmviz.formats.values.numbering import typed_names
from sbmviz.network import distinct_titles

_SUITESPARSE = "Problem.A"
_FACEBOOK = ("status", "gender", "major", "minor", "dorm", "year", "high_school")
# A wider array holds features, which would bury the attributes.
_WIDEST = 20


class Unread(NamedTuple):
    """A variable that is skipped, with what it holds and the way out."""

    what: str


def plain(values: np.ndarray, allowance: Allowance) -> np.ndarray:
    """An array in a type that pandas and scipy take."""
    # An array without bytes can claim any shape.
    values = values.astype(values.dtype.newbyteorder("="), copy=False) if values.nbytes else np.empty(0, int)
    kind, size = values.dtype.kind, values.dtype.itemsize
    if kind == "S":
        allowance.spend((OBJECT + 4 * size) * values.size, "The text")
        return np.strings.decode(values, "utf-8", "replace")
    if kind == "U":
        codes = values.ravel().view(np.uint32)
        if ((codes > sys.maxunicode) | (codes >> 11 == 0xD800 >> 11)).any():
            raise ValueError("its text is not Unicode")
    if kind == "c" or (kind == "f" and size not in (4, 8)):
        allowance.spend(8 * values.size, "The array")
        return (np.abs(values) if kind == "c" else values).astype(float)
    return values.view(np.uint8) != 0 if kind == "b" else values


def read_variables(variables: dict[str, Any], reading: Reading, allowance: Allowance, first: int = 0) -> Draft:
    """`first` is the number of a matrix's first row in the program that wrote the file."""
    chosen = _choose(variables, reading)
    matrix = _checked(variables[chosen], chosen, reading, allowance)
    draft = stack_draft(matrix, reading, first, chosen) if matrix.ndim == 3 else read_object(matrix, reading)
    others = {name: value for name, value in variables.items() if name != chosen}
    if reading.found_format == "edges":
        _add_edge_columns(draft, others, allowance)
    elif "side" in draft.attributes:
        _name_sides(draft, others, first, reading, allowance)
    elif len(draft.names) in matrix.shape[:2] and np.array_equal(draft.names, np.arange(len(draft.names))):
        draft.ids = draft.names + first
        draft.names, draft.attributes = _describe(draft.ids, others, reading, allowance)
    if unused := [name for name, value in others.items() if isinstance(value, Unread) or math.prod(value.shape) > 1]:
        reading.note(f"Read {quoted(chosen)}, and not {listed(unused, 5)}. Set part to choose another.")
    return draft


def _choose(variables: dict[str, Any], reading: Reading) -> str:
    shapes = {name: value.shape for name, value in variables.items() if _is_table(value)}
    has_stack = any(len(shape) == 3 for shape in shapes.values())
    wanted = SLICE.sub("", str(reading.part)) if has_stack and reading.part is not None else reading.part
    if wanted not in (None, "") and (len(variables) > 1 or has_stack):
        meant = [name for name in variables if _short(name) == wanted]
        name = meant[0] if len(meant) == 1 else pick(wanted, list(variables), "variable")
        if name not in shapes:
            raise ValueError(_why_not(name, variables[name]))
        return name
    if not shapes:
        unread = [name for name, value in variables.items() if isinstance(value, Unread)]
        reason = "".join(" " + _why_not(name, variables[name]) for name in (unread or list(variables))[:1])
        raise ValueError(f"The file holds no matrix and no list of edges.{reason}")
    if _SUITESPARSE in shapes or len(shapes) == 1:
        return _SUITESPARSE if _SUITESPARSE in shapes else next(iter(shapes))
    squares = [name for name, shape in shapes.items() if len(shape) > 2 or shape == (shape[0], shape[0])]
    if len(squares) == 1:
        size = shapes[squares[0]][1]
        # The others must be about its nodes, or too small to be a rival.
        if all(size in shape or max(shape) < size for shape in shapes.values()):
            return squares[0]
    raise ask_for_part("variables", listed(list(shapes)), list(shapes))


def _is_table(value: Any) -> bool:
    if isinstance(value, Unread):
        return False
    if value.dtype.names:
        return len(value.dtype.names) > 1 and len(value) > 0
    return value.dtype.kind in "biufUO" and sum(size > 1 for size in value.shape) > 1


def _why_not(name: str, value: Any) -> str:
    if isinstance(value, Unread):
        return f"{quoted(name)} holds {value.what}."
    return f"{quoted(name)} has the shape {value.shape} and the type {value.dtype}."


def _short(name: str) -> str:
    return re.split(r"[./]", name)[-1]


def _checked(value: Any, name: str, reading: Reading, allowance: Allowance) -> Any:
    """The array as `read_object` takes it, if it is within the limits."""
    place = f"The array {quoted(name)}"
    if not isinstance(value, np.ndarray):
        limits.check_nodes(value.shape[0] if value.shape[0] == value.shape[1] else sum(value.shape), place)
        allowance.spend(EDGE * value.nnz, place)
        # scipy takes the indices on trust unless it is asked, and the offsets of an empty matrix even then.
        if hasattr(value, "indptr"):
            with allowance.parsing(place):
                value.check_format()
                if (np.diff(value.indptr) < 0).any():
                    raise ValueError("its offsets fall")
        return value
    if value.dtype.names:
        allowance.spend(EDGE * len(value) * len(value.dtype.names), place)
        return pd.DataFrame(value)
    value = value.squeeze()
    if value.ndim > 3:
        raise ValueError(f"{place} has the shape {value.shape}. Save one matrix, or a stack with three axes.")
    if value.ndim == 3:
        allowance.spend(COLUMN * max(value.shape), place)
    else:
        value = upright(value, reading, place, named="edge" in name.lower())
        limits.check_table(*value.shape)
    # Zeros take no room in a packed file, yet a table costs something for each column.
    allowance.spend(COLUMN // 8 * value.shape[1], place)
    if value.shape[1:] == (2,):
        allowance.spend(EDGE * len(value), place)
    else:
        cells = value.size if reading.keep_zeros else int(np.count_nonzero(value))
        allowance.spend(EDGE * cells + OBJECT * len(value), place)
    if value.dtype.kind == "U":
        allowance.spend(OBJECT * value.size, place)
    return value


def _take_columns(others: dict[str, Any], size: int, allowance: Allowance) -> dict[str, pd.Series]:
    """Remove the arrays that have a row, or else a column, for each of `size` things, and return them as columns."""
    found: list[tuple[str, pd.Series]] = []
    for name, value in list(others.items()):
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "biufUO" or not 0 < value.ndim < 3:
            continue
        table = value[:, None] if value.ndim == 1 else value if len(value) == size else value.T
        if len(table) != size or table.shape[1] > _WIDEST or table.shape[1] == size:
            continue
        del others[name]
        allowance.spend(table.shape[1] * (COLUMN + size * (OBJECT if table.dtype.kind == "U" else 8)), quoted(name))
        columns = [_column(column) for column in table.T]
        if name == "local_info" and len(columns) == len(_FACEBOOK) and table.dtype.kind in "iuf":
            # Facebook100 writes 0 for what is not known.
            found += zip(_FACEBOOK, (column.convert_dtypes().mask(column == 0) for column in columns), strict=True)
        else:
            found += [(_short(name) + f"_{at}" * (len(columns) > 1), column) for at, column in enumerate(columns, 1)]
    return dict(zip(distinct_titles(title for title, _ in found), (column for _, column in found), strict=True))


def _column(values: np.ndarray) -> pd.Series:
    if values.dtype.kind in "UO":
        return from_objects(values.tolist())
    if values.dtype.kind == "f":
        # MATLAB's labels are doubles.
        return pd.Series(whole_if_possible(values))
    return pd.Series(values.astype(np.int64) if values.dtype.kind in "iu" and values.itemsize < 8 else values)


def _describe(
    ids: np.ndarray, others: dict[str, Any], reading: Reading, allowance: Allowance
) -> tuple[np.ndarray, pd.DataFrame]:
    """The nodes' names and attributes."""
    columns, names = _take_columns(others, len(ids), allowance), ids
    # Numbers that differ for each node are as likely a measurement, unless their title says otherwise.
    named = [title for title in columns if re.search(r"names?$|(^|_)ids?$|^nodes$", title, re.IGNORECASE)]
    for title in named + [title for title in columns if is_text(columns[title])]:
        text = [cell.strip() for cell in as_text(columns[title])]
        if all(text) and len(set(text)) == len(text):
            names = typed_names(text)
            del columns[title]
            reading.note(f"Named the nodes by {quoted(title)}.")
            break
    if columns:
        reading.note(f"Kept {listed(list(columns), 7)} as node attributes, in the order of the matrix.")
    return names, pd.DataFrame(columns, index=pd.RangeIndex(len(ids)))


def _name_sides(draft: Draft, others: dict[str, Any], first: int, reading: Reading, allowance: Allowance) -> None:
    shape = [int((draft.attributes["side"] == side).sum()) for side in ("row", "column")]
    # With sides of one size, nothing says which of them an array describes.
    known = others if shape[0] != shape[1] else {}
    if not known and not first:
        return
    (left, above), (right, below) = (_describe(np.arange(size) + first, known, reading, allowance) for size in shape)
    # The sides are put together again under their own names, which the note on them depends on.
    reading.notes[:] = [note for note in reading.notes if not note.startswith("Two-mode")]
    named = two_mode_draft(draft.edges[:, 0], draft.edges[:, 1] - shape[0], left, right, ("row", "column"), reading)
    draft.names, draft.ids, draft.attributes = named.names, named.ids, named.attributes
    draft.add_attributes(pd.concat([above, below], ignore_index=True))


def _add_edge_columns(draft: Draft, others: dict[str, Any], allowance: Allowance) -> None:
    if len(draft.edges) == len(draft.names):
        # An array of that length could be about the nodes, so only its title can place it.
        about_edges = {name: others.pop(name) for name in list(others) if titles.is_weight(name) or "edge" in name}
        columns = _take_columns(about_edges, len(draft.edges), allowance)
        others |= about_edges
    else:
        columns = _take_columns(others, len(draft.edges), allowance)
    merged = distinct_titles([*draft.values, *columns])[len(draft.values) :]
    added = dict(zip(merged, columns.values(), strict=True))
    draft.values |= added
    draft.weight = draft.weight or weight_title(added)
