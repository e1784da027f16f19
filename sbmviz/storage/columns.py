"""Names and attribute columns as JSON, so that a saved file keeps their types without pickle."""

import datetime
from collections.abc import Callable
from decimal import Decimal
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd

from sbmviz.network.dtypes import TEXT

# Subclasses come before their parents.
_AS_TEXT: dict[str, tuple[type, Callable[[str], Any]]] = {
    "timestamp": (pd.Timestamp, pd.Timestamp),
    "timedelta": (pd.Timedelta, pd.Timedelta),
    "datetime": (datetime.datetime, datetime.datetime.fromisoformat),
    "date": (datetime.date, datetime.date.fromisoformat),
    "decimal": (Decimal, Decimal),
    "complex": (complex, complex),
    "uuid": (UUID, UUID),
}
_CONTAINERS: dict[str, type] = {"tuple": tuple, "list": list, "set": set, "frozenset": frozenset}


def encode_column(column: pd.Series) -> dict[str, Any]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = encode_column(column.cat.categories.to_series())
        return {"categories": categories, "ordered": bool(column.cat.ordered), "codes": column.cat.codes.tolist()}
    return {
        "dtype": "str" if column.dtype == TEXT else str(column.dtype),
        "values": [_encode(value) for value in column.tolist()],
    }


def decode_column(stored: dict[str, Any]) -> pd.Series:
    if "categories" in stored:
        categories = pd.Index(decode_column(stored["categories"]))
        return pd.Series(pd.Categorical.from_codes(stored["codes"], categories, ordered=stored["ordered"]))
    return as_dtype(pd.Series([_decode(value) for value in stored["values"]], dtype=object), stored["dtype"])


def as_dtype(values: pd.Series, dtype: str) -> pd.Series:
    try:
        return values.astype(TEXT if dtype == "str" else dtype)
    except (TypeError, ValueError, NotImplementedError):
        # An extension type that this installation lacks: the values are still whole.
        return values


def _encode(value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, bytes):
        return {"bytes": value.hex()}
    if isinstance(value, dict):
        return {"dict": [[_encode(key), _encode(item)] for key, item in value.items()]}
    for tag, container in _CONTAINERS.items():
        if isinstance(value, container):
            return {tag: [_encode(item) for item in value]}  # type: ignore[attr-defined]
    for tag, (kind, _) in _AS_TEXT.items():
        if isinstance(value, kind):
            return {tag: str(value)}
    return str(value)


def _decode(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    ((tag, content),) = value.items()
    if tag == "bytes":
        return bytes.fromhex(content)
    if tag == "dict":
        return {_decode(key): _decode(item) for key, item in content}
    if tag in _CONTAINERS:
        return _CONTAINERS[tag](map(_decode, content))
    return _AS_TEXT[tag][1](content)
