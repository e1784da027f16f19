"""How each result was made, where a script can make it again."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from sbmviz.results.base import Result


class Recipe(NamedTuple):
    """Either the `steps` and `sweeps` of `python_code`, or the name of the file that the result was loaded from."""

    steps: Mapping[str, Mapping[str, Any]] = {}
    sweeps: int = 0
    file: str = ""


recipes: WeakKeyDictionary[Result, Recipe] = WeakKeyDictionary()
