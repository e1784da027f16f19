"""DIMACS graphs: a line that states the problem, and then lines whose first letter says what they hold."""

import re

import numpy as np
import pandas as pd

from sbmviz import limits
from sbmviz.dtypes import TEXT
from sbmviz.formats.catalog import FORMATS
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.counted.numbered import node_numbers, numbers
from sbmviz.formats.parsers.counted.words import all_words, places
from sbmviz.formats.parsers.preamble import skip_preamble
from sbmviz.formats.reading import Reading, quoted
from sbmviz.formats.values.columns import typed_attribute, whole_if_possible
from sbmviz.network import counted

_COMMENT = re.compile(rb"\n[ \t]*+[cC#%][^\n]*+")
_LETTERLESS = re.compile(rb"\n[ \t]*+(?=\d)")
# What a line for a node holds, where that is not its weight.
_OF_NODES = {"max": "terminal", "min": "supply", "asn": "side"}
# The parameters and positions of generated graphs.
_SKIPPED = ["d", "v", "x"]


def read_dimacs(data: bytes, reading: Reading) -> Draft:
    head = re.match(FORMATS["dimacs"].signature, data, re.IGNORECASE)
    if not head or max(len(head[3]), len(head[4])) > 18:
        raise ValueError("A DIMACS file needs a line such as 'p edge 5 7', with its numbers of nodes and edges.")
    line = skip_preamble(data, head.start("head"), rb"(?:\s++|[cC#%][^\n]*+)*+", reading)
    problem, size, declared = head[2].decode().lower(), int(head[3]), int(head[4])
    limits.check_declared(size, line)
    body = _COMMENT.sub(b"\n", data[data.index(b"\n", head.end("head")) :])
    # PACE leaves out the letter.
    words = all_words(_LETTERLESS.sub(b"\ne ", body), line)
    titles = ["lower", "capacity", "cost"] if problem == "min" else ["weight"]
    place = places(words)[0]
    cells = pd.DataFrame({at: words[place == at] for at in range(4 + len(titles))}, index=words.index[place == 0])
    letters = cells[0].str.lower()
    links = cells[letters.isin(["e", "a"])]
    _check(cells, ~letters.isin(["e", "a", "n", *_SKIPPED]), 0, "e, a, n or c")
    _check(links, links[3 + len(titles)].notna(), 3 + len(titles), "the end of the line")
    edges = np.column_stack([node_numbers(links[side], size) for side in (1, 2)])
    _check_count(declared, len(edges), line, problem, reading)
    one_way = (letters[links.index] == "a").to_numpy(bool) & (problem != "asn")
    draft = Draft(
        edges, np.arange(1, size + 1), one_way, _nodes(cells[letters == "n"], problem, size, reading), lines=links.index
    )
    draft.unweighted = bool(links[3].isna().all()) and problem in ("edge", "edges", "col", "tw", "td", "ds", "cep")
    for at, title in enumerate(titles, 3):
        draft.values[title] = pd.Series(
            np.ones(len(edges), int) if draft.unweighted else whole_if_possible(numbers(links[at]))
        )
    draft.weight = "weight" if "weight" in titles else None
    if skipped := int(letters.isin(_SKIPPED).sum()):
        reading.note(f"Skipped {counted(skipped, 'line')} of positions and parameters.")
    return draft


def _check(cells: pd.DataFrame, broken: pd.Series, at: int, wanted: str) -> None:
    if broken.any():
        line = broken.idxmax()
        raise ValueError(f"Line {line} has {quoted(cells[at][line])} where {wanted} belongs.")


def _check_count(declared: int, found: int, line: int, problem: str, reading: Reading) -> None:
    if declared == found:
        return
    counts = f"Line {line} declares {counted(declared, 'edge')}, but {found:,} are listed"
    # Published graphs for colouring count both directions and list one, or the reverse.
    if problem not in ("edge", "edges", "col") or (declared != 2 * found and found != 2 * declared):
        raise ValueError(f"{counts}. {'The file is cut off; copy it again' if found < declared else 'Mend the count'}.")
    reading.note(f"{counts}. Some programs count each edge in both directions; otherwise the file is damaged.")


def _nodes(rows: pd.DataFrame, problem: str, size: int, reading: Reading) -> pd.DataFrame:
    if rows.empty:
        return pd.DataFrame()
    nodes = pd.Index(node_numbers(rows[1], size))
    if nodes.has_duplicates:
        raise ValueError(f"Line {rows.index[nodes.duplicated().argmax()]} describes a node again. Remove it.")
    # An assignment problem lists the nodes of its first side, and a supply that is not listed is 0.
    column = (
        pd.Series("first", nodes, dtype=TEXT) if problem == "asn" else typed_attribute(rows[2].set_axis(nodes), reading)
    )
    if problem == "asn" or (problem == "min" and column.dtype.kind in "if"):
        column = column.reindex(range(size), fill_value="second" if problem == "asn" else 0)
    elif column.dtype.kind == "i" and len(column) < size:
        column = column.astype("Int64")
    return pd.DataFrame({_OF_NODES.get(problem, "weight"): column.reindex(range(size))})
