"""Cytoscape's simple interaction format: a node, a kind of interaction, and any number of other nodes."""

import numpy as np
import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import note_layers
from sbmviz.formats.reading import Reading
from sbmviz.formats.tables.splitter import SPACES, Splitter
from sbmviz.formats.values import titles
from sbmviz.formats.values.numbering import number_nodes
from sbmviz.network.dtypes import TEXT


def read_sif(data: bytes, reading: Reading) -> Draft:
    names: list[str] = []
    pairs: list[tuple[int, int]] = []
    kinds: list[str] = []
    # Names may hold spaces only in a file that uses tabs.
    for line, cells in Splitter(data, "\t" if b"\t" in data else SPACES).rows():
        cells = [cell for cell in cells if cell]
        if not names and len(cells) == 3 and (0, 2) in titles.endpoint_pairs(cells, weak=False):
            reading.note(f"Skipped the header on line {line}.")
            continue
        if len(cells) == 2:
            raise ValueError(f"Line {line} has two cells, but SIF needs a node, a kind of interaction and a node.")
        pairs += [(len(names), len(names) + 1 + other) for other in range(len(cells) - 2)]
        names += [cells[0], *cells[2:]]
        kinds += cells[1:2] * (len(cells) - 2)
    if not names:
        raise ValueError("The file holds only comments. Export it again.")
    note_layers(list(dict.fromkeys(kinds)), "kinds", "interaction", reading)
    codes, distinct = number_nodes(pd.Series(names, dtype=TEXT))
    edges = codes[np.array(pairs, dtype=np.intp).reshape(-1, 2), 0]
    return Draft(edges, distinct, values={"interaction": pd.Series(kinds, dtype=TEXT)}, untyped=True)
