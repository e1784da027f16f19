"""The single route from any source to a Network, for the API, the command line and uploads."""

import io
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from sbmviz.formats.cleaning.edges import clean_edges
from sbmviz.formats.cleaning.similar_names import merge_similar_names
from sbmviz.formats.draft import Draft
from sbmviz.formats.files import read_file, read_node_file
from sbmviz.formats.parsers.python_objects import frame_table, read_object
from sbmviz.formats.reading import Reading
from sbmviz.formats.recognition import recognise
from sbmviz.formats.tables.node_table import add_nodes
from sbmviz.formats.tables.table import Table
from sbmviz.formats.unpacking.archives import File, read_path, unpack
from sbmviz.formats.values import titles
from sbmviz.network import Network
from sbmviz.options import ReadingOptions, checked, spelled_out
from sbmviz.options.checks import warn_caller
from sbmviz.typing import NetworkLike


@spelled_out
def read_network(source: "NetworkLike", *, name: str = "", **options: Unpack[ReadingOptions]) -> Network:
    """Read a network from a file or from another library's object.

    The format is recognised from the content. An option that is left out is decided from the source, and the
    network's `notes` say what was decided. A guess that could be wrong is also a warning.

    Parameters
    ----------
    source : NetworkLike
        A path, bytes, an open file, a DataFrame, a list of pairs, a numpy or scipy matrix, a networkx or igraph
        graph, or a `Network`.
    name : str, optional
        The file name that goes with bytes.
    **options
        The keys of `ReadingOptions`, such as `directed`, `weights` and `columns`.

    Returns
    -------
    Network
        With its nodes' names and attributes.

    Examples
    --------
    >>> import sbmviz
    >>> sbmviz.read_network(b"from,to,calls\\nAna,Bo,2\\nBo,Cy,1\\n", directed=True, weights="calls").summary
    '3 nodes, 3 directed edges'
    """
    network = read_source(source, name, reading := Reading(**checked(ReadingOptions, options)))
    for doubt in reading.doubts:
        warn_caller(doubt)
    return network


def as_network(source: NetworkLike) -> Network:
    """A Network as it is, and anything else as ``read_network`` reads it."""
    return source if isinstance(source, Network) else read_network(source)


def read_source(source: Any, name: str, reading: Reading) -> Network:
    beside: File | Table | None = None
    if isinstance(source, Network):
        name = name or source.title
        reading.notes += source.notes
    if (opened := _opened(source, name, reading)) is None:
        draft = read_object(source, reading)
    else:
        name = name or opened[0].name
        file, packed = unpack(opened[0], reading)
        draft, sheet = read_file(file, reading)
        beside = sheet or packed or opened[1]
    if reading.nodes is not None or beside is not None:
        _add_node_table(draft, beside if reading.nodes is None else reading.nodes, reading)
    merge_similar_names(draft, reading)
    settled = clean_edges(draft, reading)
    network = Network.from_edges(
        settled.edges,
        directed=settled.directed,
        names=draft.names,
        attributes=draft.attributes,
        edge_attributes=settled.table,
        notes=reading.notes,
        title=name,
    )
    if reading.simplify:
        network = network.simplified()
    if reading.largest_component:
        network = network.largest_component()
    earlier = source.recognised if isinstance(source, Network) else None
    return replace(network, recognised=recognise(network, settled, draft.incidental, reading, earlier))


def _opened(source: Any, name: str, reading: Reading) -> tuple[File, File | None] | None:
    """The bytes of a source that is a file of some kind."""
    if isinstance(source, str | os.PathLike):
        if "://" in str(source):
            raise ValueError(f"{source} is a web address. Download the file, and give its path.")
        return read_path(Path(source).expanduser(), reading)
    if isinstance(source, io.IOBase) or callable(getattr(type(source), "read", None)):
        name = name or Path(str(getattr(source, "name", ""))).name
        source = source.read()
        source = source.encode() if isinstance(source, str) else source
    return (File(name, bytes(source)), None) if isinstance(source, bytes | bytearray | memoryview) else None


def _add_node_table(draft: Draft, nodes: Any, reading: Reading) -> None:
    if isinstance(nodes, pd.DataFrame):
        # An index of plain numbers is the key only if no column claims to be.
        claimed = any(titles.NODE_KEYS.intersection(titles.words(str(title))) for title in nodes.columns)
        keyed = nodes.index.name is not None or nodes.index.dtype.kind not in "iu"
        by_number = not keyed and not claimed and draft.names.dtype.kind == "i" and nodes.index.isin(draft.names).all()
        add_nodes(draft, frame_table(nodes, with_index=keyed or by_number), reading, typed=True)
        return
    if not isinstance(nodes, Table):
        own = Reading()
        opened = (nodes, None) if isinstance(nodes, File) else _opened(nodes, "", own)
        if opened is None:
            raise ValueError(f"nodes must be a path, bytes or a DataFrame, not a {type(nodes).__name__}.")
        try:
            nodes = read_node_file(unpack(opened[0], own)[0], reading)
        except ValueError as error:
            raise ValueError(f"In the node table: {error}") from error
    add_nodes(draft, nodes, reading, typed=False)
