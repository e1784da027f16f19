"""A pickle names each class by its module, so the modules that results were pickled under must still resolve."""

import sys
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

_CLASSES = {
    "sbmviz.chain:Chain": "sbmviz:Chain",
    "sbmviz.formats.archive:Archive": "sbmviz.storage.archive:Archive",
    "sbmviz.result:Fit": "sbmviz:Fit",
    "sbmviz.trace:Trace": "sbmviz:Trace",
}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if (former := f"{self.__name__}:{name}") not in _CLASSES:
            raise AttributeError(name)
        return resolve_name(_CLASSES[former])


def add_former_modules() -> None:
    for module, _ in (name.split(":") for name in _CLASSES):
        sys.modules[module] = _FormerModule(module)
