"""What each command does."""

import logging
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import sbmviz
from sbm_engine import compiling
from sbmviz import datasets
from sbmviz.cli.arguments import UsageError, as_flags
from sbmviz.cli.outputs import Writer, check_outputs, write_all
from sbmviz.cli.progress import Reporter, show_warning
from sbmviz.formats.questions import ReadingWarning
from sbmviz.formats.sources import read_network
from sbmviz.inference.defaults import reading_for
from sbmviz.options import ReadingOptions, settings_of
from sbmviz.parallel.dask_support import connect
from sbmviz.parallel.signals import sigterm_interrupts
from sbmviz.storage.archive import is_archive
from sbmviz.text.words import counted

_FUNCTIONS = {"overlap": "fit_overlapping", "dynamic": "fit_dynamic"}


def run(command: str, options: dict[str, Any]) -> None:
    file = options.pop("file", None)
    reading = {name: options.pop(name) for name in settings_of(ReadingOptions) if name in options}
    if isinstance(pins := options.get("pins"), str) and pins.lower().endswith(".sbm"):
        options["pins"] = sbmviz.load(pins)
    if command == "serve":
        _serve(file, reading, options)
    else:
        with sigterm_interrupts() as disarm:
            result, reporter = _infer(command, file, reading, options, disarm)
        _remark(result, reporter)


def _is_bundled(file: str) -> bool:
    return file in datasets.NAMES and not Path(file).is_file()


def _open(file: str, reading: dict[str, Any]) -> Any:
    """A network, or a saved result if no option changes its network."""
    if file == "-":
        return read_network(sys.stdin.buffer.read(), **reading)
    path = Path(file).expanduser()
    if _is_bundled(file):
        found: Any = datasets.load(file)
    elif path.suffix.lower() == ".sbm" or (path.is_file() and is_archive(path)):
        found = sbmviz.load(path)
    elif not path.exists() and file.isalnum():
        raise ValueError(f"There is no file or command called {file!r}. Bundled networks: {', '.join(datasets.NAMES)}.")
    else:
        return read_network(file, **reading)
    return read_network(getattr(found, "network", found), **reading) if reading else found


def _open_and_describe(file: str, reading: dict[str, Any], quiet: bool = False) -> tuple[Any, list[str]]:
    """The source, and the lines that say how it was read. Warnings are printed even if those are not."""
    with warnings.catch_warnings(record=True, action="always", category=ReadingWarning) as caught:
        source = _open(file, reading)
    network, raised = getattr(source, "network", source), [each.message for each in caught]
    doubts = [each.worded(as_flags, "the command") if isinstance(each, ReadingWarning) else each for each in raised]
    for doubt in doubts if quiet else ():
        show_warning(doubt)
    notes = [f"Note: {note}" for note in network.notes if note not in map(str, raised)]
    title = f"{network.title or 'Network'}: {network.summary}"
    return source, [title, *notes, *(f"Warning: {each}" for each in doubts)]


def _serve(file: str | None, reading: dict[str, Any], options: dict[str, Any]) -> None:
    if file is None and reading:
        raise UsageError("The options for reading need a FILE. See sbmviz --help.")
    from sbmviz.live.intake.origins import note_origin

    source: Any = file
    if file is not None and (reading or not _is_bundled(file)):
        source, opening = _open_and_describe(file, reading)
        network = getattr(source, "network", source)
        Reporter(opening, quiet=False).say()
        if file != "-" and not _is_bundled(file):
            # Every visitor can see the code, so it names files without their folders.
            shown = reading | ({"nodes": Path(reading["nodes"]).name} if "nodes" in reading else {})
            note_origin(network, file=Path(file).name, reading=shown)
    from sbmviz.views.server import serve

    with suppress(KeyboardInterrupt):
        serve(source, **options)


def _infer(
    command: str, file: str, reading: dict[str, Any], options: dict[str, Any], disarm: Callable[[], None]
) -> tuple[Any, Reporter]:
    from sbmviz import export

    outputs, matrix = options.pop("output", []), options.pop("block_matrix", None)
    edges = options.pop("edges", None)
    quiet, scheduler = options.pop("quiet", False), options.pop("scheduler", None)
    compiling.log.disabled = quiet
    if scheduler is not None:
        # Dask would report each of its attempts to reach a lost scheduler, with a traceback.
        for name in (
            *(f"distributed.{part}" for part in ("client", "batched", "core", "utils")),
            "tornado.application",
        ):
            logging.getLogger(name).disabled = True
    check_outputs(outputs, matrix or edges, options.get("checkpoint"), [file, reading.get("nodes", "")])
    if "weights" not in reading and not (_is_bundled(file) or is_archive(file)):
        reading |= reading_for(options.get("model"))
    source, opening = _open_and_describe(file, reading, quiet)
    network = getattr(source, "network", source)
    infer = getattr(sbmviz, _FUNCTIONS.get(command, command))
    with connect(scheduler) as executor, Reporter(opening, quiet) as reporter:
        result = infer(network, progress=reporter, **options | ({} if executor is None else {"executor": executor}))
        disarm()
    if not quiet:
        merged = [f"Note: {note}" for note in result.network.notes[len(network.notes) :]]
        reporter.say(*merged, *_findings(result))
    origin = {"dataset": file} if _is_bundled(file) and not reading else {"file": file, "reading": reading}
    repeatable = file != "-" and not (reading and (_is_bundled(file) or is_archive(file)))
    options["seed"] = result.settings["seed"]
    options.pop("checkpoint", None)
    if hasattr(options.get("pins"), "labels"):
        options["pins"] = result.settings["pins"]
    steps: dict[str, Any] = {**(origin if repeatable else {}), command: options}
    code = export.python_code(**steps)
    files: list[tuple[str, Writer]] = [(path, partial(export.write, code=code)) for path in outputs]
    files += [] if matrix is None else [(matrix, export.write_block_matrix)]
    files += [] if edges is None else [(edges, export.write_edges)]
    problems = write_all(result, files, reporter)
    if not outputs:
        export.write_nodes(result, sys.stdout.buffer, format="csv")
        sys.stdout.flush()
    if problems:
        raise OSError(" ".join(problems))
    return result, reporter


def _remark(result: Any, reporter: Reporter) -> None:
    """These take further work, so they come once the result is safe, and Ctrl-C only leaves them out."""
    if not reporter.quiet and not result.interrupted:
        with suppress(KeyboardInterrupt), sigterm_interrupts():
            if hasattr(result, "modes"):
                from sbmviz.posterior.modes import in_words

                reporter.say(in_words(result.modes()))
            said = _findings(result)
            reporter.say(*(line for line in result.remarks if line not in said))


def _findings(result: Any) -> list[str]:
    from sbmviz.inference.summaries import objective_title

    lines = ["Stopped early: this is the result so far."] if result.interrupted else []
    if not hasattr(result, "levels"):
        return [*lines, ". ".join(f"{name}: {value}" for name, value in result._facts().items())]
    lines.append(f"Model: {result.model}. Uses {result.data_used}.")
    levels = f" in the lowest of {len(result.levels)} levels" if len(result.levels) > 1 else ""
    lines.append(f"{counted(result.n_groups, 'group')}{levels}. {objective_title(result.model)}: {result.entropy:,.2f}")
    lines += result._structure_in_words
    if hasattr(result, "verdict"):
        lines += [*result.summary().round(3).to_string().splitlines(), *str(result.verdict).splitlines()]
    return lines
