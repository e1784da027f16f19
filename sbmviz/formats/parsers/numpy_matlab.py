"""NumPy, SciPy and MATLAB files: loading their named arrays without pickle, and finding the network among them."""

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

import numpy as np
import pandas as pd
import scipy

from sbmviz.formats.draft import Draft, two_mode_draft
from sbmviz.formats.parsers.common.records import weight_title
from sbmviz.formats.parsers.python_objects import SLICE, edges_as_rows, read_object, stack_draft
from sbmviz.formats.questions import ask_for_part
from sbmviz.formats.reading import Reading, pick
from sbmviz.formats.unpacking.memory_budget import COLUMN, EDGE, OBJECT, MemoryBudget
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, is_text
from sbmviz.formats.values.columns import from_objects, whole_if_possible
from sbmviz.formats.values.numbering import typed_names
from sbmviz.network import distinct_titles
from sbmviz.storage import limits
from sbmviz.text.words import listed, quoted

_PICKLED = "Python objects, which are never unpickled. Save numbers or text. For a sparse matrix, use save_npz"
_OBJECT = (
    "a MATLAB object, such as a graph, a table or a string array. Save a matrix, or a cell array of names. "
    "Use adjacency(G), or cellstr(names)"
)
_INDICES = ("shape", "indices", "indptr", "row", "col", "coords", "offsets")
_FACEBOOK = ("status", "gender", "major", "minor", "dorm", "year", "high_school")
# A wider array holds feature vectors, which are too many to keep as attributes.
_WIDEST = 20


def read_numpy(data: bytes, reading: Reading, budget: MemoryBudget) -> Draft:
    with (loaded := MemoryBudget(budget.total)).parsing("The NumPy file"):
        if not data.startswith(b"PK"):
            arrays = {"array": _array(io.BytesIO(data), loaded)}
        else:
            bundle = np.load(io.BytesIO(data))
            loaded.spend(sum(entry.file_size + COLUMN for entry in bundle.zip.infolist()), "The NumPy file")
            arrays = {name: _array(bundle.zip.open(f"{name}.npy"), loaded) for name in bundle.files}
        # Collections of graphs keep several sparse matrices in one file, as adj_shape, adj_indptr and so on.
        for prefix in [name.removesuffix("shape") for name in arrays if name.endswith("shape")]:
            if any(prefix + part in arrays for part in ("format", "indptr", "row")):
                parts = [part for part in (*_INDICES, "format", "data", "_is_array") if prefix + part in arrays]
                arrays[prefix.rstrip("_.") or "matrix"] = _sparse({p: arrays.pop(prefix + p) for p in parts}, reading)
    return read_variables(arrays, reading, budget)


def _array(stream: IO[bytes], budget: MemoryBudget) -> Any:
    try:
        array = np.load(stream, allow_pickle=False)
    except ValueError as error:
        if str(error).startswith("Object arrays"):
            return _PICKLED
        raise
    if stream.read(1):
        return "several arrays, or more than its header declares. Save them as an .npz file"
    if not (names := array.dtype.names) or not array.nbytes:
        return _plain(array, budget)
    if array.ndim != 1 or any(array.dtype[name].kind == "V" for name in names):
        return "nested records"
    budget.spend(COLUMN * len(names), "The array")
    return np.rec.fromarrays([_plain(array[name], budget) for name in names], names=names).view(np.ndarray)


def _sparse(parts: dict[str, Any], reading: Reading) -> Any:
    if any(parts[part].dtype.kind not in "iu" for part in _INDICES if part in parts):
        raise ValueError("its indices are not whole numbers")
    if "format" not in parts and "indptr" in parts:
        reading.note("The file does not state its sparse layout, so it was read by rows (CSR).")
    np.savez(alone := io.BytesIO(), **dict(parts, format=parts.get("format", "csr" if "indptr" in parts else "coo")))
    return _with_checked_indices(scipy.sparse.load_npz(io.BytesIO(alone.getvalue())))


