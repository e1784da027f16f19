"""The Python that repeats a set-up."""

import math
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from sbmviz.options import checks
from sbmviz.tasks import tasks

Options = Mapping[str, Any]
_WIDTH = 88


def python_code(
    *,
    dataset: str | None = None,
    file: str | os.PathLike[str] | None = None,
    reading: Options | None = None,
    generator: tuple[str, Options] | None = None,
    sweeps: int = 1000,
    **steps: Options | None,
) -> str:
    """A script that gets a network, and then takes each step whose options are given.

    Give at most one of `dataset`, `file` and `generator`. With none, the script expects the network as `net`.

    Parameters
    ----------
    dataset : str, optional
        The name of a bundled network.
    file : str or path, optional
        A network file, or a .sbm file.
    reading : mapping, optional
        Options of `read_network`, for that file.
    generator : (str, mapping), optional
        The name of a function in `sbmviz.generators`, and its options.
    sweeps : int, default 1000
        How long a chain runs.
    **steps : mapping
        The options of each step, by its name: `fit`, `chain`, `sample`, `overlap` or `dynamic`. A chain starts from
        the fit, if there is one.

    Examples
    --------
    >>> import sbmviz
    >>> print(sbmviz.export.python_code(dataset="karate", fit={"seed": 0}).splitlines()[4])
    result = sbmviz.fit(net, seed=0)
    """
    if sum(source is not None for source in (dataset, file, generator)) > 1:
        raise ValueError("Give one of dataset, file and generator.")
    taken, variable = steps_code(steps, sweeps)
    ending = [f"print({variable}.to_frame())"] if taken else []
    return "\n\n".join(["import sbmviz", network_code(dataset, file, reading, generator), *taken, *ending]) + "\n"


def network_code(
    dataset: str | None = None,
    file: str | os.PathLike[str] | None = None,
    reading: Options | None = None,
    generator: tuple[str, Options] | None = None,
) -> str:
    """The statement that sets `net`."""
    if dataset is not None:
        return _call("net = sbmviz.datasets.load", [literal(dataset)], {})
    if generator is not None:
        return _call(f"net = sbmviz.generators.{_identifier(generator[0])}", [], generator[1])
    if file is None:
        return "# net is your own network."
    if os.fspath(file).lower().endswith(".sbm"):
        return f"net = sbmviz.load({literal(file)}).network"
    flags = ("simplify", "largest_component")
    asked = {name: value for name, value in (reading or {}).items() if value or name not in flags}
    return _call("net = sbmviz.read_network", [literal(file)], asked)


def steps_code(steps: Mapping[str, Options | None], sweeps: int) -> tuple[list[str], str]:
    """A paragraph for each step, and the variable that the last one sets."""
    given = {checks.one_of("step", name, tasks()): options for name, options in steps.items() if options is not None}
    paragraphs, variable = [], ""
    for task in (task for task in tasks().values() if task.name in given):
        arguments, options, variable = ["net"], dict(given[task.name]), task.variable
        if task.starts_from in given:
            arguments.append(f"start={tasks()[task.starts_from].variable}")
            options.pop("start", None)
        call = _call(f"{variable} = sbmviz.{task.function}", arguments, options)
        paragraphs.append("\n".join([call, *task.next_line.format(sweeps=int(sweeps)).splitlines()]))
    return paragraphs, variable


def _call(head: str, arguments: list[str], options: Options) -> str:
    given = [f"{_identifier(name)}={literal(value)}" for name, value in options.items() if value is not None]
    line = f"{head}({', '.join(arguments + given)})"
    return line if len(line) <= _WIDTH else f"{head}(\n" + "".join(f"    {part},\n" for part in arguments + given) + ")"


def _identifier(name: str) -> str:
    if not name.isidentifier():
        raise ValueError(f"{name!r} is not a Python name.")
    return name


def literal(value: Any) -> str:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, str):
        text = repr(str(value))
        return text if '"' in value or "'" in value else f'"{text[1:-1]}"'
    if isinstance(value, float) and not math.isfinite(value):
        return f'float("{value}")'
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(key)}: {literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(literal, value)) + "]"
    if value is None or isinstance(value, int | float):
        return repr(value)
    raise ValueError(f"Cannot write a {type(value).__name__} as code; give a file name, numbers or text.")
