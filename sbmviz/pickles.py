"""A pickle names each class by its module, so the modules that results were pickled under must still resolve."""

import sys
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# Each former module, and the class that it held.
_MOVED = {"chain": ":Chain", "result": ":Fit", "trace": ":Trace", "formats.archive": ".storage.archive:Archive"}


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        home = _MOVED[self.__name__.removeprefix("sbmviz.")]
        return resolve_name(f"sbmviz{home}") if home.endswith(f":{name}") else super().__getattribute__(name)


def add_former_modules() -> None:
    sys.modules.update({f"sbmviz.{name}": _FormerModule(f"sbmviz.{name}") for name in _MOVED})
