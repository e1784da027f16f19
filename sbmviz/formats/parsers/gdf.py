"""GDF: a table of nodes and a table of edges, each under a line that gives its titles, types and defaults."""

import re
from typing import NamedTuple

from sbmviz.formats.catalog import COMMENTS
from sbmviz.formats.draft import Draft
from sbmviz.formats.parsers.common.records import PARSERS, Records, skip_preamble
from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.memory_budget import COLUMN, OBJECT, MemoryBudget
from sbmviz.formats.values.cells import FLAGS, MISSING, is_number
from sbmviz.formats.values.columns import from_cells, typed_attribute
from sbmviz.network import distinct_titles
from sbmviz.storage import limits
from sbmviz.text.words import quoted

_START = re.compile(rb'(?im)^[ \t]*+"?(?:node|edge)def ?>')
_HEADING = re.compile(r'(?i)[ \t]*("?)(node|edge)def ?>')
_TYPES = "|".join(["varchar", "char", "text", "string", *PARSERS])
_DECLARATION = re.compile(rf"(?is)(.*?)(?: ({_TYPES}) ?(?:\(.*?\))?)?(?: default (.*))?")
# A quotation mark closes a cell only at its end, so O'Brien needs no escape.
_CELL = r"""[ ]*+(?:(['"])((?:\\\1(?![ ]*+(?:{0}|$))|\1\1|(?!\1[ ]*+(?:{0}|$)).)*+)\1[ ]*+|(?!['"])([^{0}]*+))({0}|$)"""


class GdfColumn(NamedTuple):
    title: str
    kind: str
    default: str


def read_gdf(data: bytes, reading: Reading) -> Draft:
    if not (start := _START.search(data)):
        raise ValueError("There is no line that begins with nodedef>, which a GDF file needs.")
    first = skip_preamble(data, start.start(), COMMENTS, reading)
    records, budget = Records(), MemoryBudget.of(data)
    types = records.types
    for line, text in enumerate(data[start.start() :].decode().split("\n"), first):
        if not text.strip(" \t,;"):
            continue
        if heading := _HEADING.match(text):
            text, kind = heading[1] + text[heading.end() :].strip(), heading[2].lower()
            if types[kind]:
                raise ValueError(f"Line {line} begins a second table of {kind}s. Keep one network in a file.")
            # A heading of one title shows no separator.
            separator = next((mark for mark in ",;\t" if mark in text), ",")
            columns = _columns(text, separator, kind, line)
            types[kind] = {column.title: column.kind for column in columns}
            budget.spend(COLUMN * len(columns), f"Line {line}")
        # Hashtags are names, so a comment needs a space.
        elif not text.startswith("# "):
            cells = _cells(text, separator, line)
            if len(cells) < len(columns):
                budget.spend(4 * OBJECT * (len(columns) - len(cells)), f"Filling the short row on line {line}")
            held = _row(cells, columns, line)
            if kind == "node":
                records.add_node(held.pop("name", None), held, line)
            else:
                ends, one_way = (held.pop("node1", None), held.pop("node2", None)), held.pop("directed", "")
                records.add_edge(*ends, held, line, FLAGS.get(one_way.lower()))
    if not types["edge"]:
        raise ValueError("There is no line that begins with edgedef>, so there are no edges. Is the file cut off?")
    draft = records.draft(None, ("label",), reading)
    for title in (title for title in draft.attributes if not types["node"][title]):
        draft.attributes[title] = typed_attribute(draft.attributes[title], reading)
    for title in (title for title in draft.values if not types["edge"][title]):
        draft.values[title] = from_cells(draft.values[title], reading)
    return draft


def _columns(text: str, separator: str, table: str, line: int) -> list[GdfColumn]:
    limits.check_table(1, text.count(separator))
    # A default may be quoted, and a type may be DECIMAL(5,2).
    cells = re.findall(rf"""(?:'[^']*+'|"[^"]*+"|\(\d++,\d++\)|[^{separator}])++""", text)
    found = [_DECLARATION.fullmatch(_bare(" ".join(cell[:1000].split()))) for cell in cells if cell.strip()]
    columns = [GdfColumn(_bare(match[1]), (match[2] or "").lower(), _bare(match[3] or "")) for match in found if match]
    keys, lower = ["name"] if table == "node" else ["node1", "node2"], [column.title.lower() for column in columns]
    if len(columns) < len(keys):
        raise ValueError(f"Line {line} must give the titles of the columns, beginning with {' and '.join(keys)}.")
    # The first column is the node whatever its title, while the two ends may stand anywhere under theirs.
    ends = [lower.index(key) for key in keys] if table == "edge" and set(keys) <= set(lower) else range(len(keys))
    rest = [at for at in range(len(columns)) if at not in ends]
    wanted = [lower[at] if lower[at] in ("label", "directed") else columns[at].title for at in rest]
    for at, title in zip([*ends, *rest], distinct_titles(keys + wanted), strict=True):
        kind = "varchar" if at in ends or title == "label" else "boolean" if title == "directed" else columns[at].kind
        columns[at] = GdfColumn(title, kind, columns[at].default)
    return columns


def _bare(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


def _cells(text: str, separator: str, line: int) -> list[str]:
    if "'" not in text and '"' not in text:
        return text.split(separator)
    cells, position, pattern = [], 0, re.compile(_CELL.format(separator))
    while match := pattern.match(text, position):
        mark, inner, bare, more = match.groups()
        cells.append(inner.replace("\\" + mark, mark).replace(mark * 2, mark) if mark else bare)
        if not more:
            return cells
        position = match.end()
    raise ValueError(f"Line {line} opens a quotation mark that is not closed. Close it, or quote the whole cell.")


def _row(cells: list[str], columns: list[GdfColumn], line: int) -> dict[str, str]:
    if any(cell.strip() for cell in cells[len(columns) :]):
        raise ValueError(f"Line {line} has {len(cells):,} cells for {len(columns):,} titles. Quote those with commas.")
    held = {}
    for at, column in enumerate(columns):
        if cell := (cells[at].strip() if at < len(cells) else "") or column.default:
            held[column.title] = cell
        # A cell of the wrong type is often one that an unquoted comma has moved.
        if column.kind in PARSERS and not (cell.lower() in MISSING or cell.lower() in FLAGS or is_number(cell)):
            raise ValueError(f"Line {line} has {quoted(cell)} under {quoted(column.title)}, which is no {column.kind}.")
    return held
