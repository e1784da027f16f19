"""Columns with their types and without pickle: as JSON, or as plain arrays if they may have millions of rows."""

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
Parts = dict[str, np.ndarray]


def encode_column(column: pd.Series) -> dict[str, Any]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = encode_column(column.cat.categories.to_series())
        return {"categories": categories, "ordered": bool(column.cat.ordered), "codes": column.cat.codes.tolist()}
    dtype = "str" if column.dtype == TEXT else str(column.dtype)
    return {"dtype": dtype, "values": [_encode(value) for value in column.tolist()]}


def decode_column(stored: dict[str, Any]) -> pd.Series:
    if "categories" in stored:
        categories = pd.Index(decode_column(stored["categories"]))
        return pd.Series(pd.Categorical.from_codes(stored["codes"], categories, ordered=stored["ordered"]))
    return _as_dtype(pd.Series([_decode(value) for value in stored["values"]], dtype=object), stored["dtype"])


def _as_dtype(values: pd.Series, dtype: str) -> pd.Series:
    try:
        return values.astype(TEXT if dtype == "str" else dtype)
    except (TypeError, ValueError, NotImplementedError):
        # An extension type that this installation lacks: the values themselves are intact.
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


def unpack_column(about: dict[str, Any], parts: Parts) -> pd.Series:
    if "distinct" in about:
        distinct = decode_column(about["distinct"])
        return distinct.take(parts["codes"]).reset_index(drop=True) if parts else distinct
    if "categories" in about:
        return decode_column(about | parts)
    values = pd.Series(parts["values"], copy=False)
    if "missing" in parts:
        return _as_dtype(values, about["dtype"]).mask(parts["missing"])
    return _as_dtype(values.dt.tz_localize("UTC"), about["dtype"]) if "dtype" in about else values


def pack_column(column: pd.Series) -> tuple[dict[str, Any], Parts]:
    """A short description for JSON, and the arrays that hold the values."""
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "biufcmM":
        return {}, {"values": column.to_numpy()}
    if isinstance(dtype, pd.CategoricalDtype):
        about = {"categories": encode_column(dtype.categories.to_series()), "ordered": bool(dtype.ordered)}
        return about, {"codes": column.cat.codes.to_numpy()}
    if isinstance(dtype, pd.DatetimeTZDtype):
        return {"dtype": str(dtype)}, {"values": column.dt.tz_convert(None).to_numpy()}
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        values = column.to_numpy(dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0))
        return {"dtype": str(dtype)}, {"values": values, "missing": column.isna().to_numpy()}
    # Among other objects, unlike values can be equal, as 1 and True are, or have no hash.
    if pd.api.types.infer_dtype(column) != "string":
        return {"distinct": encode_column(column)}, {}
    codes = pd.factorize(column, use_na_sentinel=False)[0]
    distinct = column[~pd.Index(codes).duplicated()]
    return {"distinct": encode_column(distinct)}, {"codes": codes.astype(np.min_scalar_type(len(distinct)))}
