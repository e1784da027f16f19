"""The command line's options. Most are derived from the API's, and one that is left out keeps the API's default."""

import argparse
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NoReturn

import sbmviz
from sbmviz.options import InputOptions, ModelOption, ReadingOptions, Setting, settings_of
from sbmviz.storage.targets import SUFFIXES
from sbmviz.tasks import Task, tasks

_FILE = "a network file or folder, a saved .sbm, a bundled network such as football, or - for standard input"
_METAVARS = {int: "N", float: "X", str: "NAME"}


class UsageError(ValueError):
    pass


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See {self.prog} --help.")

    def format_help(self) -> str:
        # A pipe on Windows has no Greek letters.
        encoding = sys.stdout.encoding or "utf-8"
        return super().format_help().encode(encoding, "replace").decode(encoding)


def parse(arguments: list[str]) -> tuple[str, dict[str, Any]]:
    """The command ("serve" if none is named) and the options that were given."""
    commands = {name: task for name, task in tasks().items() if task.command}
    command, flags = (arguments[0], arguments[1:]) if arguments and arguments[0] in commands else ("serve", arguments)
    parser = _Parser(
        prog="sbmviz" if command == "serve" else f"sbmviz {command}",
        usage="%(prog)s [FILE] [options]" if command == "serve" else "%(prog)s FILE [options]",
        argument_default=argparse.SUPPRESS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", nargs="?" if command == "serve" else None, help=_FILE)
    parser.add_argument("--version", action="version", version=f"sbmviz {sbmviz.__version__}")
    if command == "serve":
        _serve(parser, commands)
    else:
        _task(parser, commands[command])
    group = parser.add_argument_group("reading (decided from the file unless given)")
    for setting in settings_of(ReadingOptions).values():
        add_flag(group, setting)
    given = vars(parser.parse_args(flags))
    for name in given.keys() & settings_of(InputOptions):
        if isinstance(given[name], list):
            given[name] = settings_of(InputOptions)[name].flag["gather"](given[name])
    return command, given


def _serve(parser: _Parser, commands: Mapping[str, Task]) -> None:
    lines = "".join(f"  {f'sbmviz {name} FILE':22}{task.command}\n" for name, task in commands.items())
    parser.description = "Open the stochastic block model dashboard."
    parser.epilog = f"other commands:\n{lines}\nEach has its own --help."
    add = parser.add_argument_group("server").add_argument
    add("--port", type=int, help="5006 by default; 0 takes any free port")
    add("--address", help="the address to listen on; by default, this computer only")
    add("--no-browser", "--no-show", dest="show", action="store_false", help="do not open a browser")
    add("--max-sessions", type=int, metavar="N", help="the most browser tabs at once")
    add("--origin", dest="origins", action="append", metavar="NAME[:PORT]", help="another name that visitors use")
    add("--prefix", metavar="PATH", help="serve under this path, for a reverse proxy that passes it on")
    add("--basic-auth", type=Path, metavar="FILE", help="ask visitors to log in: a JSON file of names and passwords")
    group = parser.add_argument_group("what the first run uses")
    for setting in (settings_of(ModelOption) | settings_of(InputOptions)).values():
        add_flag(group, setting)


def _task(parser: _Parser, task: Task) -> None:
    parser.description = f"{task.command.capitalize()}, as CSV.\nCtrl-C gives the result so far."
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", action="append", metavar="PATH", help=f"write .{', .'.join(SUFFIXES)}; may be repeated")
    for name, (flag, about) in task.table_flags.items():
        add(flag, dest=f"{name}_table", metavar="PATH", help=f"also write {about}, as a table")
    add("-q", "--quiet", action="store_true", help="print no notes and no progress")
    group = parser.add_argument_group("inference")
    settings = {name: setting for options in task.options for name, setting in settings_of(options).items()}
    for setting in settings.values():
        add_flag(group, setting)
    if "executor" in settings:
        group.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")


def as_flags(options: Mapping[str, Any]) -> str:
    """Options of reading as they are typed on the command line."""
    words = []
    for name, value in options.items():
        words.append(f"--{'no-' if value is False else ''}{name.replace('_', '-')}")
        words += [] if isinstance(value, bool) else map(str, value if isinstance(value, list | tuple) else [value])
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def add_flag(group: Any, setting: Setting) -> None:
    """A setting gets a flag if it is a switch, a number or a name, or if it says how to read one."""
    name, extras = setting.name.replace("_", "-"), dict(setting.flag)
    extras.pop("gather", None)
    flags = [f"--{name}", *filter(None, [extras.pop("alias", None)])]
    has_default = setting.unset or (setting.default is not None and setting.kind is not bool)
    usual = f" Default: {setting.usual}." if has_default else ""
    text = f"{setting.meaning} {setting.allowed if setting.choices else ''}{usual}".replace("%", "%%")
    if opposite := extras.pop("opposite", None):
        pair = group.add_mutually_exclusive_group()
        pair.add_argument(*flags, help=text, **extras or {"action": "store_true"})
        pair.add_argument(opposite, dest=setting.name, action="store_false", help=f"The opposite of --{name}.")
    elif setting.kind is bool:
        action = argparse.BooleanOptionalAction if setting.default is not False else "store_true"
        group.add_argument(*flags, action=action, help=text)
    elif setting.kind in _METAVARS or "type" in extras:
        usually = {"type": setting.kind, "metavar": _METAVARS.get(setting.kind, "NAME")}
        group.add_argument(*flags, help=text, **usually | extras)
