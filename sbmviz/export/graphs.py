"""The network with its groups and positions: GraphML and GEXF for Gephi and Cytoscape, and networkx."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any
from xml.parsers import expat
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd

from sbmviz.export.figures import checked_colours
from sbmviz.formats.parsers.common.records import DEFAULT_ONE, weight_title
from sbmviz.formats.parsers.graphml import TITLE_MARK
from sbmviz.formats.values.cells import to_numbers
from sbmviz.network import Network, distinct_titles
from sbmviz.network.edge_columns import is_numeric
from sbmviz.pictures.parts.positions import node_positions
from sbmviz.results.base import Result
from sbmviz.storage.spreadsheets import NOT_XML
from sbmviz.storage.targets import GRAPH_FORMATS, Target, chosen_format, writing
from sbmviz.typing import Colours, Positions

_ESCAPES = {'"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_TYPES = {"b": "boolean", "i": "long", "u": "long", "f": "double"}
# Gephi would take a column of such a title, in any case, for the look of the nodes.
_GEPHI_TITLES = ("id", "nodelabel", "color", "size", "z", "xpos", "ypos", "zpos")
_BATCH = 100_000
_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'


def to_networkx(result: Result, *, positions: Positions | None = None) -> Any:
    """A networkx graph under the nodes' own names, with `group` and the other columns of the node table.

    Its edges have the network's edge attributes.

    Parameters
    ----------
    result : Result
        Any result.
    positions : array-like, DataFrame or mapping by name, optional
        An x and a y for each node, which become the attribute `pos`.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.to_networkx(result).nodes["Navy"]["group"] in range(10)
    True
    """
    network, table = _network(result), result.to_frame().iloc[:, 1:]
    if positions is not None:
        table = table.assign(pos=list(map(tuple, node_positions(network, positions).tolist())))
    return replace(network, attributes=table).to_networkx()


def write_graph(
    result: Result,
    target: Target,
    *,
    format: str | None = None,
    positions: Positions | None = None,
    colours: Colours | None = None,
) -> None:
    """Write a file for Gephi or Cytoscape, in which each node has its groups, attributes, position and colour.

    Its edges have the network's edge attributes.

    Parameters
    ----------
    result : Result
        Any result.
    target : str, path or binary file
        Where to write. A path is replaced in one step.
    format : str, optional
        "graphml" or "gexf". By default, the path's suffix.
    positions : array-like, DataFrame or mapping by name, optional
        An x and a y for each node. By default, a force-directed layout.
    colours : sequence of str, optional
        One "#rrggbb" for each group.

    Examples
    --------
    >>> import sbmviz
    >>> result = sbmviz.fit(sbmviz.datasets.load("football"), seed=0)
    >>> sbmviz.export.write_graph(result, "football.gexf")
    """
    format = chosen_format(target, format, GRAPH_FORMATS)
    network = _with_real_weights(_network(result))
    points = node_positions(result.network, positions)
    # Gephi draws a node 10 units wide, so the picture grows with the number of nodes.
    points = points * (40 * np.sqrt(network.n_nodes) / (np.abs(points).max(initial=0) or 1))
    hexes = result.node_colours() if colours is None else checked_colours(result, colours)[result.node_groups()]
    rgb = np.frombuffer(bytes.fromhex("".join(hexes).replace("#", "")), np.uint8).reshape(-1, 3)
    look = pd.concat([pd.DataFrame(points.round(2), columns=["x", "y"]), pd.DataFrame(rgb, columns=[*"rgb"])], axis=1)
    names = [_text(name) for name in network.names.tolist()]
    usable = are_tokens(names) if format == "graphml" else all(names)
    ids = names if usable and len(set(names)) == len(names) else [f"n{node}" for node in range(len(names))]
    table = result.to_frame().iloc[:, 1:]
    lines = (_graphml if format == "graphml" else _gexf)(network, ids, names, table, look)
    with writing(target) as stream:
        while batch := list(islice(lines, 10_000)):
            stream.write(("\n".join(batch) + "\n").encode())


def _network(result: Result) -> Network:
    """With each edge's group, if it has one."""
    edges = result.tables().get("edges")
    return result.network if edges is None else replace(result.network, edge_attributes=edges.make().iloc[:, 2:])


