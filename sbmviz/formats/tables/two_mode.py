"""Whether the two ends of the edges are one set of nodes, or two kinds of node."""

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft, count_repeats, two_mode_draft
from sbmviz.formats.questions import Interpretation, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.values import titles
from sbmviz.network.dtypes import TEXT
from sbmviz.text.words import counted, quoted

_FEWEST_ROWS = 8


def find_modes(draft: Draft, sides: tuple[str, str], reading: Reading, stated: bool | None) -> Draft:
    """`draft` takes equal names for one node, and has -1 for a missing end. `sides` are the titles of the ends."""
    paired = bool(titles.endpoint_pairs(sides)) and sides != titles.UNTITLED
    if stated is None and mark_sides(draft, sides, reading, sure=titles.are_unlike(*sides) and not paired):
        return draft
    if stated is None:
        stated = not paired and draft.names.dtype.kind == "i" and _are_numbered_separately(draft, sides, reading)
    if not stated:
        return draft
    # Ids ascend, and other names come as they appear.
    kept = [pd.factorize(side[side >= 0], sort=draft.names.dtype.kind == "i")[1] for side in draft.edges.T]
    rows, columns = (pd.Index(nodes).get_indexer(side) for nodes, side in zip(kept, draft.edges.T, strict=True))
    two = two_mode_draft(rows, columns, draft.names[kept[0]], draft.names[kept[1]], sides, reading)
    two.edges[draft.edges < 0] = -1
    return two


def mark_sides(draft: Draft, sides: tuple[str, str], reading: Reading, *, sure: bool) -> bool:
    """Give the nodes their `side` if the two ends share no name. In a short list that may be chance, unless `sure`."""
    # The top of a long list nearly always shows that they share some.
    if reading.two_mode is False or (np.intersect1d(*draft.edges[:20_000].T) >= 0).any():
        return False
    first, second = _counts(draft)
    sizes = np.count_nonzero(first), np.count_nonzero(second)
    if (first * second).any() or min(sizes) < 2 or not (sure or len(draft.edges) >= _FEWEST_ROWS):
        return False
    draft.attributes = pd.DataFrame({"side": pd.array(sides, dtype=TEXT).take((second > 0).astype(int))})
    reading.note(f"Two-mode network: {sizes[0]:,} {sides[0]!r} nodes and {sizes[1]:,} {sides[1]!r} nodes.")
    return True


def _counts(draft: Draft) -> list[np.ndarray]:
    return [np.bincount(side + 1, minlength=len(draft.names) + 1)[1:] for side in draft.edges.T]


def _are_numbered_separately(draft: Draft, sides: tuple[str, str], reading: Reading) -> bool:
    """Whether two columns of ids are numbered separately, and so hold two kinds of node."""
    first, second = _counts(draft)
    if any(map(titles.is_relative, sides)) or not (first * second).any():
        return False
    kinds, unlike = titles.are_two_kinds(*sides), titles.are_unlike(*sides)
    source, target = draft.edges.T
    loops, chance = np.count_nonzero(source == target), float(first @ second) / len(source)
    # Each kind of node is numbered up to an end of its own, and then equal ids meet as often as by chance.
    short, long = sorted((draft.names[count > 0] for count in (first, second)), key=lambda ids: ids[-1])
    whole = all(ids[0] == short[0] in (0, 1) and len(ids) >= 0.9 * (ids[-1] - ids[0] + 1) for ids in (short, long))
    looped = loops >= max(1 if unlike else 3, chance / 3)
    beyond = np.count_nonzero(long > short[-1]) >= max(2, 0.15 * len(long))
    if not kinds and not (beyond and ((whole or looped) if unlike else (whole and looped and len(source) >= 20))):
        return False
    # By chance, the pairs that appear in both orders number about half the square of the self-loops.
    mutual = count_repeats(draft.edges[(draft.edges >= 0).all(axis=1)])[1] >= max(3, 2 * chance**2)
    one_order = len(source) >= 6 and ((source < target).all() or (source > target).all())
    one_set = mutual or one_order or (chance >= 3 and loops <= chance / 10)
    if one_set and not kinds:
        return False
    if not one_set and (kinds or (unlike and looped)):
        reading.note("Took the two columns for two kinds of node, as their titles name different things.")
        return True
    node, (one, other) = draft.names[(first * second).argmax()], map(quoted, reading.endpoints)
    two = f"{np.count_nonzero(first):,} of {one} and {np.count_nonzero(second):,} of {other}"
    choices = [Interpretation("Two kinds of node", {"two_mode": True}, two)]
    choices.append(Interpretation("One kind of node", {"two_mode": False}, counted(len(draft.names), "node")))
    raise UnclearFileError(f"Is {node} in {one} the same node as in {other}?", choices)
