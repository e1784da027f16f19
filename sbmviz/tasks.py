"""The tasks of sbmviz. Each one's command, loader, generated code and tab are derived from its declaration.

A folder of the package declares its tasks as `TASKS` in a file called task.py. Such a file imports nothing heavy and
names its code as text, so that `sbmviz --help` answers at once.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

import sbmviz


class Task(NamedTuple):
    name: str  # of its command, its step in `python_code`, and its tab in a link
    position: int  # among the commands, the steps and the tabs
    function: str  # its name in `sbmviz`. It takes a network, and the options as keywords
    options: tuple[Any, ...]  # TypedDicts of settings, from which the command's flags are made
    kind: str  # of its result, as saved files name it
    result: str  # its subclass of `Result`, as "module:name"
    variable: str  # what generated code calls the result
    command: str = ""  # what its command does. Without this it has none
    table_flags: Mapping[str, tuple[str, str]] = {}  # for a table of the result: the flag that writes it, and its help
    view: str = ""  # its subclass of `TaskTab`, as "module:name". Without one, its results open in the Explore tab
    tab_title: str = ""
    on_opening: str = "A saved result, which opens in a tab of its own."  # the note on an uploaded `result`
    starts_from: str = ""  # in generated code, the step whose result it starts from
    next_line: str = ""  # in generated code, what follows the call


@cache
def tasks() -> dict[str, Task]:
    folders = [file.parent.name for root in sbmviz.__path__ for file in Path(root).glob("*/task.py")]
    found = [task for folder in folders for task in resolve_name(f"sbmviz.{folder}.task:TASKS")]
    return {task.name: task for task in sorted(found, key=lambda task: task.position)}


def task_of(kind: str) -> Task | None:
    """The task whose results are of this kind."""
    return next((task for task in tasks().values() if task.kind == kind), None)
