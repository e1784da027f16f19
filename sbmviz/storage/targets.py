"""Where results go: the formats that a suffix can name, and writing a path without ever leaving half a file there."""

import itertools
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

Target: TypeAlias = str | os.PathLike[str] | IO[bytes]

TABLE_FORMATS = ("csv", "tsv", "xlsx", "parquet")
GRAPH_FORMATS = ("graphml", "gexf")
FIGURE_FORMATS = ("png", "svg", "pdf")
SUFFIXES = (*TABLE_FORMATS, *GRAPH_FORMATS, *FIGURE_FORMATS, "html", "sbm")


class WrittenElsewhere(PermissionError):
    """Still an error, as a program that went on would read the old file."""


def unused_name(path: Path) -> Path:
    """Such as groups-2.csv."""
    names = (path.with_stem(f"{path.stem[:200]}-{number}") for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))


def chosen_format(target: Target, format: str | None, formats: tuple[str, ...]) -> str:
    """The format asked for, or else the one that the path's suffix names."""
    if format is None:
        format = Path(target).suffix if isinstance(target, str | os.PathLike) else ""
    format = format.lower().lstrip(".")
    if format not in formats:
        problem = f"Cannot write the format {format!r}" if format else "Cannot tell which format to write"
        raise ValueError(f"{problem}. Use a file name that ends in {', '.join('.' + name for name in formats)}.")
    return format


def check_path(target: str | os.PathLike[str]) -> Path:
    """The real path, if a file can be written there."""
    path = Path(target).expanduser().resolve()
    if path.is_dir():
        raise ValueError(f"Cannot write {target}: it is a folder. Give a file name.")
    if not path.parent.is_dir():
        raise ValueError(f"Cannot write {target}: the folder {path.parent} does not exist.")
    replaced = path.is_file() or not path.exists()
    if (replaced and not os.access(path.parent, os.W_OK)) or (path.exists() and not os.access(path, os.W_OK)):
        raise ValueError(f"Cannot write {target}: permission is denied. Choose another place.")
    return path


@contextmanager
def writing(target: Target, *, rescuing: bool = True) -> Iterator[IO[bytes]]:
    """A binary stream. A path is replaced in one step, and only once everything is on disk.

    If it cannot be replaced, as on Windows while Excel has it open, what was written is kept under another name.
    """
    if not isinstance(target, str | os.PathLike):
        yield target
        return
    path = check_path(target)
    if path.exists() and not path.is_file():
        # A pipe or a device must be written to, not replaced.
        with path.open("wb") as stream:
            yield stream
        return
    draft = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        try:
            os.replace(draft, path)
        except OSError as error:
            if not rescuing:
                raise
            kept = draft.rename(unused_name(path))
            raise WrittenElsewhere(
                f"Cannot replace {target} ({error.strerror or error}). Is it open in another program? "
                f"Wrote {kept} instead."
            ) from error
    finally:
        draft.unlink(missing_ok=True)
