"""The options that searches and chains share."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict

from sbm_engine.models.catalog import DEFAULT_MODEL, MODELS, VALUES_MODEL
from sbmviz.options.inputs import NO_COVARIATES, InputOptions, groups_by_type
from sbmviz.options.setting import Setting, decades

if TYPE_CHECKING:
    from os import PathLike

    from sbmviz.typing import ExecutorLike, ProgressCallback

NOISE_STOPS = (0, *decades(-3, 3), math.inf)
_GROUPS_FLAG = {"alias": "--groups", "type": groups_by_type, "metavar": "N"}


class ModelOption(TypedDict, total=False):
    """The functions take this one by position too, so their signatures name it themselves."""

    model: Annotated[
        str | None,
        Setting(title="Model", choices=MODELS, unset=f'"{DEFAULT_MODEL}", or "{VALUES_MODEL}" for a full matrix'),
        "The stochastic block model.",
    ]


class CommonOptions(InputOptions, total=False):
    """Of `fit`, `Chain`, `sample` and `explore`."""

    n_groups: Annotated[
        int | Mapping[Any, int] | None,
        Setting(None, (1,), "Fixed groups B", unset="free", flag=_GROUPS_FLAG),
        "Fixes the number of groups, at the lowest level.",
        "With `types` it may map each type to its number, which on the command line reads `plant=4,bee=3`. A chain "
        "rejects every merge and split, and so keeps the number of each type that it starts with.",
    ]
    seed: Annotated[
        int | None,
        Setting(title="Seed", unset="random"),
        "One seed gives one answer, on any number of threads, unless time is limited.",
    ]


class HierarchyOptions(TypedDict, total=False):
    max_levels: Annotated[
        int | None,
        Setting(None, (2, 32), unset="up to 10"),
        "The levels of a nested model, the top one included.",
        "A chain samples hierarchies of exactly this height, and `levels` drops repeats of the top.",
    ]


class WorkOptions(TypedDict, total=False):
    """Where and for how long `fit` and `sample` run."""

    time_limit: Annotated[
        float | None,
        Setting(None, (0,), unset="none", flag={"metavar": "SECONDS"}),
        "Give the result so far after this many seconds, not counting local compilation.",
    ]
    threads: Annotated[int | None, Setting(None, (1,), unset="all cores"), "The most threads to use."]
    executor: Annotated[
        "ExecutorLike | None",
        Setting(unset="local threads"),
        "A `concurrent.futures` executor or a Dask client, to run the restarts or the chains.",
    ]
    checkpoint: Annotated[
        "str | PathLike[str] | None",
        Setting(unset="none", flag={"type": str, "metavar": "PATH"}),
        "Save the run to this file now and then, and resume from it if it exists.",
        "`sbmviz.load` reads it as the result so far. With it, SIGTERM acts like Ctrl-C.",
    ]
    progress: Annotated[
        "ProgressCallback | Literal[False] | None",
        Setting(),
        "Called with the fraction done and a line of text.",
        "Without it, `sample` shows a bar in a terminal or a notebook, which False turns off.",
    ]


class TaskOptions(TypedDict, total=False):
    """Those that `fit_overlapping` and `fit_dynamic` share."""

    covariates: Annotated[
        str | bool | None,
        Setting(title="Weights", unset="as recognised", flag={"type": str, "metavar": "COLUMN", **NO_COVARIATES}),
        "The numeric edge column to take for weights.",
        "By default, the weights that the reader recognised, or else its signs. `False` uses none.",
    ]
    seed: Annotated[
        int | None, Setting(title="Seed", unset="random"), "One seed gives one answer, unless time is limited."
    ]
    time_limit: Annotated[
        float | None,
        Setting(None, (0,), unset="none", flag={"metavar": "SECONDS"}),
        "Return a result after about this many seconds.",
    ]
    threads: Annotated[int | None, Setting(None, (1,), unset="all cores"), "The most threads to use."]
    progress: Annotated["ProgressCallback | None", Setting(), "Called with the fraction done and a line of text."]
