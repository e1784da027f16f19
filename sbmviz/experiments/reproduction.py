"""Running one of the papers' experiments by name."""

import base64
import html
import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sbmviz.experiments.experiment import SIZES, Experiment, Setup
from sbmviz.experiments.papers import agglomeration, degree_correction, merge_split, proposals
from sbmviz.experiments.papers.plotting import MISSING
from sbmviz.experiments.papers.review import methods, models
from sbmviz.experiments.runner import Execution, ProgressOption
from sbmviz.options import checks
from sbmviz.typing import ExecutorLike

EXPERIMENTS: dict[str, Experiment] = {
    "2011-karate": degree_correction.KARATE,
    "2011-blogs": degree_correction.BLOGS,
    "2011-synthetic": degree_correction.SYNTHETIC,
    "2014-autocorrelation": proposals.AUTOCORRELATION,
    "2014-correlation-time": proposals.CORRELATION_TIME,
    "2014-metastable": proposals.METASTABLE,
    "2014-detectability": agglomeration.DETECTABILITY,
    "2014-empirical": agglomeration.EMPIRICAL,
    "2020-rates": merge_split.RATES,
    "2020-mixing": merge_split.MIXING,
    "2020-nested": merge_split.NESTED,
    "2019-girvan-newman": models.GIRVAN_NEWMAN,
    "2019-lfr": models.LFR,
    "2019-methods": methods.METHODS,
    "2019-planted": methods.PLANTED,
    "2019-real": models.REAL,
}


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction:
    """The measurements of one experiment. A notebook shows its figure and its table.

    Parameters
    ----------
    name : str
        The experiment's key in `EXPERIMENTS`.
    settings : dict
        What it ran with.
    data : DataFrame
        A row for each measurement.

    Examples
    --------
    >>> import sbmviz
    >>> found = sbmviz.experiments.reproduce("2011-karate", progress=False)
    >>> len(found.data)
    80
    """

    name: str
    settings: dict[str, Any]
    data: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """A summary as text, with the paper's numbers beside ours where it prints any.

        Examples
        --------
        >>> import sbmviz
        >>> found = sbmviz.experiments.reproduce("2011-karate", progress=False)
        >>> list(found.table()["Model"])
        ['karrer-newman', 'karrer-newman-dc']
        """
        return pd.DataFrame(EXPERIMENTS[self.name].tabulate(self.data)).fillna(MISSING)

    def figure(self) -> Figure:
        """The experiment's Matplotlib figure.

        Examples
        --------
        >>> import sbmviz
        >>> found = sbmviz.experiments.reproduce("2011-karate", progress=False)
        >>> found.figure().savefig("karate.png")
        """
        experiment = EXPERIMENTS[self.name]
        figure = Figure(experiment.inches, layout="constrained")
        experiment.draw(figure, self.data)
        return figure

    def __repr__(self) -> str:
        return f"{EXPERIMENTS[self.name].title}\n{self.table().to_string(index=False)}"

    def _repr_html_(self) -> str:
        self.figure().savefig(image := io.BytesIO(), format="png", dpi=100)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        title = html.escape(EXPERIMENTS[self.name].title)
        return f'<img src="{source}" alt="{title}">{self.table().to_html(index=False)}'


def reproduce(
    name: str,
    *,
    size: str = "quick",
    parts: str | Iterable[str] | None = None,
    seed: int = 0,
    executor: ExecutorLike | None = None,
    threads: int | None = None,
    progress: ProgressOption = True,
    **changes: Any,
) -> Reproduction:
    """Run one of the papers' experiments.

    Parameters
    ----------
    name : str
        A key of `EXPERIMENTS`.
    size : str, default "quick"
        "quick" takes seconds, "reduced" takes minutes, and "full" follows the paper and may take hours.
    parts : str or iterable of str, optional
        Some of the experiment's parts. By default, all.
    seed : int, default 0
        One seed gives one result, apart from its times.
    executor : Executor or Dask client, optional
        Where the tasks run. By default, on local threads.
    threads : int, optional
        By default, all cores.
    progress : bool or callable, default True
        Whether to draw a bar, or a function of the fraction done and a line of text.
    **changes
        Replacements for single settings, which the result lists as `settings`.

    Returns
    -------
    Reproduction
        The measurements, with their table and figure.

    Examples
    --------
    >>> import sbmviz
    >>> found = sbmviz.experiments.reproduce("2011-karate", progress=False)
    >>> found.settings["restarts"]
    40
    """
    experiment = EXPERIMENTS[checks.one_of("experiment", name, EXPERIMENTS)]
    position = SIZES.index(checks.one_of("size", size, SIZES))
    settings = {key: values[position] for key, values in experiment.settings.items()}
    for key, value in changes.items():
        settings[key] = _like(key, value, settings[checks.one_of("setting", key, settings)])
    chosen = [parts] if isinstance(parts, str) else list(parts or experiment.parts)
    seed, frames = checks.integer("seed", seed, 0, 2**63), []
    for part in [checks.one_of("part", part, experiment.parts) for part in chosen]:
        setup = Setup(settings, seed, f"{name} {part}", Execution(executor, threads, progress))
        frames.append(experiment.parts[part](setup).assign(part=part))
    return Reproduction(name, settings, pd.concat(frames, ignore_index=True))


def _like(name: str, value: Any, usual: Any) -> Any:
    """The value, checked to be of the same kind as the one that it replaces."""
    if isinstance(usual, int):
        return checks.integer(name, value, 1)
    if isinstance(usual, float):
        return checks.number(name, value, 0, exclusive=True)
    if isinstance(value, str) or not isinstance(value, Iterable) or not (values := tuple(value)):
        raise ValueError(f"{name} must be a list such as {list(usual)}, not {value!r}.")
    return values
