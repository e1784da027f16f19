"""GEXF, Gephi's format, in any version."""

import re
from typing import Any

from sbmviz.edge_columns import is_numeric
from sbmviz.formats.drafts.draft import Draft
from sbmviz.formats.parsers.markup import tags, typed
from sbmviz.formats.parsers.records import Records
from sbmviz.formats.reading import Reading

_WHOLE = re.compile(r"-?[0-9]{1,18}")


def read_gexf(data: bytes, reading: Reading) -> Draft:
    records, directed = Records(), False
    declared: dict[tuple[str, str], tuple[str, str]] = {}
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    owners: list[tuple[str, dict[str, Any]]] = []
    owner, latest = "node", ("", "")
    weighted = labelled = False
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
            else:
                owners[-1][1].update({title: attributes[title] for title in ("label", "kind") if attributes.get(title)})
                labelled = labelled or bool(attributes.get("label"))
                if (weight := attributes.get("weight")) is not None:
                    owners[-1][1]["weight"] = typed(weight, "long" if _WHOLE.fullmatch(weight) else "double")
                    weighted = True
        elif name == "attvalue" and owners:
            key = attributes.get("for", attributes.get("id", ""))
            title, kind = declared.get((owners[-1][0], key), (key, ""))
            element, held = owners[-1]
            taken = title == "label" and (element == "node" or labelled)
            held["label_2" if taken else title] = typed(attributes.get("value", ""), kind)
    draft = records.draft(directed, ("label",), reading)
    draft.order_values(title for (element, _), (title, _) in declared.items() if element == "edge")
    if weighted and is_numeric(draft.values["weight"]):
        # GEXF's default is 1, which Gephi does not write.
        draft.values["weight"] = draft.values["weight"].fillna(1)
    return draft
