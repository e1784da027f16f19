"""XGMML, as Cytoscape 2 and 3 write it."""

from typing import Any

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import Records, drop_repeated_names, typed
from sbmviz.formats.parsers.common.xml_tags import tags
from sbmviz.formats.reading import Reading
from sbmviz.formats.values.cells import FLAGS
from sbmviz.text.words import counted


def read_xgmml(data: bytes, reading: Reading) -> Draft:
    records, directed, nested = Records(), None, 0
    # For each open element, the title, value and type of each att that is directly in it.
    opened: list[list[tuple[str, Any, str]]] = [[]]
    # The numbers of the open graphs, and of the one that first declared each node and edge.
    graphs: list[int] = []
    first_in: dict[tuple[str | None, ...], int] = {}
    for opens, name, attributes, line, _ in tags(data):
        if opens:
            opened.append([])
            if name == "graph":
                directed = directed if graphs else FLAGS.get(attributes.get("directed", "").lower())
                nested += bool(graphs)
                graphs.append(nested)
            continue
        atts = opened.pop()
        if name == "graph":
            graphs.pop()
        elif name == "att" and (atts or "value" in attributes or attributes.get("type") == "list"):
            items = typed([str(item) for _, item, _ in atts], atts[0][2]) if atts else []
            kind = "list" if atts else attributes.get("cy:type", attributes.get("type", ""))
            opened[-1].append((attributes.get("name", ""), items or attributes.get("value", items), kind))
        # A reference is to a node or an edge that is declared elsewhere.
        elif name in ("node", "edge") and "xlink:href" not in attributes and graphs:
            held: dict[str, Any] = {key: attributes[key] for key in ("label", "name", "weight") if key in attributes}
            held |= {title: value for title, value, _ in atts if title not in ("", "selected")}
            records.types[name] |= {title: kind for title, _, kind in atts}
            key, source, target = map(attributes.get, ("id" if "id" in attributes else "label", "source", "target"))
            # Cytoscape 2 writes what a group holds both inside the group and outside it.
            if first_in.setdefault((name, key, source, target), graphs[-1]) != graphs[-1]:
                continue
            if name == "node":
                records.add_node(key, held, line)
            else:
                records.add_edge(source, target, held, line, FLAGS.get(attributes.get("cy:directed", "").lower()))
    if nested:
        reading.warn(f"Read {counted(nested, 'nested graph')} as part of the network. Each group is a node too.")
    records.types["edge"].setdefault("weight", "long")
    draft = records.draft(directed, ("label", "name"), reading)
    drop_repeated_names(draft, ("name", "shared name", "canonicalName"))
    return draft
