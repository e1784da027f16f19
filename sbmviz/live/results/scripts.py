"""The Python that gives a result again and writes its node table, and the names of the downloads."""

import secrets
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

from sbmviz.export.code import literal, network_code, steps_code
from sbmviz.live.intake.origins import file_stem, origin_of
from sbmviz.live.running.recipes import Recipe, recipes
from sbmviz.live.running.settings import RunSettings
from sbmviz.network import Network
from sbmviz.results.base import Result

_tags: WeakKeyDictionary[Result, str] = WeakKeyDictionary()


class Script(NamedTuple):
    """If it `loads_download`, it needs the result's saved file beside it."""

    code: str
    loads_download: bool = False


def file_name(result: Result, name: str, format: str) -> str:
    """A saved result has a tag of its own, so that a script never loads an earlier download in its place."""
    if format == "sbm" and name == "fit":
        name = _tags.setdefault(result, secrets.token_hex(2))
    return f"{file_stem(result.network)}-{result.kind}-{name}.{format}"


def script(result: Result) -> Script:
    recipe, table = recipes.get(result, Recipe()), file_name(result, "nodes", "csv")
    if recipe.steps and origin_of(result.network) is not None:
        # Some options, such as pins on nodes that are named by dates, cannot be written as code.
        with suppress(ValueError):
            return Script(_repeating(result.network, recipe, table))
    remark = "" if recipe.file else "# No script can repeat this run, so its saved result is loaded.\n"
    loading = f"{remark}result = sbmviz.load({literal(recipe.file or file_name(result, 'fit', 'sbm'))})"
    return Script(_script([loading], "result", table), loads_download=not recipe.file)


def search_script(network: Network, settings: RunSettings) -> str:
    """For a run that has no result yet: the search of its controls."""
    return _repeating(network, Recipe(settings.search_steps(network)), f"{file_stem(network)}-fit-nodes.csv")


def _repeating(network: Network, recipe: Recipe, table: str) -> str:
    source, changes = origin_of(network) or ({}, ())
    loading = "\nnet = ".join([network_code(**source), *changes])
    paragraphs, variable = steps_code(recipe.steps, recipe.sweeps)
    if "chain" in recipe.steps:
        paragraphs[-1] += f"\nresult = {variable}.best"
        variable = "result"
    return _script([loading, *paragraphs], variable, table)


def _script(paragraphs: list[str], variable: str, table: str) -> str:
    writing = f"sbmviz.export.write_nodes({variable}, {literal(table)})"
    return "\n\n".join(["import sbmviz", *paragraphs, writing]) + "\n"
