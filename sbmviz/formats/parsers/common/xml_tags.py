"""Streaming the tags of GraphML, GEXF and XGMML, without expanding entities or fetching anything."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.parsers import expat

from sbmviz.storage import limits

_DECLARATION = re.compile(rb"\s*<\?xml[^>]*>")
_PIECE = 1 << 18


class Tag(NamedTuple):
    """An element as it opens, and again as it closes, then with its text. Names are lower case, without prefix."""

    opens: bool
    name: str
    attributes: dict[str, str]
    line: int
    text: str = ""


def safe_parser(encoding: str | None = None) -> Any:
    parser = expat.ParserCreate(encoding)

    def refuse(*_: object) -> None:
        raise ValueError(
            f"Line {parser.CurrentLineNumber} declares an XML entity, and entities are never expanded. "
            "Export the file without a DOCTYPE."
        )

    parser.EntityDeclHandler = refuse
    return parser


def tags(data: bytes) -> Iterator[Tag]:
    parser = safe_parser("utf-8")
    parser.buffer_text = True
    ready: list[Tag] = []
    stack: list[Tag] = []
    text: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = Tag(True, name.rpartition(":")[2].lower(), attributes, parser.CurrentLineNumber)
        stack.append(tag)
        limits.check_nesting(len(stack), tag.line)
        ready.append(tag)
        text.clear()

    def end(_: str) -> None:
        _, name, attributes, line, _ = stack.pop()  # type: ignore[assignment]
        ready.append(Tag(False, name, attributes, line, "".join(text)))
        text.clear()

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text.append
    # The text is UTF-8 by now, whatever it declares, and blank lines may stand above the declaration.
    declared = _DECLARATION.match(data)
    first = declared.end() if declared else 0
    try:
        parser.Parse(b"\n" * data.count(b"\n", 0, first))
        for position in range(first, len(data), _PIECE):
            parser.Parse(data[position : position + _PIECE], position + _PIECE >= len(data))
            yield from ready
            ready.clear()
    except expat.ExpatError as error:
        cause = "the file is cut off" if error.lineno >= data.count(b"\n") and stack else expat.ErrorString(error.code)
        raise ValueError(f"Line {error.lineno} is not valid XML: {cause}. Export the file again.") from None
