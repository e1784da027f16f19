"""A file that arrives from the browser in pieces."""

import base64
import re
from dataclasses import dataclass

from sbmviz.storage import limits

MOST_NAME_CHARACTERS = 200


@dataclass(frozen=True, eq=False)
class Upload:
    """The name is only ever shown, and never opened."""

    name: str
    data: bytes


class Arrival:
    """Refuses a file that announces a size over the limit, or that sends more than it announced."""

    def __init__(self, name: str, size: int) -> None:
        # The end of a long name is kept, since its suffix tells the format.
        self.name = re.split(r"[/\\]", str(name))[-1][-MOST_NAME_CHARACTERS:] or "upload"
        if not isinstance(size, int) or size < 0:
            raise ValueError("The upload did not say how large it is. Please try again.")
        if size > limits.UPLOAD_BYTES:
            raise ValueError(
                f"“{self.name}” is {size_in_words(size)}, over the limit of {size_in_words(limits.UPLOAD_BYTES)}. "
                "Compress it with gzip, or open it with the command: sbmviz FILE"
            )
        self.size, self.received = size, 0
        self._pieces: list[bytes] = []

    def add(self, offset: int, encoded: str) -> Upload | None:
        """Take the next piece, in base 64. The last one returns the whole file."""
        try:
            piece = base64.b64decode(encoded, validate=True)
        except (ValueError, TypeError):
            piece = None
        if piece is None or offset != self.received or self.received + len(piece) > self.size:
            raise ValueError(f"“{self.name}” did not arrive as announced. Please try again.")
        self._pieces.append(piece)
        self.received += len(piece)
        return Upload(self.name, b"".join(self._pieces)) if self.received == self.size else None


def size_in_words(size: int) -> str:
    for unit, shift in (("GB", 30), ("MB", 20), ("kB", 10)):
        if size >> shift:
            return f"{size / (1 << shift):,.1f}".removesuffix(".0") + f" {unit}"
    return f"{size} bytes"
