"""GEXF, Gephi's format, in any version. An edge that changes in time has a row for each spell or period."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, pairwise
from typing import NamedTuple

import pandas as pd

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import Records
from sbmviz.formats.parsers.common.xml_tags import tags
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.memory_budget import OBJECT, MemoryBudget
from sbmviz.formats.values.cells import ONE_WAY
from sbmviz.network import distinct_titles
from sbmviz.text.words import listed, quoted

_TIMES = frozenset(["start", "startopen", "end", "endopen", "timestamp", "timestamps", "intervals"])
# A time as a number to sort by, and as it is written.
Time = tuple[float, str]
# Its start and end, and the value that holds in it.
Period = tuple[Time, Time, str]
_OPEN_START, _OPEN_END = (-math.inf, ""), (math.inf, "")
_ALWAYS = (_OPEN_START, _OPEN_END, "")


class Element(NamedTuple):
    """A node or an edge, with its fixed values and the periods of those that change."""

    kind: str
    attributes: dict[str, str]
    line: int
    values: dict[str, str]
    changing: dict[str, list[Period]]
    spells: list[Period]


def read_gexf(data: bytes, reading: Reading) -> Draft:
    records, directed, labelled, owner, title = Records(), False, False, "node", ""
    titles: dict[tuple[str, str], str] = {}
    elements: dict[str, list[Element]] = {"node": [], "edge": []}
    opened: list[Element] = []
    for opens, name, attributes, line, text in tags(data):
        if not opens:
            if name == "default" and owner in elements:
                records.defaults[owner][title] = text
            elif name in elements:
                element = opened.pop()
                # If there are spells, the element's own times only give their overall range.
                element.spells[:] = sorted(element.spells or _periods(attributes, line))
        elif name == "graph":
            directed = attributes.get("defaultedgetype", "").lower() == "directed"
        elif name == "attributes":
            owner = attributes.get("class", "node").lower()
        elif name == "attribute" and owner in elements:
            title = attributes.get("title", key := attributes.get("id", ""))
            titles[owner, key], records.types[owner][title] = title, attributes.get("type", "")
        elif name in elements:
            values = {key: attributes[key] for key in ("label", "kind") if attributes.get(key)}
            if name == "edge" and attributes.get("weight"):
                values[titles.get(("edge", "weight"), "weight")] = attributes["weight"]
            labelled = labelled or (name == "edge" and "label" in values)
            opened.append(Element(name, attributes, line, values, {}, []))
            elements[name].append(opened[-1])
        elif name in ("spell", "slice") and opened:
            opened[-1].spells.extend(_periods(attributes, line))
        elif name == "attvalue" and opened:
            element, key = opened[-1], attributes.get("for", attributes.get("id", ""))
            title = titles.get((element.kind, key), key)
            title = "label_2" if title == "label" and (element.kind == "node" or labelled) else title
            if periods := _periods(attributes, line):
                element.changing.setdefault(title, []).extend(periods)
            else:
                element.values[title] = attributes.get("value", "")
    if "weight" not in records.types["edge"]:
        records.types["edge"] = {"weight": "long"} | records.types["edge"]
    _add_nodes(elements["node"], records, reading)
    for edge, values in _edge_rows(elements["edge"], elements["node"], records, MemoryBudget.of(data), reading):
        one_way = ONE_WAY.get(edge.attributes.get("type", "").lower())
        records.add_edge(edge.attributes.get("source"), edge.attributes.get("target"), values, edge.line, one_way)
    draft = records.draft(directed, ("label",), reading)
    # Opposite edges at different times are not one undirected edge.
    draft.settled = any(edge.spells or edge.changing for edge in elements["edge"])
    return draft


def _periods(attributes: dict[str, str], line: int) -> list[Period]:
    """The times that an element states. A timestamp is a period that ends as it starts, with no end written."""
    if _TIMES.isdisjoint(attributes):
        return []
    stamps = re.findall(r"[^<>\[\],]+", attributes.get("timestamps", attributes.get("timestamp", "")))
    own = [attributes.get(key) or attributes.get(f"{key}open", "") for key in ("start", "end")]
    bounds = re.findall(r"[\[(]([^,\[(]*+),([^\])\[(]*+)", attributes.get("intervals", "")) or [own]
    spans = [(time, (time[0], "")) for stamp in stamps if (time := _time(stamp, line))]
    spans += [(_time(a, line) or _OPEN_START, _time(b, line) or _OPEN_END) for a, b in bounds if a or b]
    return [(start, end, attributes.get("value", "")) for start, end in spans]


def _time(text: str, line: int) -> Time | None:
    """None for an open end."""
    with suppress(ValueError, OverflowError):
        if re.match(r"\d{4}[-/]\d", text := text.strip()):
            return pd.Timestamp(text).timestamp(), text
        return (float(text), text) if text and math.isfinite(float(text)) else None
    raise ValueError(f"Line {line} has {quoted(text)} as a time. GEXF needs a number, or a date like 2024-03-31.")


def _add_nodes(nodes: list[Element], records: Records, reading: Reading) -> None:
    titles = distinct_titles([*records.types["node"], "start", "end"])[-2:]
    records.types["node"] |= dict.fromkeys(titles, "long")
    for node in nodes:
        held = node.values | {title: max(periods)[2] for title, periods in node.changing.items()}
        life = (node.spells[0][0], max(max(spell[:2]) for spell in node.spells)) if node.spells else ()
        held |= {title: text for title, (_, text) in zip(titles, life, strict=False) if text}
        records.add_node(node.attributes.get("id"), held, node.line)
    if changed := {title: None for node in nodes for title, periods in node.changing.items() if len(periods) > 1}:
        reading.warn(f"The nodes' values of {listed(list(changed), 5)} change in time. Kept the last of each.")


def _edge_rows(
    edges: list[Element], nodes: list[Element], records: Records, budget: MemoryBudget, reading: Reading
) -> Iterator[tuple[Element, dict[str, str]]]:
    """Each edge with the values of one of its rows, among which are its times if the file has any."""
    periods = [*chain(*(node.spells for node in nodes))]
    periods += (period for edge in edges for period in chain(edge.spells, *edge.changing.values()))
    if not (earliest := min((time for period in periods for time in period[:2] if time[1]), default=None)):
        yield from ((edge, edge.values) for edge in edges)
        return
    wanted = ["time"] if all(end == (start[0], "") for start, end, _ in periods) else ["start", "end"]
    titles = distinct_titles([*records.types["edge"], *wanted])[-len(wanted) :]
    records.types["edge"] |= dict.fromkeys(titles, "long")
    reading.note(
        f"Each spell or period of an edge is a row. Its time is the edge column {titles[0]!r}. Give that as time=."
    )
    births = {node.attributes.get("id"): node.spells[0][0] for node in nodes if node.spells}
    for edge in edges:
        # An edge with an open start is there as soon as both its nodes are.
        first = max(earliest, *(births.get(edge.attributes.get(key), earliest) for key in ("source", "target")))
        for start, end, values in _phases(edge):
            size = OBJECT * (len(values) + len(edge.changing)) + sum(map(len, values.values()))
            budget.spend(size, f"Line {edge.line}")
            times = zip(titles, (start if start[1] else min(first, end), end), strict=False)
            yield edge, values | {title: text for title, (_, text) in times if text}


def _phases(edge: Element) -> Iterator[tuple[Time, Time, dict[str, str]]]:
    """The periods of constant values. One begins with each spell, and at each change while the edge exists."""
    if not edge.changing:
        yield from ((start, end, edge.values) for start, end, _ in edge.spells or [_ALWAYS])
        return
    histories = {title: sorted(periods) for title, periods in edge.changing.items()}
    starts = dict(start for start, _, _ in chain(edge.spells, *histories.values()))
    for start, following in pairwise([*sorted(starts.items()), _OPEN_END]):
        if spell := _holding(edge.spells or [_ALWAYS], start):
            held = {title: period for title, periods in histories.items() if (period := _holding(periods, start))}
            end = min(following, spell[1], *(period[1] for period in held.values()))
            yield start, end, edge.values | {title: period[2] for title, period in held.items()}


def _holding(periods: list[Period], time: Time) -> Period | None:
    """Among sorted periods, the last one to start by a time, unless it is over."""
    at = bisect_right(periods, time[0], key=lambda period: period[0][0]) - 1
    return periods[at] if at >= 0 and (periods[at][0][0] == time[0] or time[0] <= periods[at][1][0]) else None
