"""Loading the named arrays of NumPy, SciPy and MATLAB files. Nothing is ever unpickled."""

import io
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

import numpy as np
import scipy

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.variables import read_variables
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.memory_budget import COLUMN, OBJECT, MemoryBudget
from sbmviz.storage import limits
from sbmviz.text.words import quoted

_PICKLED = "Python objects, which are never unpickled. Save numbers or text, or a sparse matrix with save_npz"
_OBJECT = "a MATLAB object, such as a graph, a table or a string array. Save adjacency(G), or cellstr(names)"
_INDICES = ("shape", "indices", "indptr", "row", "col", "coords", "offsets")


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
        return "several arrays, or more than its header declares. Save them with numpy.savez"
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
    """scipy takes indices on trust unless it is asked, and the offsets of an empty matrix even then."""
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
