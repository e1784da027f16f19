"""The rules on weights, direction and repeats, which are the same for every source."""

import numpy as np
import pandas as pd

from sbmviz import limits
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.drafts.repeats import count_repeats
from sbmviz.formats.reading import Reading, pick, quoted
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, is_text, mostly_numbers, to_numbers
from sbmviz.network import counted, pair_keys


def settle_edges(draft: Draft, reading: Reading) -> tuple[np.ndarray, bool]:
    """The network's edges, and whether they are directed."""
    edges, stated = draft.edges, draft.directed
    weights = _weights(draft, reading)
    if weights is not None and (zeros := weights == 0).any():
        reading.note(f"Dropped {counted(int(zeros.sum()), 'row')} of weight zero, which means no edge.")
        edges, weights = edges[~zeros], weights[~zeros]
        stated = stated[~zeros] if isinstance(stated, np.ndarray) else stated
    if isinstance(stated, np.ndarray):
        both_ways = ~stated & (edges[:, 0] != edges[:, 1])
        if stated.any() and both_ways.any() and reading.directed is not False:
            reading.note(
                f"Some edges are directed, so {counted(int(both_ways.sum()), 'undirected edge')} run both ways."
            )
            edges = np.concatenate([edges, edges[both_ways, ::-1]])
            weights = None if weights is None else np.append(weights, weights[both_ways])
        stated = bool(stated.any())
    directed = bool(stated) if reading.directed is None else reading.directed
    if stated is not None and stated != directed:
        reading.note(f"Read as {'' if directed else 'un'}directed, as asked, although the source says otherwise.")
    kept = _without_mirror_image(edges, weights, directed, stated, draft.settled, reading)
    if kept is not None:
        edges, weights = edges[kept], None if weights is None else weights[kept]
    if reading.weights is not None and weights is not None:
        reading.note(f"Read the weights as counts: {counted(len(edges), 'row')} became {int(weights.sum()):,} edges.")
        edges = np.repeat(edges, weights.astype(np.int64), axis=0)
    return edges, directed


def _weights(draft: Draft, reading: Reading) -> np.ndarray | None:
    numeric = [title for title, column in draft.values.items() if mostly_numbers(as_text(column.iloc[:200]))]
    reading.weight_columns = tuple(dict.fromkeys([*filter(None, [draft.weight]), *numeric]))
    if reading.weights is not None:
        wanted = reading.weights
        if not isinstance(wanted, str) and not reading.head.empty:
            wanted = pick(wanted, list(reading.head.columns))
        elif wanted == "weight" and draft.weight is not None and not any(t.lower() == wanted for t in draft.values):
            wanted = draft.weight
        return _counts(draft, pick(wanted, list(draft.values), "column of weights"))
    if draft.weight is None:
        for title in [title for title in numeric if not titles.is_description(title) and not titles.is_index(title)][
            :1
        ]:
            zeros = int((to_numbers(draft.values[title]) == 0).sum())
            kept = f", so its {counted(zeros, 'row')} of zero stayed edges" if zeros else ""
            reading.note(f"Did not take {quoted(title)} for a weight{kept}. Set weights to read it as counts.")
        return None
    weights = to_numbers(draft.values[draft.weight])
    unknown = np.isnan(weights)
    if count := int(((weights != 0) & (weights != 1) & ~unknown).sum()):
        reading.note(
            f"The weights in {quoted(draft.weight)} are not used ({count:,} other than 1), so each row is one edge. "
            "Set weights to read whole numbers as repeated edges."
        )
    if count := int((weights < 0).sum()):
        reading.note(f"Kept {counted(count, 'edge')} of negative weight, like any other.")
    if unknown.any():
        first = draft.place(int(unknown.argmax()))
        reading.note(f"Kept {counted(int(unknown.sum()), 'edge')} whose weight is no number. {first} is the first.")
    return weights


def _counts(draft: Draft, title: str) -> np.ndarray:
    column = draft.values[title]
    counts = to_numbers(column)
    broken = ~np.isfinite(counts) | (counts < 0) | (counts != np.floor(counts))
    problem = "counts must be whole numbers from 0 up. Mend it, or leave weights unset"
    if is_text(column) and (unclear := _unclear_marks(column)).any():
        broken, problem = unclear, "that mark could part thousands or decimals. Write counts without marks"
    if broken.any():
        row = int(broken.argmax())
        cell = as_text(column.iloc[[row]])[0]
        raise ValueError(
            f"{draft.place(row)} has {quoted(cell) if cell else 'nothing'} as {quoted(title)}, but {problem}."
        )
    if counts.sum() > limits.COUNTED_EDGES:
        raise ValueError(
            f"The counts in {quoted(title)} add up to {counts.sum():,.0f} edges, over the limit of "
            f"{limits.COUNTED_EDGES:,}. Choose another column, or leave weights unset."
        )
    return counts


def _unclear_marks(column: pd.Series) -> np.ndarray:
    """Cells like 1,000 among plain counts. A column of 1.000 and 2.000 throughout has fixed decimals."""
    marked = column.str.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}").to_numpy(dtype=bool, na_value=False)
    fixed = marked.any() and column.str.fullmatch(r"\d+\.\d{3}").all()
    return np.zeros_like(marked) if fixed else marked


def _without_mirror_image(
    edges: np.ndarray, weights: np.ndarray | None, directed: bool, stated: bool | None, settled: bool, reading: Reading
) -> np.ndarray | None:
    """Which rows to keep, if the list gives every edge once in each direction. Notes loops and repeats."""
    source, target = edges[:, 0], edges[:, 1]
    repeats, opposites = count_repeats(edges)
    loops = int(np.count_nonzero(source == target))
    mirrored = not settled and opposites > 0 and 2 * opposites == len(edges) - loops
    kept = None
    if mirrored and directed:
        if reading.directed is None:
            reading.note(
                "The file says directed, yet every edge has its opposite. Set directed to false to merge them."
            )
    elif mirrored:
        if weights is not None and not _equal_both_ways(edges, weights):
            reading.note("Opposite rows differ in weight, which suggests direction. Set directed to keep it.")
            mirrored = reading.weights is None
        if mirrored:
            reading.note(f"Every edge is listed in both directions, so each is kept once: {opposites:,} in all.")
            kept, opposites = source <= target, 0
    elif opposites and not directed and stated is None and reading.directed is None:
        reading.note(
            f"Read as undirected, but {counted(opposites, 'pair')} of nodes appear in both orders, which suggests "
            "direction. Set directed to keep it."
        )
    if repeats := repeats + (0 if directed else opposites):
        reading.note(f"Kept {counted(repeats, 'repeated edge')}.")
    if loops:
        reading.note(f"Kept {counted(loops, 'self-loop')}.")
    return kept


def _equal_both_ways(edges: np.ndarray, weights: np.ndarray) -> bool:
    keys = pair_keys(edges, directed=False)
    halves = [np.flatnonzero(side) for side in (edges[:, 0] < edges[:, 1], edges[:, 0] > edges[:, 1])]
    forward, backward = (weights[rows[np.argsort(keys[rows])]] for rows in halves)
    return bool(np.allclose(forward, backward, equal_nan=True))
