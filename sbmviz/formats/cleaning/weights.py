"""Which edge columns are kept and under which titles, and which of them is a weight or a count."""

import numpy as np
import pandas as pd

from sbmviz.formats.cleaning.similar_names import merge_similar_kinds
from sbmviz.formats.draft import Draft
from sbmviz.formats.reading import Reading, pick
from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import as_text, decimal_mark, is_text, mostly_numbers, to_numbers
from sbmviz.formats.values.columns import edge_frame, from_cells
from sbmviz.network import distinct_titles
from sbmviz.network.edge_columns import is_numeric
from sbmviz.storage import limits
from sbmviz.text.words import counted, quoted


def edge_columns(draft: Draft, reading: Reading) -> tuple[pd.DataFrame, np.ndarray | None, list[str]]:
    """The fields `table`, `weights` and `likely` of `CleanEdges`."""
    numeric = [title for title, column in draft.values.items() if mostly_numbers(as_text(column.iloc[:200]))]
    reading.weight_columns = tuple(dict.fromkeys([*filter(None, [draft.weight]), *numeric]))
    consumed = None if reading.weights is None else _column_of_counts(draft, reading)
    table, weight = _kept(draft, consumed, reading)
    if consumed is not None:
        return table, _counts(draft, consumed, reading), [weight] if weight else []
    likely = _likely_weights(table, weight, draft.incidental)
    if weight is not None:
        weights = to_numbers(table[weight])
        _note_weights(weights, weight, draft, reading)
        return table, weights, likely
    if likely and not draft.reread:
        reading.note(f"Kept {quoted(likely[0])} as an edge column, with its zeros.")
        _warn_of_gaps(to_numbers(table[likely[0]]), draft, reading)
    return table, None, likely


def note_zeros(count: int, reading: Reading) -> None:
    remedy = " Set keep_zeros to keep them." if reading.weights is None else ""
    reading.note(f"Dropped {counted(count, 'row')} of weight zero, which means no edge.{remedy}")


def _column_of_counts(draft: Draft, reading: Reading) -> str:
    wanted = reading.weights
    if not isinstance(wanted, str) and not reading.head.empty:
        wanted = pick(wanted, list(reading.head.columns))
    elif wanted == "weight" and draft.weight is not None and not any(t.lower() == wanted for t in draft.values):
        wanted = draft.weight
    return pick(wanted, list(draft.values), "column of weights")


def _kept(draft: Draft, consumed: str | None, reading: Reading) -> tuple[pd.DataFrame, str | None]:
    """The columns with their types, and the title that the draft's weight has among them."""
    kept: list[tuple[str, pd.Series]] = []
    place = None
    for title, cells in draft.values.items():
        is_weight, column = title == draft.weight, cells.reset_index(drop=True)
        if title == consumed or (is_weight and draft.unweighted):
            continue
        if is_weight:
            place = len(kept)
            title = "weight" if titles.is_untitled(title) and "weight" not in draft.values else title
        if titles.is_untitled(title) and not draft.reread and set(map(type, column.iloc[:1000])) == {dict}:
            # As in list(graph.edges(data=True)).
            kept += edge_frame([cell if isinstance(cell, dict) else {title: cell} for cell in column]).items()
            continue
        # A column of words can be taken for the weight by its title alone, as "interaction" is.
        measures = is_weight or (draft.untyped and titles.is_measure(title) and not titles.is_no_measure(title))
        lenient = measures and column.dtype.kind not in "biuf" and mostly_numbers(as_text(column.iloc[:200]))
        if draft.untyped or lenient:
            column = from_cells(column.rename(title), reading, lenient=lenient)
        if draft.untyped or reading.merge_names:
            column = merge_similar_kinds(title, column, reading)
        kept.append((title, column))
    names = distinct_titles(title for title, _ in kept)
    columns = {name: column for name, (_, column) in zip(names, kept, strict=True)}
    table = pd.DataFrame(columns, index=pd.RangeIndex(len(draft.edges)), copy=False)
    return table, None if place is None else names[place]


def _likely_weights(table: pd.DataFrame, weight: str | None, incidental: set[str]) -> list[str]:
    """The source's own weight, then numbers whose titles say that they measure the edges, or the only column."""
    names = [title for title in table.columns[:200] if title not in incidental and is_numeric(table[title])]
    others = [t for t in names if not (titles.is_no_measure(t) or titles.is_description(t) or titles.is_untitled(t))]
    measures = [t for t in others if titles.is_measure(t) or (table.shape[1] == 1 and _are_amounts(table[t]))]
    return list(dict.fromkeys([*filter(None, [weight]), *filter(titles.is_weight, names), *measures]))


def _are_amounts(column: pd.Series) -> bool:
    """Positive fractions, or counts of which 1 is the commonest. Codes, scores and differences are neither."""
    values = column.dropna().iloc[:10_000]
    counts = values.value_counts()
    return len(values) > 0 and values.min() > 0 and (bool((values % 1).any()) or counts.get(1) == counts.max())


def _note_weights(weights: np.ndarray, title: str, draft: Draft, reading: Reading) -> None:
    if ((weights != 0) & (weights != 1) & ~np.isnan(weights)).any():
        reading.note(f"Kept the weights in the edge column {quoted(title)}.")
    if count := int((weights < 0).sum()):
        reading.note(f"Kept {counted(count, 'edge')} of negative weight.")
    _warn_of_gaps(weights, draft, reading)


def _warn_of_gaps(weights: np.ndarray, draft: Draft, reading: Reading) -> None:
    if (unknown := np.isnan(weights)).any():
        first = draft.place(int(unknown.argmax()))
        reading.warn(f"Kept {counted(int(unknown.sum()), 'edge')} whose weight is no number. {first} is the first.")


def _counts(draft: Draft, title: str, reading: Reading) -> np.ndarray:
    column = draft.values[title]
    counts = to_numbers(column, decimal_mark(column, reading, f"under {quoted(title)}") if is_text(column) else "")
    broken = ~np.isfinite(counts) | (counts < 0) | (counts != np.floor(counts))
    if broken.any():
        row = int(broken.argmax())
        cell = as_text(column.iloc[[row]])[0]
        raise ValueError(
            f"{draft.place(row)} has {quoted(cell) if cell else 'nothing'} as {quoted(title)}, but counts must be "
            "whole numbers from 0 up. Mend it, or leave weights unset."
        )
    if counts.sum() > limits.COUNTED_EDGES:
        raise ValueError(
            f"The counts in {quoted(title)} add up to {counts.sum():,.0f} edges, over the limit of "
            f"{limits.COUNTED_EDGES:,}. Choose another column, or leave weights unset."
        )
    return counts
