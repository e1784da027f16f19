"""GEXF, Gephi's format, in any version."""

from typing import Any

from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.markup import tags, typed
from sbmviz.formats.parsers.records import Records
from sbmviz.formats.reading import Reading


def read_gexf(data: bytes, reading: Reading) -> Draft:
    records, directed = Records(), False
    declared: dict[tuple[str, str], tuple[str, str]] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    owners: list[tuple[str, dict[str, Any]]] = []
    owner, latest = "node", ("", "")
    for opens, name, attributes, line, text in tags(data):
        if not opens:
            if name == "default" and owner in defaults:
                defaults[owner][latest[0]] = typed(text, latest[1])
            elif name == "node":
                owners.pop()
            elif name == "edge":
                kind = attributes.get("type", "").lower()
                one_way = kind == "directed" if kind in ("directed", "undirected", "mutual") else None
                records.add_edge(attributes.get("source"), attributes.get("target"), owners.pop()[1], line, one_way)
        elif name == "graph":
            directed = attributes.get("defaultedgetype", "").lower() == "directed"
            if attributes.get("mode", "").lower() == "dynamic":
                reading.note("The network changes over time. Read every edge that ever exists, and the last values.")
        elif name == "attributes":
            owner = attributes.get("class", "node").lower()
        elif name == "attribute":
            key = attributes.get("id", "")
            latest = declared[owner, key] = (attributes.get("title", key), attributes.get("type", ""))
        elif name in defaults:
            owners.append((name, dict(defaults[name])))
            if name == "node":
                records.add_node(attributes.get("id"), owners[-1][1], line)
                if "label" in attributes:
                    owners[-1][1]["label"] = attributes["label"]
            elif "weight" in attributes:
                owners[-1][1]["weight"] = typed(attributes["weight"], "double")
        elif name == "attvalue" and owners:
            key = attributes.get("for", attributes.get("id", ""))
            title, kind = declared.get((owners[-1][0], key), (key, ""))
            owners[-1][1]["label_2" if title == "label" else title] = typed(attributes.get("value", ""), kind)
    return records.draft(directed, ("label",), reading)
