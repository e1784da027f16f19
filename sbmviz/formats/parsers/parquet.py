"""Parquet files. A value that repeats takes no room in the file, so the size is checked after each batch."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.python_objects import frame_table, read_frame
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.table import Table
from sbmviz.formats.unpacking.memory_budget import MemoryBudget
from sbmviz.formats.values import titles
from sbmviz.storage import limits

# The estimated bytes of a list, a struct or a decimal in Python, and the least for a row.
_OBJECT, _ROW = 250, 36
_PLACE = "The Parquet file"


def read_parquet(data: bytes, reading: Reading, _: MemoryBudget) -> Draft:
    return read_frame(_frame(data), reading)


def read_nodes(data: bytes, *_: Any) -> Table:
    return frame_table(frame := _frame(data), with_index=frame.index.name is not None)


def _frame(data: bytes) -> pd.DataFrame:
    budget = MemoryBudget(limits.expanded_allowance(len(data)))
    with budget.parsing(_PLACE):
        file = parquet.ParquetFile(pa.BufferReader(data))
        groups = [file.metadata.row_group(number) for number in range(file.num_row_groups)]
        limits.check_unpacked(sum(group.total_byte_size for group in groups), limits.unpacked_allowance(len(data)))
        size = sum(max(8, c.length) * g.column(at).num_values for g in groups for at, c in enumerate(file.schema))
        # A missing list of fixed length takes the room of a full one.
        row = max(_ROW, sum(8 * getattr(kind, "list_size", 0) for kind in file.schema_arrow.types))
        limits.check_expanded(max(size, row * file.metadata.num_rows), len(data), _PLACE)
        # Categories stay coded, except where they may be the ends or the weight.
        names, batches, size = file.schema_arrow.names, [], 0
        spelled = {0, 1}.union(*titles.endpoint_pairs(names), (at for at, n in enumerate(names) if titles.is_weight(n)))
        for batch in file.iter_batches(max(1, budget.total // 4 // max([_OBJECT, *_longest_texts(file, data)]))):
            size += sum(_size(column, at in spelled) for at, column in enumerate(batch.columns))
            limits.check_expanded(size, len(data), _PLACE)
            # pandas trusts that text is UTF-8.
            batch.validate(full=True)
            batches.append(batch)
        return pa.Table.from_batches(batches, file.schema_arrow).to_pandas(split_blocks=True)


def _longest_texts(file: Any, data: bytes) -> Iterator[int]:
    """The longest value that each part of the file can repeat. A dictionary comes whole with its first row."""
    texts = [at for at, column in enumerate(file.schema) if column.physical_type == "BYTE_ARRAY"]
    coded = parquet.ParquetFile(pa.BufferReader(data), metadata=file.metadata, read_dictionary=texts)
    for group, at in ((group, at) for group in range(file.num_row_groups) for at in texts):
        chunk = file.metadata.row_group(group).column(at)
        if "DELTA_BYTE_ARRAY" in chunk.encodings:
            yield min(chunk.total_uncompressed_size, 1 << 20)
        elif chunk.has_dictionary_page and chunk.num_values:
            *_, leaf = _parts(next(coded.reader.iter_batches(1, [group], [at])).column(0))
            yield pc.max(pc.binary_length(getattr(leaf, "dictionary", [b""]))).as_py() or 0


def _size(column: pa.Array, spelled: bool) -> int:
    objects = sum(len(part) for part in _parts(column) if part.type.num_fields or pa.types.is_decimal(part.type))
    coded = spelled and isinstance(column, pa.DictionaryArray)
    text = pc.sum(pc.binary_length(column.dictionary).take(column.indices), min_count=0).as_py() if coded else 0
    return int(column.nbytes + _OBJECT * objects + text)


def _parts(array: pa.Array) -> Iterator[pa.Array]:
    """An array, and all those that are nested in it."""
    yield (array := getattr(array, "storage", array))
    for at in range(array.type.num_fields):
        yield from _parts(array.field(at) if isinstance(array, pa.StructArray) else array.values)
