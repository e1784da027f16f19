"""GraphML, as Gephi, Cytoscape, yEd, igraph and networkx write it."""

import re

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import Records, drop_repeated_names, skip_other_networks
from sbmviz.formats.parsers.common.xml_tags import tags
from sbmviz.formats.reading import Reading

# Begins the description of a key whose true title the schema does not allow as its name.
TITLE_MARK = "sbmviz title: "


def read_graphml(data: bytes, reading: Reading) -> Draft:
    records, directed, graphs, nested = Records(), None, 0, 0
    titles: dict[str, str] = {}
    # What the key, graph, node, port or edge that is open holds, and the direction in each open graph. Innermost last.
    owners: list[dict[str, str]] = [{}]
    directions: list[bool | None] = [None]
    for opens, name, attributes, line, text in tags(data):
        if name == "hyperedge" and graphs == 1:
            raise ValueError(f"Line {line} has a hyperedge. Export the network with edges between two nodes.")
        if opens:
            if name in ("key", "graph", "node", "port", "edge"):
                owners.append({})
            if name == "node" and graphs == 1:
                records.add_node(attributes.get("id"), owners[-1], line)
            elif name == "graph":
                is_outer, stated = len(directions) == 1, attributes.get("edgedefault")
                graphs, nested = graphs + is_outer, nested + (not is_outer)
                directions.append(directions[-1] if stated is None else stated.lower() == "directed")
                directed = directions[1] if graphs == 1 else directed
        elif name == "data" and text.strip():
            owners[-1][titles.get(key := attributes.get("key", ""), key)] = text
        elif name == "nodelabel" and text.strip():
            owners[-1].setdefault("label", text.strip())
        elif name in ("desc", "default") and len(directions) == 1:
            owners[-1][name] = text
        elif name in ("key", "graph", "node", "port", "edge"):
            held = owners.pop()
            if name == "key":
                titles[attributes.get("id", "")] = _declare(attributes, held, records)
            elif name == "graph":
                directions.pop()
            elif name == "edge" and graphs == 1:
                stated = attributes.get("directed")
                one_way = directions[-1] if stated is None else stated.lower() in ("true", "1")
                records.add_edge(attributes.get("source"), attributes.get("target"), held, line, one_way)
    skip_other_networks(graphs, reading)
    if nested:
        reading.note(f"Read the nodes inside {nested:,} nested graphs as ordinary nodes.")
    # igraph, yEd and Cytoscape make up the ids, and keep the names as data.
    made_up = all(re.fullmatch(r"n\d+(::n\d+)*", node) or "SUID" in held for node, held in records.nodes.items())
    draft = records.draft(directed, ("name", "label") if made_up else (), reading)
    drop_repeated_names(draft, ("label", "name"))
    return draft


def _declare(key: dict[str, str], held: dict[str, str], records: Records) -> str:
    """Note a key's type and default, and return its title."""
    described = held.get("desc", "").startswith(TITLE_MARK)
    title = held["desc"].removeprefix(TITLE_MARK) if described else key.get("attr.name", key.get("id", ""))
    for owner in (owner for owner in records.types if key.get("for", "all") in (owner, "all")):
        records.types[owner][title] = key.get("attr.type", "")
        records.defaults[owner] |= {title: held["default"]} if "default" in held else {}
    return title
