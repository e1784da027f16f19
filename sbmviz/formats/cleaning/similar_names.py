"""Names that differ so little that they may be one name, typed twice."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.formats.draft import Draft
from sbmviz.formats.reading import Reading
from sbmviz.formats.values.cells import is_text
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, listed, quoted

# Above this many, similar names are sought only on request, as they are ids and were not typed by hand.
_MOST_NAMES, _MOST_KINDS = 200_000, 50


def merge_similar_names(draft: Draft, reading: Reading) -> None:
    """Merge them if asked, or else warn of them. Nodes that a source declares are taken to be distinct."""
    typed_in = not (draft.declared or draft.reread) and len(draft.names) <= _MOST_NAMES
    if draft.names.dtype != object or not (reading.merge_names or typed_in):
        return
    if (into := _merged(pd.Series(draft.names).astype(TEXT), draft.edges, "name", "", reading)) is not None:
        numbers, kept = pd.factorize(into)
        draft.edges, draft.names = numbers.astype(np.int32)[draft.edges], draft.names[kept]
        if len(draft.attributes.columns):
            draft.attributes = draft.attributes.groupby(numbers).first()


def merge_similar_kinds(title: str, column: pd.Series, reading: Reading) -> pd.Series:
    """The same for an edge column of a few kinds, each of which could become a layer."""
    if not is_text(column) or not 0 < column.iloc[:1000].nunique() <= _MOST_KINDS:
        return column
    codes, kinds = pd.factorize(column if reading.merge_names else column.iloc[:_MOST_NAMES])
    into = _merged(pd.Series(kinds), codes[codes >= 0], "value", f" of {quoted(title)}", reading)
    return column if into is None else pd.Series(kinds.array.take(into).take(codes, allow_fill=True))


def _merged(texts: pd.Series, occurrences: np.ndarray, noun: str, where: str, reading: Reading) -> np.ndarray | None:
    """For each text, the position of its commonest spelling. None if nothing is to be merged."""
    folded = texts if pc.all(pc.string_is_ascii(pa.array(texts))).as_py() else texts.str.normalize("NFKC")
    folded = folded.str.lower().str.replace(r"\s\s+", " ", regex=True).str.strip().str.rstrip(".")
    if reading.merge_names is False or not (repeats := folded.duplicated()).any():
        return None
    example = listed(texts[folded == folded[repeats].iloc[0]].tolist(), 2)
    alike = f"{counted(int(repeats.sum()), noun)}{where} that another matches but for case, spacing or a full stop"
    if not reading.merge_names:
        reading.warn(f"Kept apart {alike}, such as {example}.", "Merge them", merge_names=True)
        return None
    reading.note(f"Merged {alike}, such as {example}.")
    counts = pd.Series(np.bincount(occurrences.ravel(), minlength=len(texts)))
    return counts.groupby(pd.factorize(folded, use_na_sentinel=False)[0]).transform("idxmax").to_numpy()
