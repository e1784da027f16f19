"""GML: nested lists of keys and values."""

import html
import re
from collections.abc import Iterator
from typing import Any

from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import Records, skip_other_networks
from sbmviz.formats.reading import Reading
from sbmviz.storage import limits
from sbmviz.text.words import quoted

# One match takes a key with its value, or a closing bracket.
_ITEM = r"""(?:\s++|\#[^\n]*+)*+(?:(\])|([^\W\d][\w.:-]*+)(?:\s++|\#[^\n]*+)*+
    (?:(\[)|"(STRING)"|([^\s\[\]"]++))|(\S+)|\Z)"""
# In GML a backslash means nothing, but some programs escape quotes with it, and some of those backslashes too.
_PLAIN, _LOOSE, _ESCAPED = (
    re.compile(_ITEM.replace("STRING", string), re.VERBOSE)
    for string in (r'[^"]*+', r'(?:[^"\\]++|\\"(?![ \t]*+[\n\]])|\\)*+', r'(?:[^"\\]++|\\[\s\S])*+')
)
_ENTITY = re.compile(r"&(#\d{1,7}|#x[\da-fA-F]{1,6}|\w{2,10});")
_INTEGER = re.compile(r"[+-]?\d{1,18}")


def read_gml(data: bytes, reading: Reading) -> Draft:
    records, directed, graphs = Records(), None, 0
    # Each open list has its key, its line and what it holds so far.
    stack: list[tuple[str, int, dict[str, Any]]] = [("", 1, {})]
    for line, key, value in _items(data.decode()):
        if key is None:
            if len(stack) == 1:
                raise ValueError(f"Line {line} closes a bracket that was never opened. Remove it.")
            kind, start, content = stack.pop()
            if len(stack) == 1 and kind == "graph":
                graphs += 1
                if graphs == 1 and "directed" in content:
                    directed = str(content["directed"]).lower() in ("1", "true")
            elif len(stack) == 2 and stack[1][0] == "graph" and not graphs:
                if kind == "node":
                    node = content.pop("id", "")
                    records.add_node(content.get("label") if node == "" else node, content, start)
                elif kind == "edge":
                    records.add_edge(content.pop("source", None), content.pop("target", None), content, start)
        elif value is None:
            stack.append((key.lower(), line, {}))
            limits.check_nesting(len(stack), line)
        else:
            lower = key.lower()
            key = lower if lower in ("id", "label", "source", "target", "directed") else key
            stack[-1][2].setdefault(key, value)
    if len(stack) > 1:
        raise ValueError(f"The {stack[-1][0]} on line {stack[-1][1]} is never closed. Is the file cut off?")
    skip_other_networks(graphs, reading)
    return records.draft(bool(directed), ("label", "name"), reading)


def _items(text: str) -> Iterator[tuple[int, str | None, Any]]:
    """Line, key and value. An opening bracket has no value, and a closing one no key."""
    line, counted_to = 1, 0
    grammar = _PLAIN
    if '\\"' in text:
        grammar = next((tried for tried in (_PLAIN, _LOOSE, _ESCAPED) if _fits(tried, text)), _LOOSE)
    for match in grammar.finditer(text):
        closing, key, opening, string, bare, stray = match.groups()
        if not (closing or key or stray):
            return
        start = match.start(2 if key else 1 if closing else 6)
        line, counted_to = line + text.count("\n", counted_to, start), start
        if stray:
            raise ValueError(f"Line {line} has {quoted(stray)} where GML needs a key and a value. Is the file cut off?")
        if closing or opening:
            yield line, key, None
        elif string is not None:
            yield line, key, _ENTITY.sub(lambda entity: html.unescape(entity[0]), string.replace('\\"', '"'))
        else:
            yield line, key, bare if key.lower() == "label" else _number(bare)


def _fits(grammar: re.Pattern[str], text: str) -> bool:
    """Whether the whole text parses. After one misread quote, the inside and outside of strings are swapped."""
    depth = 0
    for match in grammar.finditer(text):
        depth += bool(match[3]) - bool(match[1])
        runs_on = match[4] is not None and text[match.end() : match.end() + 1].strip() not in ("", "]", "#")
        if match[6] or runs_on or depth < 0:
            return False
    return depth == 0


def _number(text: str) -> Any:
    if _INTEGER.fullmatch(text):
        return int(text)
    try:
        return text if text.isdigit() else float(text)
    except ValueError:
        return text
