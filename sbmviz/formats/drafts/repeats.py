"""Counting repeated and opposite edges."""

import numpy as np

from sbmviz.formats.values.parallel import LARGE, side_by_side
from sbmviz.network import pair_keys

_BLOCK = 1 << 16
_BUCKET_BITS = 8
_MIX = np.uint64(0x9E3779B97F4A7C15)


def count_repeats(edges: np.ndarray) -> tuple[int, int]:
    """How many edges repeat another in the same direction, and how many pairs are joined in both directions."""
    if len(edges) < LARGE:
        return _count(_keys(edges))
    # One large sort would cost as much as parsing the file. Buckets fit in the cache, where hashing is cheap.
    blocks = side_by_side(_bucketed, [edges[start : start + _BLOCK] for start in range(0, len(edges), _BLOCK)])

    def count(bucket: int) -> tuple[int, int]:
        keys = np.concatenate([keys[bounds[bucket] : bounds[bucket + 1]] for keys, bounds in blocks])
        return _count(_colliding(keys))

    repeats, opposites = np.sum(side_by_side(count, range(1 << _BUCKET_BITS)), axis=0)
    return int(repeats), int(opposites)


def _keys(edges: np.ndarray) -> np.ndarray:
    """The lowest bit holds the direction, so a sort puts each edge beside its opposite and its repeats."""
    keys = pair_keys(edges, directed=False)
    keys <<= 1
    keys |= edges[:, 0] > edges[:, 1]
    return keys.view(np.uint64)


def _count(keys: np.ndarray) -> tuple[int, int]:
    keys.sort()
    steps = keys[1:] ^ keys[:-1]
    return int(np.count_nonzero(steps == 0)), int(np.count_nonzero(steps == 1))


def _bucketed(edges: np.ndarray) -> tuple[np.ndarray, list[int]]:
    keys = _keys(edges)
    buckets = ((keys >> 1) * _MIX >> 64 - _BUCKET_BITS).astype(np.uint8)
    sizes = np.bincount(buckets, minlength=1 << _BUCKET_BITS)
    return keys.take(np.argsort(buckets, kind="stable")), [0, *np.cumsum(sizes).tolist()]


def _colliding(keys: np.ndarray) -> np.ndarray:
    """The keys that share a hash with another. All that share their two nodes are among them."""
    bits = len(keys).bit_length() + 2
    slots = ((keys >> 1) * _MIX << _BUCKET_BITS >> 64 - bits).view(np.int64)
    rows, table = np.arange(len(keys), dtype=np.int32), np.empty(1 << bits, np.int32)
    table[slots] = rows
    winners = table.take(slots)
    shared = winners != rows
    shared[winners[shared]] = True
    return keys[shared]
