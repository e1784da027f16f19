"""The options that say what a run uses beside the bare edges."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict

from sbm_engine.likelihoods.catalog import DEFAULT_DISTRIBUTION, DISTRIBUTIONS
from sbmviz.options.setting import Setting

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    from sbmviz.typing import Pins

_RECOGNISED = "as recognised"
NO_COVARIATES = {"opposite": "--no-covariates"}
_ticked = partial(Setting, place="Use")


def _covariates(words: list[str]) -> Any:
    pairs = [word.rsplit("=", 1) if "=" in word else [word, DEFAULT_DISTRIBUTION] for word in words]
    return dict(pairs) if any("=" in word for word in words) else words


def _pins(words: list[str]) -> Any:
    if len(words) == 1 and "=" not in words[0]:
        return words[0]
    if unpaired := [word for word in words if "=" not in word]:
        raise ValueError(f"--pins takes one attribute, one .sbm file, or pairs such as Ana=left, not {unpaired[0]!r}.")
    return dict(word.rsplit("=", 1) for word in words)


def groups_by_type(text: str) -> Any:
    """On the command line, 7 or plant=4,bee=3."""
    if "=" not in text:
        return int(text)
    return {name: int(count) for name, count in (part.rsplit("=", 1) for part in text.split(","))}


def _several(metavar: str, gather: Any = list) -> dict[str, Any]:
    return {"type": str, "nargs": "+", "action": "extend", "metavar": metavar, "gather": gather}


class InputOptions(TypedDict, total=False):
    covariates: Annotated[
        "str | Sequence[str] | Mapping[str, str] | Literal[False] | None",
        _ticked(title="Weights", unset=_RECOGNISED, flag=_several("COLUMN[=FAMILY]", _covariates) | NO_COVARIATES),
        "Numeric edge columns to model, such as weights.",
        f"A mapping gives each a family: {', '.join(DISTRIBUTIONS)}. The first is the default. Missing values are "
        "left out. `False` uses none.",
    ]
    layers: Annotated[
        "str | Literal[False] | None",
        _ticked(title="Layers", unset=_RECOGNISED, flag={"type": str, "metavar": "COLUMN", "opposite": "--no-layers"}),
        "The edge column that holds each edge's layer or kind of tie.",
        '`"sign(weight)"` stands for the signs of the column `weight`. `False` uses none.',
    ]
    types: Annotated[
        "str | Literal[False] | None",
        _ticked(
            title="Kinds of node",
            unset=_RECOGNISED,
            flag={"type": str, "metavar": "ATTRIBUTE", "opposite": "--no-types"},
        ),
        "The node attribute whose values never share a group, such as the side of a two-mode network.",
        "`False` lets all nodes mix.",
    ]
    pins: Annotated[
        "Pins | None",
        _ticked(title="Pins", flag=_several("NODE=LABEL", _pins)),
        "Known nodes: those with one label share a group, and those with different labels do not.",
        "A mapping from names to labels, a node attribute that is empty for the free nodes, or an earlier result "
        "(on the command line, its .sbm file), whose nodes then keep their groups.",
    ]
    metadata: Annotated[
        "str | Sequence[str] | None",
        _ticked(title="Metadata", flag=_several("ATTRIBUTE")),
        "Node attributes to model along with the edges.",
        "Measurements are cut into quantiles, and missing values are left out.",
    ]
