"""Two SIMD loops over single-precision rows. LLVM maps them onto the vector instructions of any processor.

A row's length is a multiple of `SIMD_WIDTH`. Nothing is fused or reordered, so every processor gives the same result.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

from sbm_engine.jit.structs import start_of
from sbm_engine.jit.vectors import element, intrinsic

SIMD_WIDTH = 32
_WORD, _INDEX = ir.IntType(64), ir.IntType(32)
_BLOCK, _INDICES = ir.VectorType(ir.FloatType(), SIMD_WIDTH), ir.VectorType(_INDEX, SIMD_WIDTH)
_INFINITE = _BLOCK([float("inf")] * SIMD_WIDTH)

# Values, and their indices.
Indexed = tuple[Any, Any]


def aligned_zeros(size: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no load straddles two."""
    room = np.zeros(size + 16, np.float32)
    return room[-start_of(room) % 64 // 4 :][:size]


def _block_at(context: Any, builder: Any, vector: Any, index: Any) -> Any:
    element(context, builder, vector, builder.add(index, _WORD(SIMD_WIDTH - 1)))  # for its check of the bounds
    return builder.bitcast(element(context, builder, vector, index), _BLOCK.as_pointer())


def _repeated(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.VectorType(value.type, SIMD_WIDTH)(None), value, _INDEX(0))
    return builder.shuffle_vector(first, first, _INDICES(None))


def _lower_of(builder: Any, first: Indexed, second: Indexed) -> Indexed:
    less = builder.fcmp_ordered("<", second[0], first[0])
    return builder.select(less, second[0], first[0]), builder.select(less, second[1], first[1])


def _lowest(context: Any, builder: Any, into: Any, length: Any, skipped: Any, block_from: Callable[[Any], Any]) -> Any:
    """Store each block, with infinity at the skipped index, and return the index of a lowest value."""
    first, skipped = _INDICES(list(range(SIMD_WIDTH))), _repeated(builder, builder.trunc(skipped, _INDEX))
    least, where = cgutils.alloca_once_value(builder, _INFINITE), cgutils.alloca_once_value(builder, _INDICES(None))
    with cgutils.for_range_slice(builder, _WORD(0), length, _WORD(SIMD_WIDTH)) as (at, _):
        indices = builder.add(first, _repeated(builder, builder.trunc(at, _INDEX)))
        block = builder.select(builder.icmp_signed("==", indices, skipped), _INFINITE, block_from(at))
        builder.store(block, _block_at(context, builder, into, at), align=4)
        best = _lower_of(builder, (builder.load(least), builder.load(where)), (block, indices))
        builder.store(best[0], least)
        builder.store(best[1], where)
    # Each position of the vector holds its own minimum. Fold the halves onto each other until one is left.
    best, size = (builder.load(least), builder.load(where)), SIMD_WIDTH
    while size := size // 2:
        masks = (ir.VectorType(_INDEX, size)(list(range(start, start + size))) for start in (0, size))
        halves: list[Any] = [[builder.shuffle_vector(part, part, mask) for part in best] for mask in masks]
        best = _lower_of(builder, *halves)
    return builder.sext(builder.extract_element(best[1], _INDEX(0)), _WORD)


@intrinsic
def lowest_sum(
    typing: Any, sums: Any, table: Any, length: Any, starts: Any, factors: Any, count: Any, skipped: Any
) -> Any:
    """Add up `count` rows of the table, each times its factor. Returns the lowest sum's index, except `skipped`."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums, table, length, starts, factors, count, skipped = arguments

        def summed(at: Any) -> Any:
            total = cgutils.alloca_once_value(builder, _BLOCK(None))
            with cgutils.for_range(builder, count) as loop:
                start = builder.load(element(context, builder, starts, loop.index))
                factor = builder.load(element(context, builder, factors, loop.index))
                row = _block_at(context, builder, table, builder.add(builder.sext(start, _WORD), at))
                scaled = builder.fmul(_repeated(builder, factor), builder.load(row, align=4))
                builder.store(builder.fadd(builder.load(total), scaled), total)
            return builder.load(total)

        return _lowest(context, builder, sums, length, skipped, summed)

    return types.int64(sums, table, types.int64, starts, factors, types.int64, types.int64), lower


@intrinsic
def next_lowest(typing: Any, values: Any, length: Any, last: Any) -> Any:
    """Exclude the value at `last`, and return the index of the lowest that remains."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, length, last = arguments

        def stored(at: Any) -> Any:
            return builder.load(_block_at(context, builder, values, at), align=4)

        return _lowest(context, builder, values, length, last, stored)

    return types.int64(values, types.int64, types.int64), lower
