"""Columns of millions of rows as plain arrays and a short description, with their types and without pickle."""

from typing import Any

import numpy as np
import pandas as pd

from sbmviz.storage.columns import as_dtype, decode_column, encode_column

Parts = dict[str, np.ndarray]


def pack_column(column: pd.Series) -> tuple[dict[str, Any], Parts]:
    """What goes into JSON, and the arrays that it lists as `parts`."""
    about, parts = _packed(column)
    return about | {"parts": list(parts)}, parts


def unpack_column(about: dict[str, Any], parts: Parts) -> pd.Series:
    if "distinct" in about:
        distinct = decode_column(about["distinct"])
        return distinct.take(parts["codes"]).reset_index(drop=True) if parts else distinct
    if "categories" in about:
        categories = pd.Index(decode_column(about["categories"]))
        return pd.Series(pd.Categorical.from_codes(parts["codes"], categories, ordered=about["ordered"]))
    values = pd.Series(parts["values"], copy=False)
    if "missing" in parts:
        return as_dtype(values, about["dtype"]).mask(parts["missing"])
    return as_dtype(values.dt.tz_localize("UTC"), about["dtype"]) if "dtype" in about else values


def _packed(column: pd.Series) -> tuple[dict[str, Any], Parts]:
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