def read_matlab(data: bytes, reading: Reading, budget: MemoryBudget) -> Draft:
    if data.startswith(b"MATLAB 7.3") or data[124:128] == b"\0\x02IM":
        raise ValueError("This is a MATLAB 7.3 file, which is HDF5. In MATLAB, load it and save it again with -v7.")
    with (loaded := MemoryBudget(budget.total)).parsing("The MATLAB file"):
        # whosmat fails on a file with objects, which have no shape. It also calls some sparse matrices logical.
        with suppress(TypeError):
            listing = scipy.io.whosmat(io.BytesIO(data))
            cells = sum(np.prod(shape, dtype=float) for _, shape, kind in listing if kind not in ("sparse", "logical"))
            MemoryBudget(budget.total).spend(cells, "The size of the variables")
        stored = [item for item in scipy.io.loadmat(io.BytesIO(data)).items() if not item[0].startswith("__")]
        variables = dict(found for name, value in stored for found in _flattened(name, value, 0, loaded))
    return read_variables(variables, reading, budget, first=1)


def _flattened(name: str, value: Any, depth: int, budget: MemoryBudget) -> Iterator[tuple[str, Any]]:
    """The fields of a struct are variables such as "Problem.A", and cells that hold arrays are such as "days{2}"."""
    if depth > limits.NESTING_DEPTH:
        raise limits.LimitError(f"{quoted(name)} is nested deeper than the limit of {limits.NESTING_DEPTH} levels.")
    budget.spend(OBJECT + getattr(value, "nbytes", 0), f"The variable {quoted(name)}")
    if type(value) is not np.ndarray:
        yield name, _with_checked_indices(value) if scipy.sparse.issparse(value) else _OBJECT
    elif value.dtype.names:
        for at, record in enumerate(value.ravel("F"), 1):
            prefix = f"{name}({at})" if value.size > 1 else name
            for field in value.dtype.names:
                yield from _flattened(f"{prefix}.{field}", record[field], depth + 1, budget)
    elif value.dtype.kind == "O":
        cells = enumerate(value.ravel("F"), 1)
        found = [inner for at, cell in cells for inner in _flattened(f"{name}{{{at}}}", cell, depth + 1, budget)]
        if all(type(cell) is np.ndarray and cell.size <= 1 and not cell.dtype.hasobject for cell in value.flat):
            items = [cell.item() if cell.size else None for _, cell in found]
            found = [(name, np.array(items, object).reshape(value.shape, order="F"))]
        yield from found
    else:
        # Spaces pad the rows of a character matrix.
        yield name, _plain(np.strings.rstrip(value) if value.dtype.kind == "U" else value, budget)


def _with_checked_indices(matrix: Any) -> Any:
    """scipy checks indices only when asked, and never checks the offsets of an empty matrix."""
    if hasattr(matrix, "indptr"):
        matrix.check_format()
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError("its offsets fall")
    return matrix


def _plain(values: np.ndarray, budget: MemoryBudget) -> np.ndarray:
    """An array in a type that pandas and scipy take. One without bytes could claim any shape."""
    values = values.astype(values.dtype.newbyteorder("="), copy=False) if values.nbytes else np.empty(0, int)
    kind, size = values.dtype.kind, values.dtype.itemsize
    converted = kind == "c" or (kind == "f" and size not in (4, 8))
    budget.spend({"S": OBJECT + 4 * size, "U": OBJECT}.get(kind, 8 if converted else 0) * values.size, "The array")
    if kind == "S":
        return np.strings.decode(values, "utf-8", "replace")
    if kind == "U":
        # This fails on numbers that are no characters.
        values.tobytes().decode("utf-32")
    if converted:
        return (np.abs(values) if kind == "c" else values).astype(float)
    return values.view(np.uint8) != 0 if kind == "b" else values


