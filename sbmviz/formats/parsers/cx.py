"""CX and CX2, of Cytoscape and NDEx: a list of fragments, each with some elements of one aspect of the network."""

from collections import defaultdict
from typing import Any

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.json_entries import Entry, inner, key_text, objects
from sbmviz.formats.parsers.common.records import Records, skip_other_networks, typed
from sbmviz.formats.reading import Reading
from sbmviz.storage import limits
from sbmviz.text.words import quoted

_MARKS = frozenset(["CXVersion", "numberVerification", "metaData", "nodes", "edges"])
_ASPECTS = ("nodes", "edges", "nodeAttributes", "edgeAttributes", "attributeDeclarations", "cySubNetworks", "status")
# The attributes that the first version keeps in the node or the edge itself.
_SHORT = {"node": {"n": "name", "r": "represents"}, "edge": {"i": "interaction"}}
Aspects = dict[str, list[Entry]]


def is_cx(document: Any) -> bool:
    if not isinstance(document, list):
        return False
    fragments = (item for item in document if isinstance(item, dict))
    return any(not _MARKS.isdisjoint(item) and item.keys().isdisjoint(("source", "from", "data")) for item in fragments)


def read_cx(document: list[Any], size: int, reading: Reading) -> Draft:
    """`size` is that of the file."""
    aspects = _aspects(document)
    part = _first_network(aspects, reading)
    records = Records("Entry")
    for what in _SHORT:
        aliases, types = _declare(aspects, what, records), records.types[what]
        apart = _listed_attributes(aspects, what, part, types, size)
        members = part.get(f"{what}s")
        members = set(map(key_text, members)) if isinstance(members, list) else None
        for place, element in enumerate(aspects[f"{what}s"], 1):
            key = key_text(element.get("@id", element.get("id")))
            if members is not None and key not in members:
                continue
            held = {title: element[short] for short, title in _SHORT[what].items() if element.get(short) is not None}
            held |= {aliases.get(alias, alias): value for alias, value in inner(element, "v").items()}
            held = {title: value for title, value in held.items() if value is not None}
            held |= {title: value for title, value in apart.get(key, {}).items() if title not in held}
            if what == "node":
                records.add_node(key, held, place)
            else:
                records.add_edge(element.get("s"), element.get("t"), held, place)
    if aspects["edges"] and not records.nodes:
        raise ValueError('The CX file has edges but no "nodes". Export it again.')
    # Every edge has a source and a target, whether or not its interaction has a direction.
    return records.draft(None, ("name",), reading)


def _aspects(document: list[Any]) -> Aspects:
    aspects: Aspects = {title: [] for title in _ASPECTS}
    for fragment in objects(document, "CX"):
        if "subNetworks" in fragment:
            fragment["cySubNetworks"] = fragment["subNetworks"]
        for title in aspects.keys() & fragment.keys():
            aspects[title] += objects(fragment[title], title)
    for status in aspects["status"]:
        if status.get("success") is False:
            cause = quoted(status.get("error") or "no cause given")
            raise ValueError(f"The CX file says that writing it failed: {cause}. Export it again.")
    return aspects


def _first_network(aspects: Aspects, reading: Reading) -> Entry:
    """A collection of networks lists the nodes and edges of each."""
    parts = aspects["cySubNetworks"]
    skip_other_networks(len({key_text(part.get("@id")) for part in parts}), reading)
    first: Entry = {"@id": parts[0].get("@id")} if parts else {}
    own = [part for part in parts if part.get("@id") == first["@id"]]
    for title in ("nodes", "edges"):
        lists = [part[title] for part in own if title in part]
        if lists and all(isinstance(members, list) for members in lists):
            first[title] = [member for members in lists for member in members]
    return first


def _declare(aspects: Aspects, what: str, records: Records) -> dict[str, str]:
    """Note CX2's types and defaults, and return its titles by alias."""
    aliases = {}
    for declared in (inner(declarations, f"{what}s") for declarations in aspects["attributeDeclarations"]):
        for title in declared:
            about = inner(declared, title)
            aliases[str(about.get("a") or title)], records.types[what][title] = title, str(about.get("d"))
            if about.get("v") is not None:
                records.defaults[what][title] = about["v"]
    return aliases


def _listed_attributes(
    aspects: Aspects, what: str, part: Entry, types: dict[str, str], size: int
) -> dict[str | None, Entry]:
    """The first version's attributes, by the id of their node or edge. It writes numbers and truth values as text."""
    aspect = f"{what}Attributes"
    ids = {key_text(element.get("@id", element.get("id"))) for element in aspects[f"{what}s"]}
    held: dict[str | None, Entry] = defaultdict(dict)
    repeated = 0
    # A network's own value overrides its collection's.
    for place, entry in sorted(enumerate(aspects[aspect], 1), key=lambda item: item[1].get("s") is not None):
        if part and entry.get("s") not in (None, part["@id"]):
            continue
        title, owners = entry.get("n"), entry.get("po")
        if not isinstance(title, str) or owners is None:
            raise ValueError(f'Entry {place} of "{aspect}" needs a title in "n" and its {what} in "po". Mend it.')
        value, types[title] = entry.get("v"), str(entry.get("d"))
        if isinstance(value, list):
            value = typed(list(map(str, value)), types[title].removeprefix("list_of_"))
        owners = owners if isinstance(owners, list) else [owners]
        repeated += len(owners) * len(value.encode()) if isinstance(value, str) else 0
        for key in map(key_text, owners):
            if key not in ids:
                raise ValueError(
                    f'Entry {place} of "{aspect}" belongs to {quoted(key)}, which is not among the {what}s. Remove it.'
                )
            held[key][title] = value
    limits.check_expanded(repeated, size, f"The attributes of the {what}s")
    return held
