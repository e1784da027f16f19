"""JSON with a list of nodes and a list of links, as networkx, D3 and Cytoscape write it."""

import json
from typing import Any

from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.records import Records
from sbmviz.formats.reading import Reading

_ENDS = (("source", "from"), ("target", "to"))
_SHAPE = 'JSON must hold a list of "nodes" and a list of "edges" or "links", each with "source" and "target".'


def read_json(data: bytes, reading: Reading) -> Draft:
    try:
        document = json.loads(data)
    except json.JSONDecodeError as error:
        raise ValueError(f"Line {error.lineno} is not valid JSON: {error.msg}. Export the file again.") from None
    except RecursionError:
        raise ValueError("The JSON is nested deeper than the limit. Export it as node-link data.") from None
    document = {"edges": document} if isinstance(document, list) else document
    graph = document.get("elements", document) if isinstance(document, dict) else None
    if not isinstance(graph, dict):
        raise ValueError(_SHAPE)
    nodes, edges = _objects(graph.get("nodes", [])), _objects(graph.get("edges", graph.get("links")))
    records = Records("Entry")
    # Older D3 files have no ids: links give a node's position in the list, or its name.
    by_name = any(isinstance(edge.get("source"), str) for edge in edges[:1])
    has_ids = all("id" in node for node in nodes)
    for position, node in enumerate(nodes):
        key = node.pop("id") if has_ids else node.get("name") if by_name else position
        records.add_node(_text(key), node, position + 1)
    for position, edge in enumerate(edges):
        source, target = (edge.pop(end if end in edge else other, None) for end, other in _ENDS)
        records.add_edge(_text(source), _text(target), edge, position + 1)
    directed = document.get("directed")
    labels = ("name",) if not has_ids or "elements" in document else ()
    return records.draft(directed if isinstance(directed, bool) else None, labels, reading)


def _objects(items: Any) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise ValueError(_SHAPE)
    return [item["data"] if isinstance(item.get("data"), dict) and "source" not in item else item for item in items]


def _text(key: Any) -> str | None:
    return None if key is None else str(key)
