"""DIMACS graphs: a line that states the problem, and then lines whose first letter says what they hold."""

import re

import numpy as np
import pandas as pd

from sbmviz.formats.catalog import FORMATS
from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import skip_preamble
from sbmviz.formats.parsers.common.words import Rows, all_words, check_count, node_numbers, numbers, require
from sbmviz.formats.reading import Reading
from sbmviz.formats.values.columns import typed_attribute, whole_if_possible
from sbmviz.network.dtypes import TEXT
from sbmviz.storage import limits
from sbmviz.text.words import counted

_COMMENT = re.compile(rb"\n[ \t]*+[cC#%][^\n]*+")
_LETTERLESS = re.compile(rb"\n[ \t]*+(?=\d)")
# What a line for a node holds, where that is not its weight.
_OF_NODES = {"max": "terminal", "min": "supply"}
# The parameters and positions of generated graphs.
_SKIPPED = ["d", "v", "x"]


def read_dimacs(data: bytes, reading: Reading) -> Draft:
    head = re.match(FORMATS["dimacs"].signature, data, re.IGNORECASE)
    if not head or max(len(head[3]), len(head[4])) > 18:
        raise ValueError("A DIMACS file needs a line such as 'p edge 5 7', with its numbers of nodes and edges.")
    line = skip_preamble(data, head.start("head"), rb"(?:\s++|[cC#%][^\n]*+)*+", reading)
    problem, size, declared = head[2].decode().lower(), int(head[3]), int(head[4])
    limits.check_nodes(size, f"Line {line}")
    body = _COMMENT.sub(b"\n", data[data.index(b"\n", head.end("head")) :])
    # PACE leaves out the letter.
    rows = Rows.of(all_words(_LETTERLESS.sub(b"\ne ", body), line))
    titles = ["lower", "capacity", "cost"] if problem == "min" else ["weight"]
    letters = rows.column(0).str.lower()
    require(rows.column(0), letters.isin(["e", "a", "n", *_SKIPPED]), "e, a, n or c")
    links = rows.take(is_link := letters.isin(["e", "a"]).to_numpy(bool))
    require(links.column(3 + len(titles)), links.widths <= 3 + len(titles), "the end of the line")
    edges = np.column_stack([node_numbers(links.column(side), size) for side in (1, 2)])
    # Published graphs for colouring count both directions and list one, or the reverse.
    if problem in ("edge", "edges", "col") and declared and (declared == 2 * len(edges) or len(edges) == 2 * declared):
        reading.warn(
            f"Line {line} declares {counted(declared, 'edge')}, but {len(edges):,} are listed. "
            "Some programs count each edge in both directions; otherwise the file is damaged."
        )
    else:
        check_count(declared, len(edges), "edges", line)
    one_way = (letters[is_link] == "a").to_numpy(bool) & (problem != "asn")
    attributes = _nodes(rows.take((letters == "n").to_numpy(bool)), problem, size, reading)
    draft = Draft(edges, np.arange(1, size + 1), one_way, attributes, lines=letters.index[is_link], declared=True)
    for at, title in enumerate(titles, 3):
        # Only the problems on plain graphs may leave a weight out.
        cells = links.column(at) if problem in ("sp", "max", "min", "asn") else links.column(at).fillna("1")
        draft.values[title] = pd.Series(whole_if_possible(numbers(cells)))
    draft.weight, draft.unweighted = "weight" if "weight" in titles else None, bool((links.widths <= 3).all())
    if skipped := int(letters.isin(_SKIPPED).sum()):
        reading.note(f"Skipped {counted(skipped, 'line')} of positions and parameters.")
    return draft


def _nodes(rows: Rows, problem: str, size: int, reading: Reading) -> pd.DataFrame:
    if not len(rows.starts):
        return pd.DataFrame()
    nodes = pd.Index(node_numbers(rows.column(1), size))
    require(rows.column(1), ~nodes.duplicated(), "a node that is not yet described")
    # An assignment problem lists the nodes of its first side, and a supply that is not listed is 0.
    if problem == "asn":
        return pd.DataFrame({"side": pd.Series("first", nodes, TEXT).reindex(range(size), fill_value="second")})
    column = typed_attribute(rows.column(2).set_axis(nodes), reading)
    if problem == "min" and column.dtype.kind in "if":
        column = column.reindex(range(size), fill_value=0)
    elif column.dtype.kind == "i" and len(column) < size:
        column = column.astype("Int64")
    return pd.DataFrame({_OF_NODES.get(problem, "weight"): column.reindex(range(size))})
