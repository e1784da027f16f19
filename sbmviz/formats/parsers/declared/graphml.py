"""GraphML, as Gephi, Cytoscape, yEd, igraph and networkx write it."""

import re
from typing import Any

from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.markup import tags, typed
from sbmviz.formats.parsers.records import Records
from sbmviz.formats.reading import Reading

# Begins the description of a key whose true title the schema does not allow as its name.
TITLE_MARK = "sbmviz title: "


def read_graphml(data: bytes, reading: Reading) -> Draft:
    records, directed = Records(), None
    keys: dict[str, tuple[str, str]] = {}
    defaults = records.defaults
    # The data of the graph, node, port or edge that is open, and the direction in each open graph. Innermost last.
    owners: list[dict[str, Any]] = []
    directions: list[bool | None] = []
    key: dict[str, str] = {}
    of_edges: list[str] = []
    graphs = nested = 0
    for opens, name, attributes, line, text in tags(data):
        if name == "key" and opens:
            key = attributes
            keys[key.get("id", "")] = (key.get("attr.name", key.get("id", "")), key.get("attr.type", ""))
        elif name == "key" and key.get("for") == "edge":
            of_edges.append(keys[key.get("id", "")][0])
        elif name == "desc" and key and not owners and text.startswith(TITLE_MARK):
            keys[key.get("id", "")] = (text.removeprefix(TITLE_MARK), key.get("attr.type", ""))
        elif name == "default" and not opens and key:
            title, kind = keys[key.get("id", "")]
            for owner in defaults:
                if key.get("for", "all") in (owner, "all"):
                    defaults[owner][title] = typed(text, kind)
        elif name == "graph":
            if not opens:
                owners.pop()
                directions.pop()
                continue
            graphs, nested = graphs + (not owners), nested + bool(owners)
            inherited = directions[-1] if directions else None
            stated = attributes.get("edgedefault")
            directions.append(inherited if stated is None else stated.lower() == "directed")
            if graphs == 1 and not owners:
                directed = directions[0]
            owners.append({})
        elif graphs != 1 or not owners:
            continue
        elif name in ("node", "port", "edge") and opens:
            owners.append({})
            if name == "node":
                records.add_node(attributes.get("id"), owners[-1], line)
        elif name in ("node", "port"):
            owners.pop()
        elif name == "edge":
            one_way = attributes["directed"].lower() in ("true", "1") if "directed" in attributes else directions[-1]
            records.add_edge(attributes.get("source"), attributes.get("target"), owners.pop(), line, one_way)
        elif name == "data" and not opens and text.strip():
            title, kind = keys.get(attributes.get("key", ""), (attributes.get("key", ""), ""))
            owners[-1][title] = typed(text, kind)
        elif name == "nodelabel" and not opens and text.strip():
            owners[-1].setdefault("label", text.strip())
        elif name == "hyperedge":
            raise ValueError(f"Line {line} has a hyperedge. Export the network with edges between two nodes.")
    if graphs > 1:
        reading.note(f"Read the first of the file's {graphs:,} graphs.")
    if nested:
        reading.note(f"Read the nodes inside {nested:,} nested graphs as ordinary nodes.")
    # igraph, yEd and Cytoscape make up the ids, and keep the names as data.
    made_up = all(re.fullmatch(r"n\d+(::n\d+)*", node) or "SUID" in held for node, held in records.nodes.items())
    draft = records.draft(directed, ("name", "label") if made_up else (), reading)
    for title in {"label", "name"}.intersection(draft.attributes):
        if draft.attributes[title].tolist() == list(map(str, draft.names.tolist())):
            del draft.attributes[title]
    draft.order_values(of_edges)
    return draft
