"""MATLAB's .mat files from save -v6 and -v7."""

import io
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.io import loadmat, matlab, whosmat

from sbmviz import limits
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.binary.variables import Unread, plain, read_variables
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.unpacking.allowance import OBJECT, Allowance

_OBJECT = Unread("a MATLAB object, such as a graph, a table or a string array. Save adjacency(G), or cellstr(names)")


def read_matlab(data: bytes, reading: Reading, allowance: Allowance) -> Draft:
    if data.startswith(b"MATLAB 7.3") or data[124:128] == b"\0\x02IM":
        raise ValueError("This is a MATLAB 7.3 file, which is HDF5. In MATLAB, load it and save it again with -v7.")
    declared, loaded = Allowance(allowance.total), Allowance(allowance.total)
    with loaded.parsing("The MATLAB file"):
        # whosmat fails on a file with objects, which have no shape.
        with suppress(TypeError):
            for name, shape, kind in whosmat(io.BytesIO(data)):
                # A logical matrix may be sparse too.
                cells = shape[-1] if kind in ("sparse", "logical") else math.prod(shape)
                declared.spend(cells * (OBJECT if kind in ("cell", "struct") else 1), f"The variable {quoted(name)}")
        stored = {name: value for name, value in loadmat(io.BytesIO(data)).items() if not name.startswith("__")}
        variables = dict(found for name, value in stored.items() for found in _flattened(name, value, 0, loaded))
    return read_variables(variables, reading, allowance, first=1)


def _flattened(name: str, value: Any, depth: int, allowance: Allowance) -> Iterator[tuple[str, Any]]:
    """The fields of a struct are variables such as "Problem.A", and cells that hold arrays are such as "days{2}"."""
    if depth > limits.NESTING_DEPTH:
        raise limits.LimitError(f"{quoted(name)} is nested deeper than the limit of {limits.NESTING_DEPTH} levels.")
    dense = isinstance(value, np.ndarray)
    allowance.spend(OBJECT + (value.nbytes if dense else 0), f"The variable {quoted(name)}")
    if isinstance(value, matlab.MatlabOpaque | matlab.MatlabObject | matlab.MatlabFunction):
        yield name, _OBJECT
    elif not dense:
        yield name, value if hasattr(value, "nnz") else np.empty(0)
    elif value.dtype.names:
        for at, record in enumerate(value.ravel("F"), 1):
            prefix = f"{name}({at})" if value.size > 1 else name
            for field in value.dtype.names:
                yield from _flattened(f"{prefix}.{field}", record[field], depth + 1, allowance)
    elif value.dtype.kind == "O":
        cells = value.ravel("F")
        inner = [_flattened(f"{name}{{{at}}}", cell, depth + 1, allowance) for at, cell in enumerate(cells, 1)]
        found = [variable for cell in inner for variable in cell]
        if all(type(cell) is np.ndarray and cell.size <= 1 and not cell.dtype.hasobject for cell in cells):
            items = [cell.item() if cell.size else None for _, cell in found]
            found = [(name, np.array(items, object).reshape(value.shape, order="F"))]
        yield from found
    else:
        # Spaces pad the rows of a character matrix.
        yield name, plain(np.strings.rstrip(value) if value.dtype.kind == "U" else value, allowance)
