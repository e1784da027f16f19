"""What Panel needs before version 1.9."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import Any

import panel as pn
import param

import sbmviz.views

_IS_NEW = "label" in pn.widgets.Button.param


@cache
def with_label(kind: Any) -> Any:
    """The widget with `label` and `color`, which were `name` and `button_type`."""
    if "label" in kind.param:
        return kind

    class Labelled(kind):
        label = param.String()
        _rename = {**kind._rename, "label": None}  # noqa: RUF012

        def __init__(self, *, label: str, **options: Any) -> None:
            if "color" in options:
                options["button_type"] = options.pop("color")
            super().__init__(name=label, label=label, **options)

        @param.depends("label", watch=True)
        def _relabel(self) -> None:
            self.name = self.label

    Labelled.__name__ = kind.__name__
    return Labelled


def declare_components() -> None:
    """A page can show only the components whose classes existed when it loaded."""
    if not _IS_NEW:
        for module in pkgutil.walk_packages(sbmviz.views.__path__, "sbmviz.views."):
            import_module(module.name)
