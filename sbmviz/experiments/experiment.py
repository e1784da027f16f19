"""What an experiment consists of, and what its parts are given to run with."""

import inspect
import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sbm_engine.compiling import compile_kernels
from sbmviz.experiments.runner import Execution, as_list, benchmark, completed

SIZES = ("quick", "reduced", "full")
# The rows of a summary table, each with its cells by column title.
Rows = Iterator[dict[str, Any]]


@dataclass(frozen=True)
class Setup:
    """What a part runs with. `setup["name"]` is a setting at the chosen size."""

    settings: Mapping[str, Any]
    seed: int
    label: str
    execution: Execution

    def __getitem__(self, name: str) -> Any:
        return self.settings[name]

    def seeds(self, count: int, stream: int = 0) -> list[int]:
        """A larger count extends a smaller one, and every part of an experiment gets the same."""
        return np.random.SeedSequence([self.seed, stream]).generate_state(count).tolist()

    def grid(self, function: Callable[..., Mapping[str, Any]], **axes: Any) -> pd.DataFrame:
        """Call the function at each combination of the axes, and make a row of its arguments and its result.

        A parameter that is not among the axes takes the setting of the same name.
        """
        given, names = {**self.settings, **axes}, inspect.signature(function).parameters
        values = [as_list(name, given[name]) for name in names]
        points = [dict(zip(names, point, strict=True)) for point in itertools.product(*values)]
        found = dict(completed(_call, function, points, self.execution, self.label))
        return pd.DataFrame([point | found[index] for index, point in enumerate(points)])

    def benchmark(self, networks: Any, **options: Any) -> pd.DataFrame:
        results = benchmark(networks, seed=self.seed, **self.execution._asdict(), **options)
        if results.attrs.pop("interrupted"):
            raise KeyboardInterrupt
        return results


def _call(function: Callable[..., Mapping[str, Any]], point: dict[str, Any]) -> dict[str, Any]:
    compile_kernels()
    return dict(function(**point))


@dataclass(frozen=True, repr=False)
class Experiment:
    """`settings` holds a value for each of the SIZES. `draw` and `tabulate` get the rows of all the parts."""

    title: str
    settings: Mapping[str, tuple[Any, Any, Any]]
    parts: Mapping[str, Callable[[Setup], pd.DataFrame]]
    draw: Callable[[Figure, pd.DataFrame], None]
    tabulate: Callable[[pd.DataFrame], Rows]
    inches: tuple[float, float] = (9, 3.4)

    def __repr__(self) -> str:
        return f"<{self.title}>"
