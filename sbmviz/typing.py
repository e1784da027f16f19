"""Names for the kinds of argument that the public functions take."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, Protocol, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import sparray, spmatrix

from sbmviz.network import Network
from sbmviz.network.matching import Labelled


class GraphObject(Protocol):
    """A networkx or igraph graph."""

    def is_directed(self) -> bool: ...


class ExecutorLike(Protocol):
    """A `concurrent.futures` executor or a Dask client."""

    def submit(self, *args: Any, **keywords: Any) -> Any: ...


TableLike: TypeAlias = str | os.PathLike[str] | bytes | IO[Any] | pd.DataFrame
NetworkLike: TypeAlias = Network | TableLike | GraphObject | np.ndarray | sparray | spmatrix | Sequence[Sequence[Any]]
# One label for each node, by name or by position; a list or a table of levels; or an earlier result.
Labels: TypeAlias = Sequence[Any] | Mapping[Any, Any] | np.ndarray | pd.Series | pd.DataFrame | Labelled
Start: TypeAlias = str | Labels
Positions: TypeAlias = ArrayLike | Mapping[Any, Any]
Pins: TypeAlias = str | Mapping[Any, Any] | pd.Series | Labelled
Schedule: TypeAlias = str | Sequence[float] | np.ndarray
Colours: TypeAlias = Sequence[str] | np.ndarray
ProgressCallback: TypeAlias = Callable[[float, str], object]
