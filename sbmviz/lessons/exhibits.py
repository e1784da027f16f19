"""The things that a frame can show. Colours are numbers in the palette of groups, and -1 is grey."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sbmviz.network import Network

GREY = -1
Key = Sequence[tuple[int, str]]


class Spotlight(NamedTuple):
    """What stands out in a picture: nodes that stay bright, edges, named nodes, and (x, y, radius) circles."""

    nodes: np.ndarray | None = None
    edges: Any = ()
    tags: Sequence[tuple[int, str]] = ()
    circles: Sequence[tuple[float, float, float]] = ()


NO_SPOTLIGHT = Spotlight()


@dataclass(frozen=True, eq=False)
class Picture:
    """A network at positions that span [-1, 1] in their longer direction. Without `groups` its nodes are grey."""

    title: str
    network: Network
    positions: np.ndarray
    groups: np.ndarray | None
    caption: str = ""
    key: Key = ()
    spotlight: Spotlight = NO_SPOTLIGHT
    with_edges: bool = True


class Line(NamedTuple):
    name: str
    x: Any
    y: Any
    colour: int
    dots: bool = False


@dataclass(frozen=True, eq=False)
class Chart:
    """`rules` are named places on the x axis, and `ring` is a point to single out."""

    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    rules: Sequence[tuple[float, str]] = ()
    ring: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Adjacency:
    """A dot for each edge, in the row of one end and the column of the other."""

    title: str
    network: Network
    groups: np.ndarray
    caption: str


@dataclass(frozen=True, eq=False)
class Matrix:
    """Whole numbers for pairs of `groups`, with `changes` beside them and the `lit` cells outlined.

    One that can be edited holds percentages, and `edit` takes the row, the column and the new value.
    """

    title: str
    groups: np.ndarray
    values: np.ndarray
    caption: str
    changes: np.ndarray | None = None
    lit: np.ndarray | None = None
    edit: Callable[[int, int, int], None] | None = None


@dataclass(frozen=True, eq=False)
class Ledger:
    """Named steps with their results. Those after `current` are still to come, and have none."""

    title: str
    steps: Sequence[tuple[str, str]]
    current: int


Exhibit = Picture | Chart | Adjacency | Matrix | Ledger
