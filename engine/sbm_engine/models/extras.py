"""What a run uses beside the bare edges: evidence that adds terms to the entropy, and rules on who may share a group.

Every term is a sum over the cells of one or more sheets. A sheet is a list of edges, each with fixed numbers x and y,
and the cost of a cell depends on its m edges and on their sums X and Y. A covariate is one sheet, of the edges that
have a value. Layers are a sheet each. A node's attribute is a layer too, on a self-loop that only the sheet has.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.partitions import cell_numbers
from sbm_engine.rules import Rules


class Sheet(NamedTuple):
    """A cell costs `by_count[m] + by_sums(m, X, Y, parameter)`. An empty one costs nothing."""

    pairs: np.ndarray
    by_count: np.ndarray
    formula: str = ""  # the file in `likelihoods/` that has the kernels' twin of `by_sums`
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

    For the first guesses of a search, `signals` are numbers on the edges of the first sheet whose means differ between
    cells if the column matters, `classes` are labels for the nodes, and `points` are unit vectors for those of the
    first sheet's self-loops.
    """

    sheets: tuple[Sheet, ...] = ()
    constant: float = 0.0
    signals: tuple[np.ndarray, ...] = ()
    classes: np.ndarray | None = None
    points: np.ndarray | None = None

    def recount(self, labels: np.ndarray, directed: bool) -> float:
        return self.constant + sum(sheet.recount(labels, directed) for sheet in self.sheets)


@dataclass(frozen=True)
class Extras:
    rules: Rules
    terms: tuple[Term, ...] = ()

    @property
    def sheets(self) -> list[Sheet]:
        return [sheet for term in self.terms for sheet in term.sheets]
