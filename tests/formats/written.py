"""Small binary files, as other programs write them."""

import io
import struct

import numpy as np
from scipy import io as scipy_io
from scipy import sparse


def saved(write, *values, **named):
    buffer = io.BytesIO()
    write(buffer, *values, **named)
    return buffer.getvalue()


def npy(array):
    return saved(np.save, array)


def npz(**arrays):
    return saved(np.savez, **arrays)


def sparse_npz(matrix, compressed=True):
    return saved(sparse.save_npz, matrix, compressed=compressed)


def mat(compressed=False, **variables):
    return saved(scipy_io.savemat, variables, do_compression=compressed)


def gt(neighbours, order="<", index="B", weights=None):
    """An undirected graph, with 32-bit weights if any."""
    data = b"\xe2\x9b\xbe gt\x01" + struct.pack(f"{order}?Q?Q", order == ">", 0, False, len(neighbours))
    data += b"".join(struct.pack(f"{order}Q{len(row)}{index}", len(row), *row) for row in neighbours)
    if weights is None:
        return data + bytes(8)
    return data + struct.pack(f"{order}QBQ6sB{len(weights)}i", 1, 2, 6, b"weight", 2, *weights)
