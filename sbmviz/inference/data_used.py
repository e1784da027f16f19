"""What a run used of its network, and what it left out, in one line."""

from collections.abc import Mapping
from typing import Any

from sbm_engine.evidence.catalog import CORRELATION
from sbm_engine.models.catalog import MODELS
from sbmviz.edge_columns import COUNT
from sbmviz.formats.reading import quoted
from sbmviz.inference.columns import signed_column
from sbmviz.inference.uses import takes, used
from sbmviz.network import Network

NOUNS = {"covariates": "weights", "layers": "layers", "types": "kinds of node", "metadata": "evidence", "pins": "pins"}


def data_used(network: Network, model: str, settings: Mapping[str, Any]) -> str:
    """Such as "the weights in 'visits' and the kinds of node in 'side'"."""
    found, given = network.recognised, used(settings)
    columns = [(option, title) for option, value in given.items() if option != "pins" for title in _each(value)]
    correlations = [title for title, family in given.get("covariates", {}).items() if family == CORRELATION]
    parts = [
        f"the correlations in {quoted(title)}" if title in correlations else _phrase(network, option, title)
        for option, title in columns
    ]
    parts += ["pins"] if "pins" in given else []
    text = _joined(parts) or "only which nodes are linked"
    taken = {signed_column(network, title) or title for _, title in columns}
    offered = [("covariates", found.weight), ("layers", found.signs), ("layers", found.layers), ("types", found.sides)]
    for option, title in offered:
        if title is not None and title not in taken:
            text += f"; not {_phrase(network, option, title)}{_reason(network, model, option, title)}"
    return text


def uses_in_words(settings: Mapping[str, Any]) -> str:
    """Such as "weights and layers"."""
    return _joined([NOUNS[option] for option in used(settings)])


def with_nouns(model: str, settings: Mapping[str, Any]) -> str:
    return f"{model} with {uses_in_words(settings)}" if used(settings) else model


def _each(value: Any) -> list[str]:
    return [value] if isinstance(value, str) else list(value)


def _phrase(network: Network, option: str, title: str) -> str:
    signed = signed_column(network, title)
    if option == "metadata":
        return f"the attribute {quoted(title)}"
    if option == "layers" and (signed or title == network.recognised.signs):
        return f"the signs in {quoted(signed or title)}"
    return "the count of each pair" if title == COUNT else f"the {NOUNS[option]} in {quoted(title)}"


def _reason(network: Network, model: str, option: str, title: str) -> str:
    if not takes(MODELS[model], option):
        return ", which this model cannot take"
    useless = option != "types" and network.informative.get(title) is False
    return ", as a fit is better without" if useless else ""


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
