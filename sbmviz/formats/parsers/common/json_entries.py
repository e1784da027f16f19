"""What node-link JSON and CX share: parsing, lists of objects, and ids."""

import json
import re
from typing import Any

from sbmviz.formats.catalog import COMMENTS

Entry = dict[str, Any]
_REMARKS = re.compile(COMMENTS)
_SURROGATE = re.compile(rb"\\u[dD][89a-fA-F]")


def parse_json(data: bytes) -> Any:
    if (remarks := _REMARKS.match(data)) and remarks[0].strip():
        data = b"\n" * remarks[0].count(b"\n") + data[remarks.end() :]
    try:
        document = json.loads(data)
        if _SURROGATE.search(data):
            json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        cut = " Is the file cut off?" if error.pos >= len(error.doc.rstrip()) else ""
        raise ValueError(f"Line {error.lineno} is not valid JSON: {error.msg}.{cut} Export the file again.") from None
    except UnicodeEncodeError as error:
        half = ascii(error.object[error.start])
        raise ValueError(f"The JSON has {half}, which is only half of a character. Remove it.") from None
    except ValueError:
        raise ValueError("The JSON has a number with thousands of digits. Put it in quotes.") from None
    except RecursionError:
        raise ValueError("The JSON is nested deeper than the limit. Export it as node-link data.") from None
    return document


def objects(items: Any, title: str) -> list[Entry]:
    if not isinstance(items, list):
        raise ValueError(f'"{title}" must be a list of objects. Export the JSON again.')
    for place, item in enumerate(items, 1):
        if not isinstance(item, dict):
            raise ValueError(f'Entry {place} of "{title}" must be an object, in braces. Export the JSON again.')
    return items


def inner(entry: Entry, key: str) -> Entry:
    """The object under a key that may be left out."""
    held = entry.get(key)
    # R and PHP write an empty object as an empty list.
    if held is None or held == []:
        return {}
    if not isinstance(held, dict):
        raise ValueError(f'"{key}" must be an object, in braces, wherever it stands. Export the JSON again.')
    return held


def key_text(key: Any) -> str | None:
    return None if key is None else str(key)