def _with_real_weights(network: Network) -> Network:
    """A missing weight is written as NaN, which only real numbers can be."""
    table = network.edge_attributes
    title = weight_title(dict(table.items()))
    if title is None or title.lower() not in DEFAULT_ONE or not table[title].hasnans:
        return network
    return replace(network, edge_attributes=table.assign(**{title: to_numbers(table[title])}))


def _graphml(
    network: Network, ids: list[str], names: list[str], table: pd.DataFrame, look: pd.DataFrame
) -> Iterator[str]:
    # Cytoscape and igraph look for "name"; Gephi looks for "label", and for the position and colour.
    own = ["name", "label", *look.columns]
    tokens = [*own, *as_tokens(table.columns, [*own, *_GEPHI_TITLES])]
    columns = [("string", names), ("string", names), *_columns(look, narrow=True), *_columns(table)]
    keys = [*own, *(f"a{number}" for number in range(table.shape[1]))]
    yield _DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for key, token, title, (kind, _) in zip(keys, tokens, [*own, *table.columns], columns, strict=True):
        yield _key(key, "node", token, title, kind)
    kinds = _edge_types(network.edge_attributes)
    for number, (token, title) in enumerate(zip(as_tokens(kinds), kinds, strict=True)):
        yield _key(f"e{number}", "edge", token, title, kinds[title])
    yield f'<graph edgedefault="{"directed" if network.directed else "undirected"}">'
    for node, *cells in zip(ids, *(cells for _, cells in columns), strict=True):
        data = (f'<data key="{key}">{cell}</data>' for key, cell in zip(keys, cells, strict=True) if cell is not None)
        yield f'<node id="{node}">{"".join(data)}</node>'
    for (source, target), *cells in _edge_rows(network.edges, network.edge_attributes):
        held = "".join(f'<data key="e{key}">{cell}</data>' for key, cell in enumerate(cells) if cell is not None)
        yield f'<edge source="{ids[source]}" target="{ids[target]}"' + (f">{held}</edge>" if held else "/>")
    yield "</graph>\n</graphml>"


def _key(key: str, owner: str, token: str, title: str, kind: str) -> str:
    """The reader takes a changed title back from the description, unless one of our own columns has it."""
    kept = token == title or (owner == "node" and title in ("name", "label", *"xyrgb"))
    rest = "/>" if kept else f"><desc>{TITLE_MARK}{_text(title)}</desc></key>"
    return f'<key id="{key}" for="{owner}" attr.name="{token}" attr.type="{kind}"{rest}'


