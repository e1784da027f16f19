"""Showing declared options in `help()`, in a notebook's tooltips and in the reference."""

import inspect
import re
import textwrap
from typing import Any, TypeVar, get_args

from sbmviz.options.setting import Setting, settings_of

Public = TypeVar("Public")


def spelled_out(public: Public) -> Public:
    """Replace `**options: Unpack[...]` by one parameter for each setting, in the signature and in the docstring.

    Under the name `**changes` they show no defaults, because an option that is left out keeps its present value.
    """
    function: Any = public.__init__ if isinstance(public, type) else public  # type: ignore[misc]
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    settings, changes = settings_of(get_args(rest.annotation)[0]).values(), rest.name == "changes"
    for each in settings:
        default = ... if changes else each.default
        named.append(inspect.Parameter(each.name, rest.KEYWORD_ONLY, default=default, annotation=each.type))
    function.__signature__ = signature.replace(parameters=named)
    entries = "".join(_entry(each, changes) for each in settings)
    placeholder = rf"(?m)^( *)\*\*{rest.name}\n(\1 +\S.*\n)+"
    public.__doc__ = re.sub(placeholder, lambda found: textwrap.indent(entries, found[1]), public.__doc__ or "")
    return public


def _entry(setting: Setting, changes: bool) -> str:
    kind = setting.type if isinstance(setting.type, str) else inspect.formatannotation(setting.type)
    default = "optional" if changes or setting.default is None else f"default {setting.usual}"
    unset = f"Default: {setting.unset}." if setting.unset and not changes else ""
    text = " ".join(filter(None, [setting.meaning, setting.details, setting.allowed, unset]))
    lines = textwrap.wrap(text, 100, break_on_hyphens=False)
    return f"{setting.name} : {kind}, {default}\n" + "".join(f"    {line}\n" for line in lines)
