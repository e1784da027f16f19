"""JSON with lists of nodes and links, as networkx, D3, Cytoscape.js and VOSviewer write it. CX goes to `cx.py`."""

from typing import Any

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers import cx
from sbmviz.formats.parsers.common.json_entries import Entry, inner, key_text, objects, parse_json
from sbmviz.formats.parsers.common.records import Records
from sbmviz.formats.reading import Reading
from sbmviz.text.words import quoted

_ENDS = (("source", "from"), ("target", "to"))
_SHAPE = 'JSON must hold a list of "nodes" and a list of "edges" or "links", each with "source" and "target".'
_AS_POSITIONS = "Read the ends of the links as positions in the list of nodes, from 0, because {}."
_TO_POSITIONS = 'If they are positions, rename the nodes\' "id" to "name".'
# With fewer different sources, the order of the links could be chance.
_FEWEST_SOURCES = 8
# The keys that may accompany the data of an element of Cytoscape.js.
_STATE = {"data", "group", "position", "renderedPosition", "classes", "style", "css", "scratch"}
_STATE |= {"selected", "selectable", "locked", "grabbable", "grabbed", "pannable", "removed"}


def read_json(data: bytes, reading: Reading) -> Draft:
    document = parse_json(data)
    if cx.is_cx(document):
        return cx.read_cx(document, len(data), reading)
    if isinstance(document, list):
        are_elements = any(isinstance(item, dict) and _wraps_link(item) for item in document)
        document = {"elements" if are_elements else "edges": document}
    if not isinstance(document, dict):
        raise ValueError(_SHAPE)
    if "elements" in document:
        return _draft(document, *_split_elements(document["elements"]), reading)
    if (title := "edges" if "edges" in document else "links") in document:
        nodes, links = objects(document.get("nodes", []), "nodes"), objects(document[title], title)
        # These may be elements, though nothing says so. An attribute that is called data stays one.
        if any(map(_wraps_link, links)) or all(node.keys() <= _STATE for node in nodes):
            nodes = list(map(_node, nodes))
        return _draft(document, nodes, list(map(_link, links)), reading)
    network = document.get("network")
    if not isinstance(network, dict) or network.keys().isdisjoint(("items", "links")) or "nodes" in network:
        raise ValueError(_SHAPE)
    return _vosviewer(objects(network.get("items", []), "items"), objects(network.get("links", []), "links"), reading)


def _split_elements(elements: Any) -> tuple[list[Entry], list[Entry]]:
    """The nodes and the links of Cytoscape.js's flat list of elements, or of an object with a list for each group."""
    if isinstance(elements, dict):
        if "links" in elements:
            elements = {"edges": elements["links"]} | elements
        nodes, links = (objects(elements.get(group, []), group) for group in ("nodes", "edges"))
        return list(map(_node, nodes)), list(map(_link, links))
    items = objects(elements, "elements")
    ids = {key_text(_node(item).get("id")) for item in items} - {None}
    groups: dict[str, list[Entry]] = {"nodes": [], "edges": []}
    for place, item in enumerate(items, 1):
        group = item.get("group")
        if group not in ("nodes", "edges"):
            if group is not None and "data" in item:
                raise ValueError(f'Element {place} has the group {quoted(group)}. It must be "nodes" or "edges".')
            group = "edges" if _is_link(_link(item), ids) else "nodes"
        groups[group].append(_link(item) if group == "edges" else _node(item))
    return groups["nodes"], groups["edges"]


def _is_link(held: Entry, ids: set[str | None]) -> bool:
    """A node may have an attribute called source. One that names an element is the end of a broken link."""
    ends = [held[end] for end in ("source", "target", "from", "to") if held.get(end) is not None]
    paired = {"source", "target"} <= held.keys() or {"from", "to"} <= held.keys()
    return paired or any(key_text(end) in ids or "id" not in held for end in ends)


def _wraps_link(item: Entry) -> bool:
    return isinstance(item.get("data"), dict) and "source" not in item and "from" not in item


def _link(item: Entry) -> Entry:
    return item["data"] if _wraps_link(item) else item


def _node(item: Entry) -> Entry:
    data = item.get("data")
    return data if isinstance(data, dict) and ("id" in data or "id" not in item) else item


def _vosviewer(items: list[Entry], links: list[Entry], reading: Reading) -> Draft:
    records, taken = Records("Entry"), {title for item in items for title in item}
    # Scripts that write this format often leave numbers as text.
    records.types = {"node": {"cluster": "long"}, "edge": {"strength": "long"}}
    for group, prefix in (("weights", "weight"), ("scores", "score")):
        measures = [inner(item, group) for item in items]
        # A title that is taken is written as in VOSviewer's map files.
        titles = {title: f"{prefix}<{title}>" if title in taken else title for held in measures for title in held}
        taken.update(titles.values())
        records.types["node"] |= dict.fromkeys(titles.values(), "long")
        for item, held in zip(items, measures, strict=True):
            item.pop(group, None)
            item.update({titles[title]: value for title, value in held.items()})
    for place, item in enumerate(items, 1):
        # A map without links needs no ids.
        records.add_node(item.pop("id", None if links else place), item, place)
    for place, link in enumerate(links, 1):
        records.add_edge(link.pop("source_id", None), link.pop("target_id", None), link, place)
    return records.draft(False, ("label",), reading)