def _gexf(network: Network, ids: list[str], names: list[str], table: pd.DataFrame, look: pd.DataFrame) -> Iterator[str]:
    columns = _columns(table)
    yield _DECLARATION
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">'
    yield "<meta><creator>sbmviz</creator></meta>"
    yield f'<graph mode="static" defaultedgetype="{"directed" if network.directed else "undirected"}">'
    yield '<attributes class="node" mode="static">'
    titles = distinct_titles(["id", "label", "viz", *table.columns])[3:]
    for number, (title, (kind, _)) in enumerate(zip(titles, columns, strict=True)):
        yield f'<attribute id="{number}" title="{_text(title)}" type="{kind}"/>'
    yield "</attributes>"
    of_edges = network.edge_attributes
    # GEXF has a weight of its own, which cannot be text or missing.
    weighted = "weight" in of_edges and is_numeric(of_edges["weight"]) and not of_edges["weight"].hasnans
    others = of_edges.drop(columns="weight") if weighted else of_edges
    if len(others.columns):
        yield '<attributes class="edge" mode="static">'
        for number, (title, kind) in enumerate(_edge_types(others).items()):
            yield f'<attribute id="e{number}" title="{_text(title)}" type="{kind}"/>'
        yield "</attributes>"
    yield "<nodes>"
    looks = look.itertuples(index=False, name=None)
    for node, name, (x, y, r, g, b), *cells in zip(ids, names, looks, *(cells for _, cells in columns), strict=True):
        values = (f'<attvalue for="{key}" value="{cell}"/>' for key, cell in enumerate(cells) if cell is not None)
        yield (
            f'<node id="{node}" label="{name}"><attvalues>{"".join(values)}</attvalues>'
            f'<viz:color r="{r}" g="{g}" b="{b}" a="1"/><viz:position x="{x}" y="{y}" z="0"/></node>'
        )
    yield "</nodes>\n<edges>"
    rows = _edge_rows(network.edges, of_edges[[*others.columns, "weight"]] if weighted else others)
    for number, ((source, target), *cells) in enumerate(rows):
        weight = f' weight="{cells.pop()}"' if weighted else ""
        held = "".join(f'<attvalue for="e{key}" value="{cell}"/>' for key, cell in enumerate(cells) if cell is not None)
        rest = f"><attvalues>{held}</attvalues></edge>" if held else "/>"
        yield f'<edge id="{number}" source="{ids[source]}" target="{ids[target]}"{weight}{rest}'
    yield "</edges>\n</graph>\n</gexf>"


def _columns(table: pd.DataFrame, narrow: bool = False) -> list[tuple[str, list[Any]]]:
    """Each column's type, and its cells as escaped text or None. Gephi wants its own columns as int and float."""
    columns = []
    for _, column in table.items():
        values = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
        kind = _TYPES.get(values.dtype.kind, "string")
        kind = {"long": "int", "double": "float"}[kind] if narrow else kind
        spell = (lambda value: str(value).lower()) if kind == "boolean" else _text if kind == "string" else _number
        cells = zip(column.astype(object).tolist(), column.isna().tolist(), strict=True)
        columns.append((kind, [None if absent else spell(value) for value, absent in cells]))
    return columns


def _edge_types(table: pd.DataFrame) -> dict[str, str]:
    return {title: kind for title, (kind, _) in zip(table.columns, _columns(table.iloc[:0]), strict=True)}


def _edge_rows(edges: np.ndarray, table: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """Each edge's ends and then its cells. They are spelled a batch at a time, as there may be millions."""
    for start in range(0, len(edges), _BATCH):
        columns = _columns(table.iloc[start : start + _BATCH])
        for title, (kind, cells) in zip(table.columns, columns, strict=True):
            # Readers take a weight that is left out for 1.
            if title.lower() in DEFAULT_ONE and kind == "double":
                cells[:] = [cell or "NaN" for cell in cells]
        yield from zip(edges[start : start + _BATCH].tolist(), *(cells for _, cells in columns), strict=True)


def _number(value: Any) -> str:
    return str(value).replace("inf", "Infinity")


def _text(value: Any) -> str:
    return escape(NOT_XML.sub("\ufffd", str(value)), _ESCAPES)


@cache
def _is_allowed(letter: str) -> bool:
    try:
        return expat.ParserCreate().Parse(f"<a{letter}b/>", True) == 1
    except (expat.ExpatError, UnicodeError):
        return False


def are_tokens(texts: list[str]) -> bool:
    return all(texts) and all(map(_is_allowed, set("".join(texts))))


def as_tokens(titles: Iterable[str], reserved: Iterable[str] = ()) -> list[str]:
    """Distinct XML name tokens, which GraphML's schema wants for titles. None is a reserved word, in any letter case.

    A title that needs no change keeps its form.
    """
    titles, reserved = list(titles), set(reserved)
    wanted = ["".join(letter if _is_allowed(letter) else "_" for letter in title) or "_" for title in titles]
    wanted = [f"{token}_2" if token.lower() in reserved else token for token in wanted]
    order = sorted(range(len(titles)), key=lambda index: wanted[index] != titles[index])
    found = dict(zip(order, distinct_titles(wanted[index] for index in order), strict=True))
    return [found[index] for index in range(len(titles))]
