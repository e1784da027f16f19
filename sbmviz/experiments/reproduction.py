"""Running one of the papers' experiments by name."""

import base64
import html
import io
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from sbmviz import checks
from sbmviz.experiments.experiment import SIZES, Experiment, Setup
from sbmviz.experiments.papers import (
    agglomeration,
    degree_correction,
    merge_split,
    move_rates,
    proposals,
    review,
)
from sbmviz.experiments.tasks import ProgressOption

EXPERIMENTS: dict[str, Experiment] = {
    "2011-karate": degree_correction.KARATE,
    "2011-blogs": degree_correction.BLOGS,
    "2011-synthetic": degree_correction.SYNTHETIC,
    "2014-autocorrelation": proposals.AUTOCORRELATION,
    "2014-correlation-time": proposals.CORRELATION_TIME,
    "2014-metastable": proposals.METASTABLE,
    "2014-detectability": agglomeration.DETECTABILITY,
    "2014-empirical": agglomeration.EMPIRICAL,
    "2020-rates": move_rates.RATES,
    "2020-mixing": merge_split.MIXING,
    "2020-nested": merge_split.NESTED,
    "2019-girvan-newman": review.GIRVAN_NEWMAN,
    "2019-lfr": review.LFR,
    "2019-methods": review.METHODS,
}


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction:
    """The measurements of one experiment. A notebook shows its figure and its table."""

    name: str
    settings: dict[str, Any]
    data: pd.DataFrame

    def table(self) -> pd.DataFrame:
        """A summary as text, with the paper's numbers beside ours where it prints any."""
        return EXPERIMENTS[self.name].tabulate(self.data)

    def figure(self) -> Figure:
        experiment = EXPERIMENTS[self.name]
        figure = Figure(experiment.inches, layout="constrained")
        experiment.draw(figure, self.data)
        return figure

    def __repr__(self) -> str:
        return f"{EXPERIMENTS[self.name].title}\n{self.table().to_string(index=False)}"

    def _repr_html_(self) -> str:
        self.figure().savefig(image := io.BytesIO(), format="png", dpi=100)
        source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
        return (
            f'<img src="{source}" alt="{html.escape(EXPERIMENTS[self.name].title)}">{self.table().to_html(index=False)}'
        )


def reproduce(
    name: str,
    *,
    size: str = "quick",
    parts: str | Iterable[str] | None = None,
    seed: int = 0,
    executor: Any = None,
    threads: int | None = None,
    progress: ProgressOption = True,
    **changes: Any,
) -> Reproduction:
    """Run one of the EXPERIMENTS, or some of its parts.

    The size "quick" takes seconds, "reduced" takes minutes, and "full" follows the paper and may take hours.
    Further keywords replace single settings, which the result lists as `settings`.
    """
    experiment = EXPERIMENTS[checks.one_of("experiment", name, EXPERIMENTS)]
    position = SIZES.index(checks.one_of("size", size, SIZES))
    settings = {key: values[position] for key, values in experiment.settings.items()}
    for key, value in changes.items():
        settings[key] = _like(key, value, settings[checks.one_of("setting", key, settings)])
    chosen = [parts] if isinstance(parts, str) else list(parts or experiment.parts)
    seed, frames = checks.integer("seed", seed, 0, 2**63), []
    for part in [checks.one_of("part", part, experiment.parts) for part in chosen]:
        setup = Setup(settings, seed, f"{name} {part}", executor, threads, progress)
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