def _draft(document: Entry, nodes: list[Entry], links: list[Entry], reading: Reading) -> Draft:
    # Older D3 files have no ids: links give a node's position in the list, or its name.
    title = "id" if all("id" in node for node in nodes) else "name"
    ends = [_end(link.pop(end if end in link else other, None), title) for link in links for end, other in _ENDS]
    positional = "elements" not in document and _by_position(document, nodes, title, ends, reading)
    keys = [
        node.pop("id") if title == "id" else at if positional else node.get("name") for at, node in enumerate(nodes)
    ]
    records = Records("Entry")
    for place, (key, node) in enumerate(zip(keys, nodes, strict=True), 1):
        records.add_node(key, node, place)
    # A table of numbers often turns the id 1 into 1.0.
    numbers = {key: key for key in keys if type(key) in (int, float)}
    if positional:
        ends = [keys[int(end)] for end in ends]
    elif numbers:
        ends = [numbers.get(end, end) if type(end) in (int, float) else end for end in ends]
    for place, (source, target, link) in enumerate(zip(ends[::2], ends[1::2], links, strict=True), 1):
        records.add_edge(source, target, link, place)
    directed = document.get("directed")
    labels = ("name",) if title == "name" or "elements" in document else ()
    return records.draft(directed if isinstance(directed, bool) else None, labels, reading)


def _end(end: Any, title: str) -> Any:
    """A D3 layout that has run puts the node itself at each end of a link."""
    if not isinstance(end, dict):
        return end
    return end.get("id", end) if title == "id" else end.get("index", end.get("name", end))


def _by_position(document: Entry, nodes: list[Entry], title: str, ends: list[Any], reading: Reading) -> bool:
    """Whether the ends, source and target in turn, are positions among the nodes and not their values of `title`."""
    ids, keys = _places(nodes, "id"), _places(nodes, title)
    # Text is a position only as the last resort, where the ids are words.
    if ends and all(isinstance(end, str) and end.isdecimal() and len(end) < 19 for end in ends):
        ends = ends if any(key and key.isdecimal() for key in keys) else list(map(int, ends))
    if not all(type(end) in (int, float) and 0 <= end < len(nodes) and end % 1 == 0 for end in ends):
        return False
    used = sorted({int(end) for end in ends})
    if title != "id":
        if any(ids.get(str(end), end) != end for end in used):
            place = next(place for place, node in enumerate(nodes, 1) if "id" not in node)
            raise ValueError(f"Entry {place} has a node without an id, while links use the ids of others. Give it one.")
        if any(keys.get(str(end), end) != end for end in used):
            reading.warn(_AS_POSITIONS.format("the nodes have no ids") + ' If they are names, rename "name" to "id".')
        return True
    if all(ids.get(str(end)) == end for end in used):
        return False
    text_ids, by_networkx = all(isinstance(node["id"], str) for node in nodes), "multigraph" in document
    # The graph's attributes were a list at first. Later versions give an end the same type as the id.
    if by_networkx and "edges" not in document and (text_ids or isinstance(document.get("graph"), list)):
        reading.note(_AS_POSITIONS.format("networkx wrote them so before version 2"))
        return True
    if strangers := [end for end in used if str(end) not in ids]:
        # Where most ends are ids, the others may be nodes that were removed.
        if 2 * len(strangers) < len(used) < len(nodes) and not all(str(at + 1) in ids for at in range(len(nodes))):
            raise ValueError(
                f"A link ends at {quoted(strangers[0])}, which is not among the nodes' ids, though most ends are. "
                f"If the ends are ids, declare the node or remove the link. {_TO_POSITIONS}"
            )
        tell = reading.note if strangers == used else reading.warn
        tell(_AS_POSITIONS.format(f"no node has the id {strangers[0]}"))
        return True
    # networkx lists links in the order of their sources among the nodes.
    sources = [int(end) for end in ends[::2]]
    in_order = sources == sorted(sources) != sorted(sources, key=lambda source: ids[str(source)])
    if "edges" not in document and (text_ids or (by_networkx and in_order and len(set(sources)) >= _FEWEST_SOURCES)):
        doubt = "the ids are text and the ends numbers" if text_ids else "they are in networkx's order for positions"
        raise ValueError(
            f"The ends of the links could be the nodes' ids or their positions in the list, as {doubt}. "
            f'If they are ids, rename "links" to "edges". {_TO_POSITIONS}'
        )
    tell = reading.note if by_networkx or "edges" in document else reading.warn
    tell(f"Read the ends of the links as ids, because each is the id of a node. {_TO_POSITIONS}")
    return False


def _places(nodes: list[Entry], title: str) -> dict[str | None, int]:
    keys = (node.get(title) for node in nodes)
    return {key_text(int(key) if type(key) is float and key % 1 == 0 else key): at for at, key in enumerate(keys)}
