"""Text whose lines hold any number of words, which would make a very ragged grid."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.dtypes import TEXT

_STRETCH = 1 << 20


def all_words(data: bytes, first_line: int = 1) -> pd.Series:
    """Every word in reading order, indexed by line."""
    words, lines, start = [], [np.empty(0, np.int32)], 0
    while start < len(data):
        stop = data.find(b"\n", start + _STRETCH) + 1 or len(data)
        if not (text := data[start:stop]).isspace():
            rows = pc.ascii_split_whitespace(
                pc.split_pattern(pa.array([text.decode()], pa.large_string()), "\n").values
            )
            filled = pc.not_equal(rows.values, "")
            words.append(rows.values.filter(filled))
            lines.append(pc.list_parent_indices(rows).filter(filled).to_numpy().astype(np.int32) + first_line)
        first_line, start = first_line + text.count(b"\n"), stop
    return pd.Series(pd.array(pa.chunked_array(words, pa.large_string()), dtype=TEXT), index=np.concatenate(lines))


def places(words: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Each word's place in its line, from 0, and the position of that line's first word."""
    lines, positions = words.index.to_numpy(), np.arange(len(words))
    starts = np.maximum.accumulate(np.where(np.diff(lines, prepend=-1) != 0, positions, 0))
    return positions - starts, starts
