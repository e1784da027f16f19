"""What readers leave out: titles that people type above the start of a format, and all networks but the first."""

import re

from sbmviz.formats.reading import Reading
from sbmviz.formats.unpacking.text import line_at


def skip_preamble(data: bytes, start: int, comments: bytes, reading: Reading) -> int:
    """The line that holds `start`, with a note if more than the pattern `comments` comes before it."""
    line = line_at(data, start)
    if not re.fullmatch(comments, data[:start]):
        reading.note(f"Skipped the text above line {line}.")
    return line


def skip_other_networks(count: int, reading: Reading) -> None:
    if count > 1:
        reading.warn(f"Read the first of the file's {count:,} networks. To read another, save it in a file of its own.")
