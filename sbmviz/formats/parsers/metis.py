"""METIS graphs: a line of sizes, and then a line for each node that lists its neighbours."""

import re

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.words import Rows, all_words, node_numbers, numbers, places
from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.text import line_at
from sbmviz.formats.values.columns import whole_if_possible
from sbmviz.storage import limits
from sbmviz.text.words import counted

_SIZES = re.compile(
    rb"(?:\s++|[%#][^\n]*+)*+(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,3}))?)?[ \t]*+(?:%.*)?\n"
)
_OTHERWISE = "If this is a list of edges and not METIS, set format to 'edges'."


class Lists:
    """What the line of sizes says, and the lists below it."""

    def __init__(self, data: bytes) -> None:
        if not (sizes := _SIZES.match(data)):
            raise ValueError(f"The first line must give the numbers of nodes and edges, and then a code. {_OTHERWISE}")
        self.line, self.n_nodes, self.n_edges = line_at(data, sizes.start(1)), int(sizes[1]), int(sizes[2])
        has_size, has_weights, has_edge_weights = (digit == "1" for digit in (sizes[3] or b"").decode().zfill(3))
        count = max(1, int(sizes[4] or 1)) if has_weights else 0
        weights = ["weight"] if count == 1 else [f"weight_{at + 1}" for at in range(count)]
        # The titles of the numbers that come before a node's neighbours, and how many numbers each neighbour takes.
        self.leading, self.step = ["size", *weights] if has_size else weights, 1 + has_edge_weights
        body = data[sizes.end() :]
        self.rows = rows = Rows.of(all_words(re.sub(rb"[%#].*", b"", body), self.line + 1))
        # Comments are skipped, while an empty line is a node without edges. `owners` has each row's node.
        is_node = np.array([not text.lstrip().startswith((b"%", b"#")) for text in body.splitlines()], bool)
        self.owners = is_node.cumsum()[rows.words.index[rows.starts] - (self.line + 1)] - 1
        self.n_lines = int(is_node.sum())


def is_metis(data: bytes, suffix: str) -> bool:
    sizes = _SIZES.match(data)
    if not sizes or suffix == ".metis" or not (size := int(sizes[1])) or int(sizes[2]) > size * (size - 1):
        return suffix == ".metis"
    # Most lists of edges have more rows than their first number, and so need not be split.
    too_many_rows = rb"(?:(?:\s++|[%%#].*+)*+\S.*+){%d}+" % (min(size, limits.DECLARED_NODES) + 2)
    if suffix != ".graph" and (size > limits.DECLARED_NODES or re.match(too_many_rows, data)):
        return False
    lists = Lists(data)
    widths, n_words = np.unique(lists.rows.widths), size * len(lists.leading) + 2 * lists.n_edges * lists.step
    if suffix == ".graph" and (len(widths) != 1 or widths[0] * size == n_words or widths[0] == 1):
        return True
    try:
        proven = len(_draft(lists, Reading()).edges) > 0
    except ValueError:
        return False
    if proven and widths.tolist() == [2] and not lists.leading and lists.step == 1 and len(lists.owners) == size:
        raise UnclearFileError(
            "This could be a list of edges, or a METIS file in which each node has two neighbours. Which is it?",
            [Interpretation("A list of edges", {"format": "edges"}), Interpretation("METIS", {"format": "metis"})],
        )
    return proven


def read_metis(data: bytes, reading: Reading) -> Draft:
    return _draft(Lists(data), reading)


def _draft(lists: Lists, reading: Reading) -> Draft:
    size, lead, (words, starts, widths) = lists.n_nodes, len(lists.leading), lists.rows
    limits.check_nodes(size, f"Line {lists.line}")
    if (past := lists.owners >= size).any():
        raise ValueError(
            f"Line {words.index[starts[past.argmax()]]} is past the {counted(size, 'node')} that line {lists.line} "
            f"declares. An empty line counts as a node. {_OTHERWISE}"
        )
    lengths = np.bincount(lists.owners, widths, minlength=size if lead else 0)
    if (short := ((lengths < lead) | ((lengths - lead) % lists.step > 0))).any():
        raise ValueError(
            f"The line of node {short.argmax() + 1:,} lacks a weight that the code on line {lists.line} promises. "
            "Is the file cut off?"
        )
    place = places(widths) - lead
    is_end = (place >= 0) & (place % lists.step == 0)
    sources, targets = lists.owners.repeat(widths)[is_end], node_numbers(words[is_end], size).astype(np.int64)
    weights = numbers(words[(place >= 0) & ~is_end]) if lists.step > 1 else np.ones(len(sources))
    kept, lines = sources <= targets, words.index[is_end]
    _check_counts(lists, len(sources), int(kept.sum()), reading)
    _check_mirrored(sources, targets, weights, lines, size)
    kept |= bool(reading.directed)
    leading = {title: whole_if_possible(numbers(lists.rows.column(at))) for at, title in enumerate(lists.leading)}
    edges, values = np.column_stack([sources, targets])[kept], {"weight": pd.Series(whole_if_possible(weights[kept]))}
    draft = Draft(edges, np.arange(1, size + 1), False, pd.DataFrame(leading), values, "weight", lines[kept])
    draft.settled, draft.declared, draft.unweighted = True, True, lists.step == 1
    return draft


def _check_counts(lists: Lists, n_ends: int, n_edges: int, reading: Reading) -> None:
    missing = lists.n_nodes - lists.n_lines
    if 2 * lists.n_edges != n_ends and lists.n_edges != n_edges:
        # Some programs count each edge in both directions.
        if lists.n_edges != n_ends or missing > 0:
            raise ValueError(
                f"Line {lists.line} declares {counted(lists.n_edges, 'edge')}, but {n_ends:,} neighbours are listed, "
                f"not twice as many. The file is cut off, or the count is wrong. {_OTHERWISE}"
            )
        reading.note(f"Line {lists.line} counts each edge twice.")
    if missing > 0:
        reading.note(f"The file has no lines for its last {counted(missing, 'node')}, which stay without edges.")


def _check_mirrored(sources: np.ndarray, targets: np.ndarray, weights: np.ndarray, lines: pd.Index, size: int) -> None:
    keys = sources * size + targets, targets * size + sources
    there, back = (np.lexsort((weights, key)) for key in keys)
    unlike = (keys[0][there] != keys[1][back]) | (weights[there] != weights[back])
    if unlike.any():
        at = int(unlike.argmax())
        entry = there[at] if keys[0][there[at]] <= keys[1][back[at]] else back[at]
        raise ValueError(
            f"Line {lines[entry]} joins node {sources[entry] + 1} to {targets[entry] + 1}, whose own line does not "
            f"have that edge with that weight. METIS lists each edge at both ends. {_OTHERWISE}"
        )
