"""The dtype of text. Before pandas 3, `astype("str")` gives objects, and turns a missing value into "None"."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

try:
    TEXT: Any = pd.StringDtype("pyarrow", na_value=np.nan)
except TypeError:
    TEXT = pd.StringDtype("pyarrow_numpy")  # its name in pandas 2.2


def inferred(column: pd.Series) -> pd.Series:
    """Objects in the type that they share, as pandas 3 gives it."""
    try:
        return _as_text_if_it_is(column.infer_objects())
    except OverflowError:
        return column


def with_text(frame: pd.DataFrame) -> pd.DataFrame:
    """pandas 2 holds all text as objects. This gives such columns the dtype that pandas 3 would have given them."""
    if int(pd.__version__.split(".")[0]) >= 3 or not (objects := np.flatnonzero(frame.dtypes == "object")).size:
        return frame
    frame = frame.copy(deep=False)
    for position in objects.tolist():
        frame.isetitem(position, _as_text_if_it_is(frame.iloc[:, position]))
    return frame


def _as_text_if_it_is(column: pd.Series) -> pd.Series:
    if column.dtype == object and pd.api.types.infer_dtype(column) == "string" and column.notna().any():
        with suppress(UnicodeError):  # a lone surrogate
            return column.astype(TEXT)
    return column
