"""Names that differ so little that they may be one name, typed twice."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from sbmviz.dtypes import TEXT
from sbmviz.formats.reading import Reading, listed, quoted
from sbmviz.formats.values.cells import is_text
from sbmviz.network import counted

_MOST_NAMES, _MOST_KINDS = 200_000, 50


def note_similar_names(names: np.ndarray, reading: Reading) -> None:
    if names.dtype == object and len(names) <= _MOST_NAMES:
        _note(pd.Series(names).astype(TEXT), "name", "", reading)


def note_similar_kinds(title: str, column: pd.Series, reading: Reading) -> None:
    """For an edge column of a few kinds, each of which could become a layer."""
    if is_text(column) and column.iloc[:1000].nunique() <= _MOST_KINDS:
        kinds = pd.Series(column.iloc[:_MOST_NAMES].dropna().unique())
        _note(kinds, "value", f" of {quoted(title)}", reading)


def _note(texts: pd.Series, noun: str, where: str, reading: Reading) -> None:
    folded = texts if pc.all(pc.string_is_ascii(pa.array(texts))).as_py() else texts.str.normalize("NFKC")
    folded = folded.str.lower().str.rstrip(".").str.replace("  ", " ", regex=False)
    if (repeats := folded.duplicated()).any():
        example = texts[folded == folded[repeats].iloc[0]]
        reading.note(
            f"Kept apart {counted(int(repeats.sum()), noun)}{where} that another matches but for letter case, "
            f"spacing or a full stop, such as {listed(example.tolist(), 2)}."
        )
