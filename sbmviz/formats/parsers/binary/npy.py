"""NumPy's .npy and .npz, and SciPy's sparse matrices in .npz. Nothing is ever unpickled."""

import io
import zipfile
from typing import IO, Any

import numpy as np
from scipy import sparse

from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.binary.variables import Unread, plain, read_variables
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.unpacking.allowance import COLUMN, Allowance

_PICKLED = "Python objects, which are never unpickled. Save numbers or text, or a sparse matrix with save_npz"
_INDICES = ("shape", "indices", "indptr", "row", "col", "coords", "offsets")


def read_numpy(data: bytes, reading: Reading, allowance: Allowance) -> Draft:
    arrays, unpacked = {}, Allowance(allowance.total)
    with unpacked.parsing("The array"):
        if not data.startswith(b"PK"):
            arrays["array"] = _array(io.BytesIO(data), unpacked)
        else:
            bundle = zipfile.ZipFile(io.BytesIO(data))
            unpacked.spend(sum(entry.file_size + COLUMN for entry in bundle.infolist()), "The .npz")
            arrays = {name.removesuffix(".npy"): _array(bundle.open(name), unpacked) for name in bundle.namelist()}
    # Collections of graphs keep several sparse matrices in one file, as adj_shape, adj_indptr and so on.
    for prefix in [name.removesuffix("shape") for name in arrays if name.endswith("shape")]:
        if any(prefix + part in arrays for part in ("format", "indptr", "row")):
            titles = [part for part in (*_INDICES, "format", "data", "_is_array") if prefix + part in arrays]
            name = prefix.rstrip("_.") or "matrix"
            with unpacked.parsing(f"The sparse matrix {quoted(name)}"):
                arrays[name] = _sparse({part: arrays.pop(prefix + part) for part in titles}, reading)
    return read_variables(arrays, reading, allowance)


def _array(stream: IO[bytes], allowance: Allowance) -> np.ndarray | Unread:
    try:
        array = np.load(stream, allow_pickle=False)
    except ValueError as error:
        if str(error).startswith("Object arrays"):
            return Unread(_PICKLED)
        raise
    if rest := stream.read(6):
        if rest != np.lib.format.MAGIC_PREFIX:
            raise ValueError("it holds more than its header declares")
        return Unread("several arrays, one after another. Save them with numpy.savez")
    if not (names := array.dtype.names) or not array.nbytes:
        return plain(array, allowance)
    if array.ndim != 1 or any(array.dtype[name].kind == "V" for name in names):
        return Unread("nested records")
    allowance.spend(COLUMN * len(names), "The array")
    return np.rec.fromarrays([plain(array[name], allowance) for name in names], names=names).view(np.ndarray)


def _sparse(parts: dict[str, Any], reading: Reading) -> Any:
    if any(parts[part].dtype.kind not in "iu" for part in _INDICES if part in parts and parts[part].size):
        raise ValueError("its indices are not whole numbers")
    if "format" not in parts and "indptr" in parts:
        reading.note("The file does not state its sparse layout, so it was read by rows (CSR).")
    alone = io.BytesIO()
    np.savez(alone, **{"format": "csr" if "indptr" in parts else "coo"} | parts)
    alone.seek(0)
    return sparse.load_npz(alone)
