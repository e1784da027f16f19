"""Panel's widgets with `label` and `color`, which before Panel 1.9 were `name` and `button_type`."""

from functools import cache
from typing import Any

import param


@cache
def with_label(kind: Any) -> Any:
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
