"""Reading a file that a visitor of the dashboard sent."""

import hashlib
import os
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sbmviz.formats.child import run_in_child
from sbmviz.formats.questions import Interpretation, ReadingWarning, UnclearFileError
from sbmviz.formats.reading import Reading
from sbmviz.formats.sources import read_source
from sbmviz.network import Network
from sbmviz.options import ReadingOptions, checked
from sbmviz.storage import limits


@dataclass(frozen=True)
class Preview:
    """The outcome of reading an upload. After an error, `network` is None and the rest shows how far reading got."""

    network: Network | None
    error: str
    notes: tuple[str, ...]
    format: str
    endpoints: tuple[str, ...]
    weight_columns: tuple[str, ...]
    head: pd.DataFrame
    # If the error is a question, these are its answers.
    choices: tuple[Interpretation, ...] = ()
    doubts: tuple[ReadingWarning, ...] = ()
    # The values that the option `part` can take.
    parts: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.head.columns)


def preview(data: bytes, name: str, *, nodes: Any = None, **options: Any) -> Preview:
    """Read an upload with ``read_network``'s options. This never opens a path, and reports a bad file as `error`."""
    reading, network, error = Reading(), None, ""
    choices: tuple[Interpretation, ...] = ()
    # Upload widgets hand over text files as str, which must not be taken for a path.
    data, nodes = (part.encode(errors="replace") if isinstance(part, str) else part for part in (data, nodes))
    try:
        if not isinstance(data, bytes | bytearray | memoryview) or isinstance(nodes, os.PathLike):
            raise ValueError("An upload must be given as bytes.")
        if max(len(data), 0 if nodes is None else len(nodes)) > limits.UPLOAD_BYTES:
            raise ValueError(
                f"The upload is over the limit of {limits.UPLOAD_BYTES >> 20:,} MB. "
                "Compress it with gzip, or open it with the command: sbmviz FILE"
            )
        reading = Reading(nodes=nodes, **checked(ReadingOptions, options))
        data, nodes = bytes(data), bytes(nodes) if isinstance(nodes, bytearray | memoryview) else nodes
        network = run_in_child(_read_upload, data, reading, name, nodes, owner=_owner(data, nodes))
    except UnclearFileError as unclear:
        error, choices = unclear.question, unclear.choices
    except ValueError as problem:
        error = " ".join(str(problem).splitlines())
    except MemoryError:
        error = "There is not enough memory to read this file."
    notes = tuple(reading.notes) if network is None else network.notes
    found = (reading.found_format, reading.endpoints, reading.weight_columns, reading.head)
    return Preview(network, error, notes, *found, choices, tuple(reading.doubts), tuple(reading.parts))


def _read_upload(data: bytes, reading: Reading, name: str, nodes: Any) -> Network:
    reading.nodes = nodes
    return read_source(data, name, reading)


def _owner(*files: Any) -> str:
    """A binary file could make a library read what earlier files left in memory, so it gets a child of its own."""
    stored = [file for file in files if isinstance(file, bytes)]
    if not any(b"\0" in file for file in stored):
        return "text"
    return " ".join(hashlib.sha256(file).hexdigest() for file in stored)
