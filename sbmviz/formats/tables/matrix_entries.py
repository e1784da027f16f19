"""The cells of a matrix: their numbers, their symmetry, and margins such as totals, which are not nodes."""

import numpy as np
import pandas as pd

from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading, pick
from sbmviz.formats.tables.table import Table
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import MISSING, TICKS, blank, decimal_mark, folded, is_text, to_numbers
from sbmviz.formats.values.columns import whole_if_possible
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, quoted

_BLOCK_CELLS = 500_000
# Sums that were taken in another order differ by about this share, in double and in single precision.
_DOUBLE, _SINGLE = 1e-9, 1e-6
# A difference in the last printed decimal is rounding only if it is this small beside the largest entry.
_COARSEST = 0.02
# This many rows or columns at each edge may be margins. Above the number of cells, only their titles are examined.
_DEPTH, _CELLS = 3, 1_000_000


def cells_of(frame: pd.DataFrame) -> pd.Series:
    """All cells, one column after another: as numbers if the frame holds only those, and otherwise as text."""
    kinds = set(frame.dtypes)
    if all(pd.api.types.is_numeric_dtype(kind) and kind.kind != "c" for kind in kinds):
        return pd.Series(frame.to_numpy(dtype=float, na_value=np.nan).ravel("F"), copy=False)
    if all(isinstance(kind, pd.StringDtype) for kind in kinds):
        return pd.concat([column for _, column in frame.items()], ignore_index=True)
    return pd.Series(frame.to_numpy(dtype=object).ravel("F"), dtype=object).astype(TEXT)


def block_of(cells: pd.Series, shape: tuple[int, int], mark: str) -> list[np.ndarray]:
    """The numbers, with NaN where there is none; which cells are marked as missing; and which hold words."""
    values, words = to_numbers(cells, mark).copy(), np.zeros(len(cells), bool)
    marked = np.isnan(values)
    if is_text(cells):
        odd = np.flatnonzero(marked := marked & ~blank(cells))
        ticks, marked[odd] = cells.iloc[odd].isin(TICKS).to_numpy(), cells.iloc[odd].str.lower().isin(MISSING)
        values[odd[ticks]], words[odd] = 1, ~ticks & ~marked[odd]
    return [each.reshape(shape, order="F") for each in (values, marked, words)]


def read_entries(table: Table, reading: Reading) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """Rows, columns and values of the cells that are edges, and whether one triangle was left out."""
    frame, found, unknown, zeros = table.frame, [], 0, 0
    above = below = False
    step = max(1, _BLOCK_CELLS // len(frame))
    blocks = [frame.iloc[:, start : start + step] for start in range(0, frame.shape[1], step)]
    texts = {} if table.typed else {at: cells_of(block) for at, block in enumerate(blocks)}
    mark = decimal_mark(pd.concat(texts.values()), reading, "in the matrix") if texts else reading.decimal or ""
    for at, block in enumerate(blocks):
        start = at * step
        values, marked, words = block_of(texts[at] if texts else cells_of(block), block.shape, mark)
        if words.any():
            place, row = np.argwhere(words.T)[0]
            cell, title = frame.iloc[row, start + place], frame.columns[start + place]
            raise ValueError(f"{table.place(row)} has {quoted(cell)} under {quoted(title)}, where a number belongs.")
        offsets = np.arange(start, start + values.shape[1]) - np.arange(len(frame))[:, None]
        filled = ~np.isnan(values)
        above, below = above or filled[offsets > 0].any(), below or filled[offsets < 0].any()
        zeros, unknown = zeros + int(((values == 0) & (offsets != 0)).sum()), unknown + int(marked.sum())
        places, rows = np.nonzero((filled & ((values != 0) | reading.keep_zeros)).T)
        found.append((rows.astype(np.int32), (places + start).astype(np.int32), values[rows, places]))
    halved = bool(above != below) and zeros > 0 and frame.shape[0] == frame.shape[1]
    if halved:
        reading.note("One triangle of the matrix is left blank, so the other stands for both.")
    elif table.unit == "Line" and (short := frame.iloc[:, -1].isna().to_numpy()).any() and (zeros or not table.header):
        row = int(short.argmax())
        raise ValueError(f"{table.place(row)} has {frame.iloc[row].count()} of the {frame.shape[1]} entries of a row.")
    # Among counts, a zero plainly means no edge.
    if zeros and not reading.keep_zeros and any(((each < 0) | (each != np.floor(each))).any() for *_, each in found):
        reading.note(f"Read {counted(zeros, 'cell')} of zero as no edge. Set keep_zeros if zero is a value too.")
    if unknown:
        reading.note(f"Read {counted(unknown, 'cell')} marked as missing, such as NaN or NA, as no edge.")
    rows, columns, values = map(np.concatenate, zip(*found, strict=True))
    found.clear()
    own = {getattr(dtype, "numpy_dtype", dtype) for dtype in set(frame.dtypes)}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "biuf" for dtype in own):
        values = values.astype(np.result_type(*own), copy=False)
    else:
        values = whole_if_possible(values)
    order = np.argsort(rows, kind="stable")
    return rows[order], columns[order], values[order], halved


