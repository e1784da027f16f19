"""Every kind of move, each declared once.

The move NAME is the routine `NAME_move(level, work)` in the file `NAME.py`. Its code in the kernels is its position
here, and saved chains list their counts in this order, so a new move goes last.
"""

from collections.abc import Mapping
from functools import partial
from typing import Annotated, NamedTuple, TypedDict, get_args


class Move(NamedTuple):
    title: str
    help: str
    changes_count: bool = False  # it always changes B, and so is idle when B is fixed
    divides: bool = False  # what it proposes is a new division of one or two groups
    propensity: float = 1.0  # 0 for a move that is not one of the paper's four
    per_node: bool = False  # its propensity is shown in multiples of N, and scaled to the items of an upper level
    nested_only: bool = False
    decades: tuple[int, int] = (-2, 2)  # the powers of ten between which propensities are useful


# The moves beyond the paper's four are off by default, and most of them are counted per node.
_further = partial(Move, propensity=0.0, per_node=True, decades=(-3, 1))


class Propensities(TypedDict, total=False):
    """The moves, written as keys so that an editor can offer and check their names."""

    single: Annotated[
        float, Move("Single node", "How often one node is moved, in multiples of N.", per_node=True, decades=(-3, 1))
    ]
    merge: Annotated[float, Move("Merge", "How often two groups are joined.", changes_count=True, decades=(-2, 3))]
    split: Annotated[float, Move("Split", "How often a group is cut in two.", changes_count=True, divides=True)]
    merge_split: Annotated[float, Move("Merge-split", "How often two groups are joined and cut anew.", divides=True)]
    clump: Annotated[float, _further("Clump", "How often a clique or a branch is moved as a whole, in multiples of N.")]
    lookalike: Annotated[
        float,
        _further("Look-alike", "How often a node is offered the group of one with like neighbours, in multiples of N."),
    ]
    cousins: Annotated[
        float,
        Move(
            "Cousins",
            "How often groups with different parents are joined, or cut apart.",
            changes_count=True,
            propensity=0.0,
            nested_only=True,
        ),
    ]
    riolo: Annotated[float, _further("Riolo", "How often a random group gives a node to another, in multiples of N.")]


MOVES: dict[str, Move] = {name: get_args(hint)[1] for name, hint in Propensities.__annotations__.items()}
# The single-node move comes first. The sweep treats it separately, as it gives each node a turn.
SINGLE = next(iter(MOVES))
PAPER_MOVES = [name for name, move in MOVES.items() if move.propensity]
SINGLE_MOVES_ONLY = dict.fromkeys(PAPER_MOVES[1:], 0.0)
# What a move's routine returns.
ACCEPTED, REJECTED, NO_CHANGE, GROUPS_FIXED, OTHER_PARENT, NO_PARTNER, TOO_SMALL, FORBIDDEN = range(8)
NO_COUSIN, TOO_LARGE, TOO_SLIGHT = range(8, 11)
OUTCOMES = {
    ACCEPTED: "Accepted.",
    REJECTED: "Rejected.",
    NO_CHANGE: "The proposal leaves the groups as they are.",
    GROUPS_FIXED: "The move would change the number of groups, which is fixed.",
    OTHER_PARENT: "The two groups have different parents in the hierarchy.",
    NO_PARTNER: "No second group was found.",
    TOO_SMALL: "A group of one node cannot be split.",
    FORBIDDEN: "The move would mix types or break a pin.",
    NO_COUSIN: "The move needs groups with different parents, and a group that leaves one must have a sibling.",
    TOO_LARGE: "The clump grew too large, and was given up.",
    TOO_SLIGHT: "The proposal changes so few nodes that it is left to the moves of one node.",
}


def unit(name: str, n_nodes: int) -> int:
    """What a move's propensity is shown in multiples of."""
    return max(n_nodes, 1) if MOVES[name].per_node else 1


def default_propensities(n_nodes: int) -> dict[str, float]:
    """The mix of Peixoto 2020: about one of each group move for every N single-node moves."""
    return {name: MOVES[name].propensity * unit(name, n_nodes) for name in PAPER_MOVES}


def in_use(*tables: Mapping[str, float]) -> list[str]:
    """The paper's four moves, and any other that is above 0 in one of the tables."""
    return [name for name in MOVES if name in PAPER_MOVES or any(table.get(name) for table in tables)]
