"""What a run uses beside the bare edges: data columns that add terms to the entropy, and rules on the groups.

Every column is encoded as one or more edge covariates. A covariate is a list of edges, each with fixed numbers x and y,
and the cost of a cell depends on its m edges and on their sums X and Y. A column of weights is one covariate, on the
edges that have a value. Each layer is an indicator covariate. A node attribute is treated like a layer, on a self-loop
that exists only in that covariate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.partitions import cell_numbers
from sbm_engine.rules import Rules


class Covariate(NamedTuple):
    """A cell costs `by_count[m] + by_sums(m, X, Y, parameter)`. An empty one costs nothing."""

    pairs: np.ndarray
    by_count: np.ndarray
    formula: str = ""  # the file in `likelihoods/` with the compiled `by_sums`
    by_sums: Callable[[Any, Any, Any, float], Any] | None = None
    x: np.ndarray | None = None
    y: np.ndarray | None = None
    parameter: float = 0.0

    def recount(self, labels: np.ndarray, directed: bool) -> float:
        cells = cell_numbers(self.pairs, labels, directed)
        counts = np.bincount(cells)
        total = self.by_count[counts[counts > 0]].sum()
        if self.by_sums is not None:
            x, y = (0 if values is None else np.bincount(cells, values) for values in (self.x, self.y))
            total += self.by_sums(counts, x, y, self.parameter)[counts > 0].sum()
        return float(total)


class Term(NamedTuple):
    """The cost of one column of data, given the groups.

    For the first guesses of a search, `signals` are numbers on the edges of the first covariate whose means differ
    between cells if the column matters, `classes` are labels for the nodes, and `points` are unit vectors for those of
    the first covariate's self-loops.
    """

    covariates: tuple[Covariate, ...] = ()
    constant: float = 0.0
    signals: tuple[np.ndarray, ...] = ()
    classes: np.ndarray | None = None
    points: np.ndarray | None = None

    def recount(self, labels: np.ndarray, directed: bool) -> float:
        return self.constant + sum(covariate.recount(labels, directed) for covariate in self.covariates)


@dataclass(frozen=True)
class Extras:
    rules: Rules
    terms: tuple[Term, ...] = ()

    @property
    def covariates(self) -> list[Covariate]:
        return [covariate for term in self.terms for covariate in term.covariates]
