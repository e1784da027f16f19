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
from sbmviz.results.base import Result
from sbmviz.storage.spreadsheets import for_spreadsheet, write_table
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


class Materials(NamedTuple):
    """What the files are made from. `call` runs a function of the chains between two slices of their work."""

    result: Result
    code: str
    colours: list[str] | None = None
    level: int | None = None
    snapshot: int = 0
    chain: int = 0
    call: Callable[[Callable[[list[Chain]], Any]], Future] | None = None


def offers_for(result: Result) -> dict[str, Offer]:
    """Those of a task's own tab, which has no room for sentences."""
    files: list[tuple[str, str, tuple[str, ...]]] = []
    files += [(name, table.title, _TABLE) for name, table in result.tables().items()]
    files += [(name, figure.title, _PICTURE) for name, figure in result.figures().items()]
    files += [(name, OFFERS[name].title, OFFERS[name].formats) for name in ("graph", "report", "fit")]
    return {name: Offer("Download", title, "", formats) for name, title, formats in files}


def available(snapshot: Snapshot) -> tuple[str, ...]:
    if snapshot.best is None:
        return ()
    sampling = snapshot.phase == "sampling"
    figures = export.figures_for(snapshot.best)
    possible = {name: _figure(name) in figures for name, offer in OFFERS.items() if offer.formats == _PICTURE}
    possible |= {"chain": sampling, "trace": sampling and snapshot.sweeps > 1}
    return tuple(name for name in OFFERS if possible.get(name, True))


def file_name(network: Network, name: str, format: str) -> str:
    return f"{file_stem(network)}-{name}.{format}"


def make_file(name: str, format: str, materials: Materials, job: Job) -> bytes:
    result, buffer = materials.result, io.BytesIO()
    level = {} if materials.level is None else {"level": min(materials.level, len(result.levels) - 1)}
    style: dict[str, Any] = {"colours": materials.colours, **level}
    if name in ("graph", "report", "network"):
        style["positions"] = _positions(result.network, job)
    if name in ("report", "trace"):
        style["trace"] = _of_chain(materials, lambda chain: chain.trace)
    if format in _TABLE:
        write_table(result.tables(**level)[name].make(), buffer, format)
    elif name == "graph":
        export.write_graph(result, buffer, format=format, positions=style["positions"], colours=materials.colours)
    elif name == "report":
        export.write_report(result, buffer, code=materials.code, **style)
    elif name == "fit":
        result.save(buffer)
    elif name == "chain":
        _of_chain(materials, lambda chain: chain.save(buffer))
        if not buffer.tell():
            raise ValueError("The run was reset, so there is no chain to save. Press Run first.")
    else:
        export.write_figure(result, buffer, figure=_figure(name), format=format, snapshot=materials.snapshot, **style)
    return for_spreadsheet(buffer.getvalue(), format)


def _figure(name: str) -> str:
    return name.removesuffix("-graph")


def _of_chain(materials: Materials, function: Callable[[Chain], Any]) -> Any:
    """The function's value for the chain on show, or None if the run has no chain on this network by now."""

    def ask(chains: list[Chain]) -> Any:
        there = materials.chain < len(chains) and chains[materials.chain].network is materials.result.network
        return function(chains[materials.chain]) if there else None

    return materials.call(ask).result() if materials.call else None


def _positions(network: Network, job: Job) -> np.ndarray | None:
    """The layout of the screen, once it is finished."""
    while (layout := layout_of(network)).fraction < 1:
        job.progress(layout.fraction, "laying out the network")
        job.wait(0.1)
    job.progress()
    return layout.positions
