"""Every kind of move, each declared once.

The move NAME is the routine `NAME_move(level, work)` in the file `NAME.py`. Its code in the kernels is its position
here, and saved chains list their counts in this order, so a new move goes last.
"""

from typing import Annotated, NamedTuple, TypedDict, get_args


class Move(NamedTuple):
    title: str
    help: str
    changes_count: bool = False  # it always changes B, and so is idle when B is fixed
    divides: bool = False  # what it proposes is a new division of one or two groups
    propensity: float = 1.0
    decades: tuple[int, int] = (-2, 2)  # the powers of ten between which propensities are useful


class Propensities(TypedDict, total=False):
    """The moves, written as keys so that an editor can offer and check their names."""

    single: Annotated[float, Move("Single node", "How often one node is moved, in multiples of N.", decades=(-3, 1))]
    merge: Annotated[float, Move("Merge", "How often two groups are joined.", changes_count=True)]
    split: Annotated[float, Move("Split", "How often a group is cut in two.", changes_count=True, divides=True)]
    merge_split: Annotated[float, Move("Merge-split", "How often two groups are joined and cut anew.", divides=True)]


MOVES: dict[str, Move] = {name: get_args(hint)[1] for name, hint in Propensities.__annotations__.items()}
# The single-node move comes first. The sweep treats it apart, as it gives each node a turn.
SINGLE, *GROUP_MOVES = MOVES
SINGLE_MOVES_ONLY = dict.fromkeys(GROUP_MOVES, 0.0)
# What a move's routine returns.
ACCEPTED, REJECTED, NO_CHANGE, GROUPS_FIXED, OTHER_PARENT, NO_PARTNER, TOO_SMALL, FORBIDDEN = range(8)
OUTCOMES = {
    ACCEPTED: "Accepted.",
    REJECTED: "Rejected.",
    NO_CHANGE: "The proposal leaves the groups as they are.",
    GROUPS_FIXED: "The move would change the number of groups, which is fixed.",
    OTHER_PARENT: "The two groups have different parents in the hierarchy.",
    NO_PARTNER: "No second group was found.",
    TOO_SMALL: "A group of one node cannot be split.",
    FORBIDDEN: "The move would mix types or break a pin.",
}


def default_propensities(n_nodes: int) -> dict[str, float]:
    """The mix of Peixoto 2020: about one of each group move for every N single-node moves."""
    return {name: move.propensity * (n_nodes if name == SINGLE else 1) for name, move in MOVES.items()}
