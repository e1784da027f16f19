"""The files that a command writes. A long run must not be lost to a problem with one of them."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from sbmviz.cli.progress import Reporter
from sbmviz.results.base import Result
from sbmviz.storage.targets import SUFFIXES, TABLE_FORMATS, WrittenElsewhere, check_path, chosen_format, unused_name

Writer = Callable[[Result, str | Path], None]


def check_outputs(outputs: list[str], tables: list[str], checkpoint: str | None, inputs: list[str]) -> None:
    """A mistake in a path must show before a long run, not after it."""
    for path in outputs:
        chosen_format(path, None, SUFFIXES)
    for path in tables:
        chosen_format(path, None, TABLE_FORMATS)
    taken = {Path(path).expanduser().resolve() for path in inputs if path}
    for path in (*outputs, *tables, *filter(None, [checkpoint])):
        if (resolved := check_path(path)) in taken:
            raise ValueError(f"{path} is already an input or an output of this run. Choose another name.")
        taken.add(resolved)


def write_all(result: Result, files: list[tuple[str, Writer]], reporter: Reporter) -> list[str]:
    """Returns what went wrong, and where the result went instead."""
    problems = []
    # The saved result goes first: it is the quickest to write, and the rest can be made from it.
    for path, write in sorted(files, key=lambda file: not file[0].lower().endswith(".sbm")):
        try:
            write(result, path)
            reporter.say(f"Wrote {path}")
        except WrittenElsewhere as error:
            problems.append(str(error))
        except (OSError, ValueError, MemoryError) as error:
            cause = f"Cannot write {path}: {getattr(error, 'strerror', None) or 'out of memory'}."
            problems.append(str(error) if isinstance(error, ValueError) else cause)
            if kept := _elsewhere(result, Path(path).expanduser(), write):
                problems.append(f"Wrote {kept} instead.")
    return problems


def _elsewhere(result: Result, path: Path, write: Writer) -> Path | None:
    """The same file under another name or in another folder, or failing that the saved result."""
    for name, writer in ((path.name, write), (f"{path.stem}.sbm", type(result).save)):
        for folder in (lambda: path.parent, os.getcwd, tempfile.gettempdir):
            with suppress(OSError, ValueError, MemoryError):
                writer(result, spare := unused_name(Path(folder(), name)))
                return spare
    return None
