"""From a column of a network to the numbers or codes that a term takes, with errors that name the cause."""

import difflib
import math
import re
from typing import Any

import numpy as np
import pandas as pd

from sbm_engine.likelihoods.catalog import DEFAULT_DISTRIBUTION, DISTRIBUTIONS, DOMAINS
from sbmviz.network import Network
from sbmviz.text.words import listed, quoted

MOST_CATEGORIES = 1_000
_MOST_QUANTILES = 10
_FEW_VALUES = 20


def column(network: Network, option: str, title: Any, *, of_edges: bool) -> pd.Series:
    edges, nodes = network.edge_attributes, network.attributes
    table, other = (edges, nodes) if of_edges else (nodes, edges)
    what, whose = ("edge column", "nodes") if of_edges else ("node attribute", "edges")
    if not isinstance(title, str):
        raise ValueError(
            f"{option} takes the title of a column in the network's {what}s, not a {type(title).__name__}."
        )
    if title in table:
        return table[title]
    close = difflib.get_close_matches(title.lower(), list(table), n=1)
    hint = f" It belongs to the {whose}." if title in other else f" Did you mean {close[0]!r}?" if close else ""
    choices = f"Choose from {listed(list(table))}." if len(table.columns) else f"This network has no {what}s."
    raise ValueError(f"{option} names {quoted(title)}, which is no {what}.{hint} {choices}")


def is_numeric(values: pd.Series) -> bool:
    if values.dtype == object:
        return pd.api.types.infer_dtype(values) in ("integer", "floating", "mixed-integer-float", "boolean", "decimal")
    return values.dtype.kind in "biuf"


def numbers(network: Network, title: str, option: str = "covariates") -> np.ndarray:
    """An edge column as floats, with NaN where a value is missing."""
    values = column(network, option, title, of_edges=True)
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    if not is_numeric(values) and values.notna().any():
        known = values.dropna()
        odd = known[pd.to_numeric(known.astype(str), errors="coerce").isna()]
        raise ValueError(
            f"{option} needs numbers, but {quoted(title)} holds {quoted((odd if len(odd) else known).iloc[0])}"
            f"{'' if len(odd) else ' as text'}. Mend the column, or model its categories with layers={title!r}."
        )
    return values.to_numpy(float, na_value=np.nan)


def check_domain(title: str, values: np.ndarray, family: str) -> None:
    takes, known = DISTRIBUTIONS[family].takes, values[~np.isnan(values)]
    if not len(known):
        raise ValueError(f"The column {quoted(title)} has no value on any edge, so there is nothing to model.")
    if not (fits := DOMAINS[takes](known)).all():
        raise ValueError(
            f"The family {family} takes {takes}, but {quoted(title)} holds {known[~fits][0]:g}. "
            f"{DEFAULT_DISTRIBUTION} takes any numbers."
        )


def signed_column(network: Network, title: str) -> str | None:
    """The column whose signs a title such as "sign(weight)" stands for."""
    found = isinstance(title, str) and title not in network.edge_attributes and re.fullmatch(r"(?s)sign\((.+)\)", title)
    return found[1] if found else None


def categories(values: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """A code for each value, or -1 where it is missing, and the value of each code."""
    try:
        codes, names = pd.factorize(values, sort=True)
    except TypeError:
        # Values such as lists cannot be hashed, but their text can.
        codes, names = pd.factorize(values.map(str, na_action="ignore"), sort=True)
    return codes.astype(np.int32), names.tolist()


def layer_codes(network: Network, title: str) -> tuple[np.ndarray, list[Any]]:
    if (signed := signed_column(network, title)) is not None:
        signs = pd.Series(np.sign(numbers(network, signed, "layers")))
        return categories(signs.map({-1: "negative", 0: "zero", 1: "positive"}))
    values = column(network, "layers", title, of_edges=True)
    codes, names = categories(values)
    measured = is_numeric(values) and len(names) > _FEW_VALUES and any(name % 1 for name in names)
    if measured or len(names) > MOST_CATEGORIES:
        remedy = f"Use covariates={title!r}, or layers='sign({title})'." if is_numeric(values) else "Join the rarest."
        raise ValueError(f"{quoted(title)} has {len(names):,} different values, too many to be layers. {remedy}")
    return codes, names


def attribute_codes(network: Network, title: str, option: str = "metadata") -> tuple[np.ndarray, int]:
    """A code for each node's value, and the number of quantiles if the values were cut into them, or else 0.

    Whole numbers are codes of categories, such as departments, unless there are too many for that to be likely.
    """
    values = column(network, option, title, of_edges=False)
    codes, names = categories(values)
    known = codes >= 0
    bins = min(max(round(known.sum() ** (1 / 3)), 2), _MOST_QUANTILES)
    if not (is_numeric(values) or values.dtype.kind in "mM"):
        return codes, 0
    whole = values.dtype.kind in "mM" or not any(name % 1 for name in names)
    if len(names) <= (max(_FEW_VALUES, 2 * math.sqrt(known.sum())) if whole else bins):
        return codes, 0
    counts = np.bincount(codes[known])
    quantiles = np.unique(((counts.cumsum() - counts / 2) * bins // known.sum()), return_inverse=True)[1]
    return np.where(known, quantiles[codes], -1), int(quantiles.max()) + 1
