"""What a setting is, and how values are checked against it.

A set of options is a TypedDict, which editors and type checkers understand. Each key is declared as
`name: Annotated[type, Setting(...), help, details]`. The help is short enough for a slider or `--help`. The details
are optional, and follow it in the docstrings and the manual.
"""

from collections.abc import Mapping
from functools import cache
from types import NoneType
from typing import Any, NamedTuple, TypeVar, cast, get_args, get_origin

from sbm_engine.moves.catalog import Move
from sbmviz.options import checks

Options = TypeVar("Options")


class UnknownOption(TypeError, ValueError):
    """Python calls an unknown keyword a TypeError, and all other bad input here is a ValueError."""


class Setting(NamedTuple):
    default: Any = None
    bounds: tuple[Any, ...] = ()  # the least value and, if there is one, the most
    title: str = ""
    symbol: str = ""
    stops: tuple[float, ...] = ()  # the positions of its slider
    exclusive: bool = False  # the bounds themselves are refused
    choices: Mapping[str, Any] = {}  # from each value to its title, or to something that has a `title`
    unset: str = ""  # what a default of None stands for
    flag: Mapping[str, Any] = {}  # for argparse; also an `alias`, the `opposite` flag, or how to `gather` its words
    labels: Mapping[Any, str] = {}  # what its list on the page calls None, True and False
    place: str = ""  # where on the page it is set, if messages need to say so
    # `settings_of` fills in the rest from the declaration.
    name: str = ""
    type: Any = None
    help: str = ""
    details: str = ""

    @property
    def kind(self) -> Any:
        """Its type apart from None and from a mapping to that type, if it has just one."""
        kinds = {kind for kind in get_args(self.type) or [self.type] if get_origin(kind) is not Mapping} - {NoneType}
        return kinds.pop() if len(kinds) == 1 else None

    @property
    def titles(self) -> dict[str, str]:
        """From the title of each choice to its value."""
        return {each if isinstance(each, str) else each.title: name for name, each in self.choices.items()}

    @property
    def usual(self) -> str:
        """The default, as a reader is shown it."""
        return self.unset or repr(self.default).replace("'", '"')

    @property
    def meaning(self) -> str:
        """Its help, after its name in the papers if it has one."""
        return f"{self.title} {self.symbol}. {self.help}" if self.symbol else self.help

    @property
    def allowed(self) -> str:
        """A sentence on its choices or bounds, if it has any."""
        if self.choices:
            return f"One of {', '.join(self.choices)}."
        return f"{checks.span(*self.bounds, exclusive=self.exclusive)}.".capitalize() if self.bounds else ""

    def check(self, value: Any) -> Any:
        """The value in its plain type. What depends on the network is checked where it is used."""
        if value is None and (self.kind is bool or NoneType in get_args(self.type)):
            return self.default
        if isinstance(value, Mapping) and any(get_origin(kind) is Mapping for kind in get_args(self.type)):
            return {key: checks.integer(f"{self.name}[{key!r}]", each, *self.bounds) for key, each in value.items()}
        if self.choices:
            return checks.one_of(self.name, value, self.choices)
        if self.kind is bool:
            return checks.flag(self.name, value, "True, False or None" if self.default is None else "True or False")
        if self.kind is float:
            return checks.number(self.name, value, *self.bounds, exclusive=self.exclusive)
        return checks.integer(self.name, value, *self.bounds) if self.bounds else value


def decades(low: int, high: int, steps: tuple[float, ...] = (1, 2, 5)) -> tuple[float, ...]:
    """Round numbers from 10^low to 10^high, about evenly spaced on a log scale."""
    return (*(float(f"{step}e{power}") for power in range(low, high) for step in steps), 10.0**high)


@cache
def settings_of(options: Any) -> dict[str, Setting]:
    """The settings that a TypedDict declares or inherits."""
    settings = {}
    for name, hint in options.__annotations__.items():
        kind, setting, *texts = get_args(hint)
        if isinstance(move := setting, Move):
            # The upper bound keeps the sum of the propensities finite.
            setting = Setting(move.propensity, (0, 1e300), move.title, "", (0, *decades(*move.decades)), help=move.help)
        words = dict(zip(("help", "details"), texts, strict=False))
        settings[name] = setting._replace(name=name, type=getattr(kind, "__forward_arg__", kind), **words)
    return settings


def checked(options: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """The given values, each checked against its setting."""
    settings = settings_of(options)
    for name in given:
        checks.one_of("option", name, settings, UnknownOption)
    return {name: settings[name].check(value) for name, value in given.items()}


def with_defaults(options: type[Options], given: Mapping[str, Any]) -> Options:
    """The checked values, and the default of every other setting."""
    defaults = {name: each.default for name, each in settings_of(cast(Any, options)).items()}
    return cast(Options, defaults | checked(options, given))


def only(options: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values that belong to a set of options."""
    return {name: values[name] for name in settings_of(options) if name in values}


def changed(options: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """The checked values that are not at their defaults."""
    settings, values = settings_of(options), checked(options, given)
    plain = {name for name, value in values.items() if isinstance(value, str | int | float | NoneType)}
    return {name: value for name, value in values.items() if name not in plain or value != settings[name].default}
