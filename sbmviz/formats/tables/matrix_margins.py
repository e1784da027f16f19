"""Rows and columns at the edge of a matrix that describe the nodes, such as totals, abundance or sampling effort."""

import numpy as np
import pandas as pd

from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading, pick
from sbmviz.formats.tables.matrix_entries import block_of, cells_of
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import normalised
from sbmviz.text.words import quoted

# This many lines at each edge may be margins. In a matrix of more cells than that, only titles are read.
_DEPTH, _CELLS = 3, 1_000_000


def find_margins(frame: pd.DataFrame, rows: list[str], columns: list[str], reading: Reading) -> list[list[int]]:
    """The positions of the rows, and of the columns, that are no nodes. A side without labels has no names."""
    names = rows, columns
    if reading.margins is not None:
        wanted = {pick(str(name), rows + columns, "row or column") for name in reading.margins}
        return [[at for at, name in enumerate(side) if name in wanted] for side in names]
    if not rows and not columns:
        return [[], []]
    cells = cells_of(frame) if frame.size <= _CELLS else None
    values = None if cells is None else np.nan_to_num(block_of(cells, frame.shape, "")[0], posinf=0, neginf=0)
    found: list[list[int]] = [[], []]
    # Titles come first, as a margin on one side spoils the sums on the other.
    for by_title, axis in ((True, 0), (True, 1), (False, 0), (False, 1)):
        side, across = names[axis], set(map(normalised, names[1 - axis]))
        lines = None if values is None else np.delete(values.T if axis else values, found[1 - axis], axis=1)
        for edge in (range(len(side))[:_DEPTH], range(len(side))[::-1][:_DEPTH]):
            for at in (at for at in edge if at not in found[axis]):
                name, kind = side[at], ("row", "column")[axis]
                why, sure = _by_title(side, at, across, lines) if len(found[axis]) + 1 < len(side) else "", True
                if not why and not by_title and lines is not None and normalised(name) not in across:
                    why, sure = _by_values(lines[at], np.delete(lines, [at, *found[axis]], axis=0))
                if not why:
                    break
                taken = [names[each][place] for each in (0, 1) for place in found[each]]
                if not sure:
                    node = Interpretation(f"{quoted(name)} is a node", {"margins": taken})
                    margin = Interpretation(f"{quoted(name)} describes the nodes", {"margins": [*taken, name]}, why)
                    raise UnclearFileError(f"Is the {kind} {quoted(name)} of the matrix a node?", [node, margin])
                reading.note(f"Took the {kind} {quoted(name)} for a margin, and not a node: {why}.")
                found[axis].append(at)
    return found


def _by_title(names: list[str], at: int, across: set[str], lines: np.ndarray | None) -> str:
    total = titles.is_total(names[at]) and (at >= len(names) - _DEPTH or normalised(names[at]) not in across)
    # In a table of words by documents, "count" and "size" are words like any other.
    filled = lines is None or np.count_nonzero(lines[at]) >= 0.7 * lines.shape[1]
    margin = titles.is_margin(names[at]) and normalised(names[at]) not in across and filled
    rare = margin and sum(map(titles.is_margin, names[:200])) <= max(_DEPTH, len(names[:200]) / 4)
    return "its title says so" if total or rare else ""


def _by_values(line: np.ndarray, rest: np.ndarray) -> tuple[str, bool]:
    """Why a line may be a margin, and whether that settles it."""
    if min(rest.shape) < 3 or len(np.unique(line)) < 3:
        return "", False
    sums = rest.sum(axis=0)
    if len(line) > 3 and np.allclose(line, sums):
        return "it holds the sums of the others", True
    if len(line) > 4 and (line == np.arange(1, len(line) + 1)).all():
        return "it counts 1, 2, 3", True
    if (line % 1).any() and not (rest % 1).any():
        return "it alone holds fractions", False
    exceeds = len(line) > 3 and (line >= np.maximum(sums, 1)).all() and (rest == 0).mean() >= 0.25
    return "each of its cells is at least the sum of the others" if exceeds else "", False
