"""The best partition's modules and whether the ticked columns helped, kept up to date with a run at the least cost."""

from typing import NamedTuple

from sbmviz.inference.gains import measure_gains, remarks
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.result import Fit
from sbmviz.live.background.jobs import Job
from sbmviz.options.wording import on_page

# The gains stand until the best entropy has fallen by this many nats, and by this share of the smallest of them.
LEAST_FALL, LEAST_SHARE = 3.0, 0.1


class Helpfulness(NamedTuple):
    """`entropy` and `n_groups` are those of the partition that they were measured for."""

    entropy: float
    n_groups: int
    gains: dict[str, float]
    remarks: list[str]

    def holds_for(self, best: Fit) -> bool:
        smallest = min(map(abs, self.gains.values()), default=0.0)
        tolerance = max(LEAST_FALL, LEAST_SHARE * smallest)
        return self.n_groups == best.n_groups and abs(self.entropy - best.entropy) <= tolerance


def measure(inputs: ModelInputs, best: Fit, job: Job) -> Helpfulness:
    """Two searches for each column, on one thread, so that the run keeps its core."""
    gains = measure_gains(inputs, best.model, best.settings, best.levels, best.entropy, 1, lambda _: job.progress())
    useless = {title for title, helps in inputs.network.informative.items() if not helps} - set(inputs.columns)
    # The ticks show what it uses, but not why a recognised column has none.
    unticked = [f"It uses {best.data_used}."] if useless.intersection(inputs.network.recognised) else []
    lines = [*best.findings(), *unticked, *remarks(inputs, best.labels, gains)]
    return Helpfulness(best.entropy, best.n_groups, gains, [on_page(line) for line in lines])
