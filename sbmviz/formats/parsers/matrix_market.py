"""Matrix Market, including the deviations from it that are common in Network Repository's files."""

import re

import numpy as np
import pandas as pd

from sbmviz.formats.catalog import FORMATS
from sbmviz.formats.cleaning.weights import note_zeros
from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.words import Rows, all_words, check_count, node_numbers, numbers
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.matrix import adjacency_draft, incidence_draft
from sbmviz.formats.tables.splitter import SPACES, Splitter
from sbmviz.formats.values.columns import whole_if_possible
from sbmviz.storage import limits


def read_matrix_market(data: bytes, reading: Reading) -> Draft:
    banner = re.match(FORMATS["mtx"].signature, data, re.IGNORECASE)
    kind = banner[1].decode().lower() if banner else ""
    halved = "symmetric" in kind or "hermitian" in kind
    splitter = Splitter(data, SPACES)
    line, size = next(splitter.rows(), (1, []))
    wanted = "rows and columns" if "array" in kind else "rows, columns and entries"
    if len(size) != (2 if "array" in kind else 3) or not all(cell.isdecimal() and len(cell) < 19 for cell in size):
        raise ValueError(f"Line {line} must give the numbers of {wanted}, as Matrix Market requires.")
    height, width = int(size[0]), int(size[1])
    limits.check_nodes(height if height == width else height + width, f"Line {line}")
    words = all_words(data[splitter.position :], splitter.line)
    if "array" in kind:
        if halved and height != width:
            raise ValueError(f"Line {line} declares {height:,} rows and {width:,} columns, which is not symmetric.")
        values, weighted, skew = numbers(words), True, "skew" in kind
        check_count(height * (height + 1 - 2 * skew) // 2 if halved else height * width, len(values), "entries", line)
        columns, rows = np.triu_indices(height, int(skew)) if halved else np.divmod(np.arange(len(values)), height)
    else:
        entries = Rows.of(words)
        check_count(int(size[2]), len(entries.starts), "entries", line)
        weighted = bool((entries.widths > 2).any()) and "pattern" not in kind
        rows, columns = node_numbers(entries.column(0), height), node_numbers(entries.column(1), width)
        values = numbers(entries.column(2)) if weighted else np.ones(len(rows))
        if "complex" in kind:
            values = np.hypot(values, numbers(entries.column(3)))
    if not reading.keep_zeros and (zeros := values == 0).any():
        if "array" not in kind:
            note_zeros(int(zeros.sum()), reading)
        rows, columns, values = rows[~zeros], columns[~zeros], values[~zeros]
    values = values if "real" in kind else whole_if_possible(values)
    names = np.arange(1, height + 1)
    if height != width or reading.two_mode:
        draft = incidence_draft(rows, columns, values, names, np.arange(1, width + 1), reading)
    elif halved and (rows < columns).any() and (rows > columns).any() and not reading.directed:
        # Both triangles are filled against the rules, so the general rule on mirror images applies.
        draft = Draft(np.stack([rows, columns], 1), names, False, values={"weight": pd.Series(values)}, weight="weight")
    else:
        draft = adjacency_draft(rows, columns, values, names, reading, halved)
    if "skew" in kind and draft.directed:
        # The entries that were added for the other triangle have the opposite sign.
        draft.values["weight"].iloc[len(values) :] *= -1
    draft.unweighted = not weighted
    return draft