def read_variables(variables: dict[str, Any], reading: Reading, budget: MemoryBudget, first: int = 0) -> Draft:
    """A variable is an array, or else text that says what it holds. `first` is the number of a matrix's first row."""
    chosen = _choose(variables, reading)
    matrix = _checked(variables[chosen], chosen, reading, budget)
    draft = stack_draft(matrix, reading, first, chosen) if matrix.ndim == 3 else read_object(matrix, reading)
    others = {name: value for name, value in variables.items() if name != chosen}
    if reading.found_format == "edges":
        _add_edge_columns(draft, others, budget)
    elif "side" in draft.attributes:
        _name_sides(draft, others, first, reading, budget)
    elif len(draft.names) in matrix.shape[:2] and np.array_equal(draft.names, np.arange(len(draft.names))):
        draft.ids = draft.names + first
        draft.names, draft.attributes = _describe(draft.ids, others, reading, budget)
    if unused := [name for name, value in others.items() if isinstance(value, str) or max((0, *value.shape)) > 1]:
        reading.note(f"Read {quoted(chosen)}, and not {listed(unused, 5)}. Set part to choose another.")
    return draft


def _choose(variables: dict[str, Any], reading: Reading) -> str:
    reading.parts = reading.parts or [
        name for name, each in variables.items() if not isinstance(each, str) and _is_table(each)
    ]
    has_stack = any(getattr(value, "ndim", 0) == 3 for value in variables.values())
    wanted = SLICE.sub("", str(reading.part)) if has_stack and reading.part is not None else reading.part
    if wanted not in (None, "") and (len(variables) > 1 or has_stack):
        meant = [name for name in variables if _short(name) == wanted]
        name = meant[0] if len(meant) == 1 else pick(wanted, list(variables), "variable")
        variables = {name: variables[name]}
    shapes = {name: value.shape for name, value in variables.items() if not isinstance(value, str) and _is_table(value)}
    if not shapes:
        unread = [f"{quoted(name)} holds {value}." for name, value in variables.items() if isinstance(value, str)]
        reasons = unread or [f"{quoted(name)} has the shape {value.shape}." for name, value in variables.items()]
        raise ValueError(" ".join(["Found no matrix and no list of edges.", *reasons[:1]]))
    # SuiteSparse keeps other matrices beside the network.
    if "Problem.A" in shapes or len(shapes) == 1:
        return "Problem.A" if "Problem.A" in shapes else next(iter(shapes))
    squares = [name for name, shape in shapes.items() if len(shape) > 2 or shape == (shape[0], shape[0])]
    size = shapes[squares[0]][1] if len(squares) == 1 else 0
    # The others must be about its nodes, or too small to be the network.
    if all(size in shape or max(shape) < size for shape in shapes.values()):
        return squares[0]
    raise ask_for_part("variables", listed(list(shapes)), list(shapes))


def _is_table(value: Any) -> bool:
    is_matrix = value.dtype.kind in "biufcUO" and sum(size > 1 for size in value.shape) > 1
    return is_matrix or len(value.dtype.names or ()) > 1


def _short(name: str) -> str:
    return re.split(r"[./]", name)[-1]


