"""Everything that can be taken away from a run, and the making of each file."""

import io
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np

from sbmviz import export
from sbmviz.inference.chain import Chain
from sbmviz.live.background.jobs import Job
from sbmviz.live.drawing.layouts import layout_of
from sbmviz.live.intake.origins import file_stem
from sbmviz.live.running.snapshot import Snapshot
from sbmviz.network import Network
from sbmviz.storage.spreadsheets import for_spreadsheet
from sbmviz.storage.targets import FIGURE_FORMATS, GRAPH_FORMATS

FORMAT_TITLES = {"xlsx": "Excel", "graphml": "GraphML", "sbm": ".sbm", "py": "Python"}
_TABLE, _PICTURE = ("csv", "xlsx"), FIGURE_FORMATS


class Offer(NamedTuple):
    section: str
    title: str
    about: str
    formats: tuple[str, ...]


OFFERS = {
    "nodes": Offer("Tables", "Node table", "Each node's name, group at every level, and attributes.", _TABLE),
    "groups": Offer("Tables", "Group table", "Each group's size, members and neighbours.", _TABLE),
    "blocks": Offer("Tables", "Block matrix", "The number of edges between each pair of groups.", _TABLE),
    "report": Offer("To share", "Report", "One page with the figures, groups, settings and code.", ("html",)),
    "graph": Offer("To share", "Graph file", "With groups and positions, for Gephi and Cytoscape.", GRAPH_FORMATS),
    "network": Offer("Figures", "Network picture", "Coloured by group, as on screen.", _PICTURE),
    "matrix": Offer("Figures", "Matrix picture", "The block matrix, with similar groups adjacent.", _PICTURE),
    "hierarchy": Offer("Figures", "Hierarchy", "Nodes on a circle, with the edges bundled.", _PICTURE),
    "groups-graph": Offer("Figures", "Graph of the groups", "A disc for each group, and their links.", _PICTURE),
    "adjacency": Offer("Figures", "Adjacency matrix", "Every edge, with the nodes sorted by group.", _PICTURE),
    "sizes": Offer("Figures", "Group sizes", "The number of nodes in each group.", _PICTURE),
    "curve": Offer("Figures", "Search curve", "The lowest entropy found for each number of groups.", _PICTURE),
    "trace": Offer("Figures", "Traces", "Entropy and effective groups, sweep by sweep.", _PICTURE),
    "fit": Offer("To go on later", "Saved fit", "The network and its best groups. Upload it under Data.", ("sbm",)),
    "chain": Offer("To go on later", "Saved chain", "The chain with its random state: it goes on exactly.", ("sbm",)),
}
# Those of overlapping groups and of groups in time, whose tabs have no room for sentences.
SEVERAL_OFFERS = {
    name: Offer("Download", title, "", formats)
    for name, title, formats in (
        ("nodes", "Nodes", _TABLE),
        ("groups", "Groups", _TABLE),
        ("edges", "Edges", _TABLE),
        ("flow", "Flow", _PICTURE),
        ("network", "Network", _PICTURE),
        ("graph", "Graph file", GRAPH_FORMATS),
        ("report", "Report", ("html",)),
        ("fit", "Saved fit", ("sbm",)),
    )
}
_TABLE_WRITERS: dict[str, Callable[..., None]] = {
    "nodes": export.write_nodes,
    "groups": export.write_groups,
    "edges": export.write_edges,
    "blocks": export.write_block_matrix,
}


class Goods(NamedTuple):
    """What the files are made from. `call` runs a function of the chains between two slices of their work."""

    result: Any
    code: str
    colours: list[str] | None = None
    level: int | None = None
    snapshot: int = 0
    chain: int = 0
    call: Callable[[Callable[[list[Chain]], Any]], Future] | None = None


def available(snapshot: Snapshot) -> tuple[str, ...]:
    if snapshot.best is None:
        return ()
    sampling = snapshot.phase == "sampling"
    possible = {
        name: _figure(name) in export.figures_for(snapshot.best)
        for name, offer in OFFERS.items()
        if offer.formats == _PICTURE
    }
    possible |= {"chain": sampling, "trace": sampling and snapshot.sweeps > 1}
    return tuple(name for name in OFFERS if possible.get(name, True))


def file_name(network: Network, name: str, format: str) -> str:
    return f"{file_stem(network)}-{name}.{format}"


def make_file(name: str, format: str, goods: Goods, job: Job) -> bytes:
    result, buffer = goods.result, io.BytesIO()
    level = {} if goods.level is None else {"level": min(goods.level, len(result.levels) - 1)}
    style: dict[str, Any] = {"colours": goods.colours, **level}
    if name in ("graph", "report", "network"):
        style["positions"] = _positions(result.network, job)
    if name in ("report", "trace"):
        style["trace"] = _of_chain(goods, lambda chain: chain.trace)
    if name in _TABLE_WRITERS:
        _TABLE_WRITERS[name](result, buffer, format=format, **(level if name in ("groups", "blocks") else {}))
    elif name == "graph":
        export.write_graph(result, buffer, format=format, positions=style["positions"], colours=goods.colours)
    elif name == "report":
        export.write_report(result, buffer, code=goods.code, **style)
    elif name == "fit":
        result.save(buffer)
    elif name == "chain":
        _of_chain(goods, lambda chain: chain.save(buffer))
        if not buffer.tell():
            raise ValueError("The run was reset, so there is no chain to save. Press Run first.")
    else:
        export.write_figure(result, buffer, figure=_figure(name), format=format, snapshot=goods.snapshot, **style)
    return for_spreadsheet(buffer.getvalue(), format)


def _figure(name: str) -> str:
    return name.removesuffix("-graph")


def _of_chain(goods: Goods, function: Callable[[Chain], Any]) -> Any:
    """The function's value for the chain on show, or None if the run has no chain on this network by now."""

    def ask(chains: list[Chain]) -> Any:
        there = goods.chain < len(chains) and chains[goods.chain].network is goods.result.network
        return function(chains[goods.chain]) if there else None

    return goods.call(ask).result() if goods.call else None


def _positions(network: Network, job: Job) -> np.ndarray | None:
    """The layout of the screen, once it is finished."""
    while (layout := layout_of(network)).fraction < 1:
        job.progress(layout.fraction, "laying out the network")
        job.wait(0.1)
    job.progress()
    return layout.positions