def count_unequal(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, size: int) -> tuple[int, bool]:
    """How many cells differ from their mirror image, and whether there are some and rounding explains them all."""
    from scipy.sparse import coo_array

    values = values.astype(float, copy=False)
    matrix = coo_array((values, (rows, columns)), shape=(size, size)).tocsr()
    gaps = abs(matrix - matrix.T)
    if not gaps.nnz:
        return 0, False
    matrix = abs(matrix)
    unequal = (gaps > _DOUBLE * matrix).nnz
    if not unequal or (values == np.floor(values)).all():
        return unequal, False
    if not (gaps > _SINGLE * matrix).nnz:
        return unequal, True
    # In a full matrix, such as one of correlations, entries near 0 carry the error of the large ones.
    full = np.count_nonzero(values) > size * size / 2
    return unequal, bool(full and np.nanmax(gaps.data) <= _rounding(values[(rows != columns) & np.isfinite(values)]))


def each_pair_once(rows: np.ndarray, columns: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """The entries of a symmetric matrix from the diagonal up, and the zeros below it whose mirror image is empty."""
    kept = rows <= columns
    if len(zeros := np.flatnonzero(~kept & (values == 0))):
        above = rows[kept].astype(np.int64) * size + columns[kept]
        kept[zeros] = ~np.isin(columns[zeros].astype(np.int64) * size + rows[zeros], above)
    return kept


def _rounding(values: np.ndarray) -> float:
    """The largest difference that single precision, or the number of decimals shown, could cause."""
    largest = float(np.abs(values).max(initial=0))
    shown = (10.0**-places for places in range(1, 7) if (values.round(places) == values).all())
    step = next(shown, 0.0)
    return _SINGLE * largest + (step if step <= _COARSEST * largest else 0.0)


def find_margins(frame: pd.DataFrame, rows: list[str], columns: list[str], reading: Reading) -> list[list[int]]:
    """The positions of the rows, and of the columns, that are not nodes. A side without labels has no names."""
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
        side, across = names[axis], set(map(folded, names[1 - axis]))
        lines = None if values is None else np.delete(values.T if axis else values, found[1 - axis], axis=1)
        for edge in (range(len(side))[:_DEPTH], range(len(side))[::-1][:_DEPTH]):
            for at in (at for at in edge if at not in found[axis]):
                name, kind = side[at], ("row", "column")[axis]
                why, sure = _by_title(side, at, across, lines) if len(found[axis]) + 1 < len(side) else "", True
                if not why and not by_title and lines is not None and folded(name) not in across:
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
    total = titles.is_total(names[at]) and (at >= len(names) - _DEPTH or folded(names[at]) not in across)
    # In a table of words by documents, "count" and "size" are words like any other.
    filled = lines is None or np.count_nonzero(lines[at]) >= 0.7 * lines.shape[1]
    margin = titles.is_margin(names[at]) and folded(names[at]) not in across and filled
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