def _checked(value: Any, name: str, reading: Reading, budget: MemoryBudget) -> Any:
    """The array as `read_object` takes it, if it is within the limits."""
    place = f"The array {quoted(name)}"
    if not isinstance(value, np.ndarray):
        limits.check_nodes(value.shape[0] if value.shape[0] == value.shape[1] else sum(value.shape), place)
        budget.spend(EDGE * value.nnz, place)
        return value
    if value.dtype.names:
        budget.spend(EDGE * len(value) * len(value.dtype.names), place)
        return pd.DataFrame(value)
    value = value.squeeze()
    if value.ndim > 3:
        raise ValueError(f"{place} has the shape {value.shape}. Save one matrix, or a stack with three axes.")
    if value.ndim == 2:
        value = edges_as_rows(value, reading, place, named="edge" in name.lower())
        limits.check_table(*value.shape)
    # Zeros take no room in a packed file, yet a table costs something for each column, and a stack for each slice.
    budget.spend(COLUMN // 8 * value.shape[1] if value.ndim == 2 else COLUMN * max(value.shape), place)
    cells = value.size if reading.keep_zeros else int(np.count_nonzero(value))
    budget.spend(EDGE * len(value) if value.shape[1:] == (2,) else EDGE * cells + OBJECT * len(value), place)
    return value


def _take_columns(others: dict[str, Any], size: int, budget: MemoryBudget) -> dict[str, pd.Series]:
    """Remove the arrays that have a row, or else a column, for each of `size` things, and return them as columns."""
    found: list[tuple[str, pd.Series]] = []
    for name, value in list(others.items()):
        if not isinstance(value, np.ndarray) or value.dtype.kind not in "biufUO" or not 0 < value.ndim < 3:
            continue
        table = value[:, None] if value.ndim == 1 else value if len(value) == size else value.T
        if len(table) != size or table.shape[1] > _WIDEST or table.shape[1] == size:
            continue
        del others[name]
        budget.spend(table.shape[1] * (COLUMN + 8 * size), quoted(name))
        short, columns = _short(name), [_column(column) for column in table.T]
        if name == "local_info" and len(columns) == len(_FACEBOOK) and table.dtype.kind in "iuf":
            # Facebook100 writes 0 for what is not known.
            found += zip(_FACEBOOK, (column.convert_dtypes().mask(column == 0) for column in columns), strict=True)
        else:
            found += [(f"{short}_{at}" if len(columns) > 1 else short, column) for at, column in enumerate(columns, 1)]
    return dict(zip(distinct_titles(title for title, _ in found), (column for _, column in found), strict=True))


def _column(values: np.ndarray) -> pd.Series:
    if values.dtype.kind in "UO":
        return from_objects(values.tolist())
    # MATLAB's labels are doubles.
    values = whole_if_possible(values) if values.dtype.kind == "f" else values
    return pd.Series(values.astype(np.int64) if values.dtype.kind in "iu" and values.itemsize < 8 else values)


def _describe(ids: np.ndarray, others: dict[str, Any], reading: Reading, budget: MemoryBudget) -> tuple[Any, Any]:
    """The nodes' names and attributes."""
    columns, names = _take_columns(others, len(ids), budget), ids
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


def _name_sides(draft: Draft, others: dict[str, Any], first: int, reading: Reading, budget: MemoryBudget) -> None:
    shape = [int((draft.attributes["side"] == side).sum()) for side in ("row", "column")]
    # With sides of one size, nothing says which of them an array describes.
    known = others if shape[0] != shape[1] else {}
    (left, above), (right, below) = (_describe(np.arange(size) + first, known, reading, budget) for size in shape)
    # The two-mode draft is rebuilt with the real names, and so is its note, which depends on them.
    reading.notes[:] = [note for note in reading.notes if not note.startswith("Two-mode")]
    named = two_mode_draft(draft.edges[:, 0], draft.edges[:, 1] - shape[0], left, right, ("row", "column"), reading)
    draft.names, draft.ids, draft.attributes = named.names, named.ids, named.attributes
    draft.add_attributes(pd.concat([above, below], ignore_index=True))


def _add_edge_columns(draft: Draft, others: dict[str, Any], budget: MemoryBudget) -> None:
    # An array with a value for each node and each edge alike can only be placed by its title.
    unclear = len(draft.edges) == len(draft.names)
    about_edges = {n: others.pop(n) for n in list(others) if not unclear or titles.is_weight(n) or "edge" in n}
    columns = _take_columns(about_edges, len(draft.edges), budget)
    others |= about_edges
    added = dict(zip(distinct_titles([*draft.values, *columns])[len(draft.values) :], columns.values(), strict=True))
    draft.values |= added
    draft.weight = draft.weight or weight_title(added)
