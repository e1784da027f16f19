"""Several names in one cell, as the recipients of a message or the authors of a paper are written."""

import re
from collections import Counter
from typing import Any

import numpy as np

from sbmviz.formats.values import titles
from sbmviz.formats.values.cells import is_number

# For each separator, the share of the names that must also appear elsewhere, unless the title implies a list.
_SEPARATORS = {";": 0.2, "|": 0.2, "\n": 0.5, ",": 0.5, " and ": 0.9, " & ": 0.9, " ": 0.9}
_PRINTED_LIST = re.compile(r"""\[\s*(['"\d].*)?\]""", re.DOTALL)
# A comma before initials or "Jr." is part of a name.
_COMMA = r",(?!\s*(?:(?:\w\.[ -]?)+|[JS]r\.?|Inc\.?|Ltd\.?)\s*(?:,|$))"


def split_names(cell: Any, separator: str) -> list[Any]:
    """The names in a text, or the items of a list."""
    if not isinstance(cell, str):
        return list(cell) if isinstance(cell, list | set | np.ndarray) else [cell]
    if printed := _PRINTED_LIST.fullmatch(cell):
        return [name for part in (printed[1] or "").split(separator) if (name := part.strip(" '\""))]
    between = _COMMA if separator == "," else re.escape(separator)
    parts = re.findall(rf'(?s)(?:"[^"]*"|(?!{between}).)+', cell) if '"' in cell else re.split(between, cell)
    return [name for part in parts if (name := part.strip())]


def find_separator(title: str, cells: list[str], others: set[str]) -> str:
    """The separator of the names in a column's cells, or nothing if each is one. `others` are names from elsewhere."""
    distinct, found = [cell[:2000] for cell in dict.fromkeys(cells[:500]) if cell], {}
    if titles.is_weight(title) or (all(map(is_number, distinct)) and not titles.is_list(title)):
        return ""
    if distinct and all(map(_PRINTED_LIST.fullmatch, distinct)):
        return ","
    for mark, needed in _SEPARATORS.items():
        lists = {cell: names for cell in distinct if mark in cell and len(names := split_names(cell, mark)) > 1}
        # What stands whole at the other end of an edge too is one name, as "Serbia and Montenegro" is.
        if not lists or len(others.intersection(lists)) > len(lists) / 2:
            continue
        # A surname stays before its comma, but a member of lists comes first in one, later in another, and alone.
        firsts, later = ({name for names in lists.values() for name in names[at]} for at in (slice(1), slice(1, None)))
        places = Counter([*firsts, *later, *(firsts | later) & {*cells, *others}])
        mixed = sum(count > 1 for count in places.values()) / len(places)
        titled = titles.is_list(title) and (mark not in ", " or len(set(map(len, lists.values()))) > 1 + (mark == " "))
        plain = all("@" in name for name in places) or (mark == " " and all(map(str.isdecimal, places)))
        if (mixed > needed and (needed < 0.9 or len(lists) > 2)) or plain or (titled and (mark != " " or mixed > 0.8)):
            found[mark] = mixed + (mark == ";")
    return max(found, key=found.__getitem__, default="")
