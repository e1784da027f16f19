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
    lines = ["import sbmviz", ""]
    if dataset is not None:
        lines.append(_call("net = sbmviz.datasets.load", [_literal(dataset)], {}))
    elif generator is not None:
        lines.append(_call(f"net = sbmviz.generators.{_identifier(generator[0])}", [], generator[1]))
    elif file is None:
        lines.append("# net is your own network.")
    elif os.fspath(file).lower().endswith(".sbm"):
        lines.append(f"net = sbmviz.load({_literal(file)}).network")
    else:
        flags = ("simplify", "largest_component")
        asked = {name: value for name, value in (reading or {}).items() if value or name not in flags}
        lines.append(_call("net = sbmviz.read_network", [_literal(file)], asked))
    given = {checks.one_of("step", name, tasks()): options for name, options in steps.items() if options is not None}
    taken = [task for task in tasks().values() if task.name in given]
    for task in taken:
        arguments, options = ["net"], dict(given[task.name])
        if task.starts_from in given:
            arguments.append(f"start={tasks()[task.starts_from].variable}")
            options.pop("start", None)
        lines += ["", _call(f"{task.variable} = sbmviz.{task.function}", arguments, options)]
        lines += task.next_line.format(sweeps=int(sweeps)).splitlines()
    if taken:
        lines += ["", f"print({taken[-1].variable}.to_frame())"]
    return "\n".join(lines) + "\n"


def _call(head: str, arguments: list[str], options: Options) -> str:
    given = [f"{_identifier(name)}={_literal(value)}" for name, value in options.items() if value is not None]
    line = f"{head}({', '.join(arguments + given)})"
    return line if len(line) <= _WIDTH else f"{head}(\n" + "".join(f"    {part},\n" for part in arguments + given) + ")"


def _identifier(name: str) -> str:
    if not name.isidentifier():
        raise ValueError(f"{name!r} is not a Python name.")
    return name


def _literal(value: Any) -> str:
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
        return "{" + ", ".join(f"{_literal(key)}: {_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_literal, value)) + "]"
    if value is None or isinstance(value, int | float):
        return repr(value)
    raise ValueError(f"Cannot write a {type(value).__name__} as code; give a file name, numbers or text.")
