"""Keeping a table of edge attributes row for row with edges that are picked, repeated or merged."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

COUNT = "count"


def take_rows(table: pd.DataFrame, rows: np.ndarray) -> pd.DataFrame:
    """The rows at some positions or under a mask, renumbered from 0."""
    return table.iloc[rows].reset_index(drop=True)


def is_numeric(column: pd.Series) -> bool:
    """Whether a column holds real numbers. Truth values do not count."""
    return column.dtype.kind in "iuf"


def comparable(column: pd.Series) -> np.ndarray:
    """Numbers that are equal where the values are. A missing one is NaN or -1."""
    if is_numeric(column) and isinstance(column.dtype, np.dtype):
        return column.to_numpy()
    try:
        return pd.factorize(column)[0]
    except (TypeError, NotImplementedError):
        # Lists and dictionaries have no hash.
        return pd.factorize(column.map(repr))[0]


def summable(table: pd.DataFrame, summed: str | Iterable[str]) -> list[str]:
    """The titles in `summed`, each checked to be that of a numeric column."""
    wanted = list(summed) if isinstance(summed, Iterable) and not isinstance(summed, str) else [summed]
    numeric = [title for title, column in table.items() if is_numeric(column)]
    for title in wanted:
        if title not in numeric:
            choices = f"Choose from {', '.join(map(repr, numeric))}." if numeric else "The network has none."
            raise ValueError(f"summed must name numeric edge columns, and {title!r} is not one. {choices}")
    return list(map(str, wanted))


def merge_rows(
    table: pd.DataFrame, rows: np.ndarray, into: np.ndarray, first: np.ndarray, summed: Iterable[str]
) -> tuple[pd.DataFrame, list[str]]:
    """One row for each of `first`, and the titles of the columns that lost values.

    `rows[i]` merges into `first[into[i]]`, whose values stay, except that those in `summed` add up.
    """
    merged, summed = take_rows(table, first), set(summed)
    for title in summed:
        column = table[title].iloc[rows]
        if column.dtype.kind in "iu":
            # A narrow type would overflow.
            column = column.astype("int64" if isinstance(column.dtype, np.dtype) else "Int64")
        merged[title] = column.groupby(into).sum(min_count=1).array
    kept = first[into]
    others = ((title, comparable(column)) for title, column in table.items() if title not in summed)
    return merged, [title for title, codes in others if not np.array_equal(codes[rows], codes[kept], equal_nan=True)]
