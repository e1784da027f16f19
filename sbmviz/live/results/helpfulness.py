"""A result's modules and whether the ticked columns helped, kept up to date with a run at the least cost."""

from typing import NamedTuple

from sbmviz.inference.gains import remarks
from sbmviz.inference.inputs import ModelInputs
from sbmviz.inference.partitioned import Partitioned
from sbmviz.live.background.jobs import Job
from sbmviz.options.wording import on_page

# The gains stand until the best entropy has fallen by this many nats, and by this share of the smallest of them.
LEAST_FALL, LEAST_SHARE = 3.0, 0.1


class Helpfulness(NamedTuple):
    result: Partitioned
    remarks: list[str]

    def holds_for(self, other: Partitioned, *, exactly: bool) -> bool:
        """The answer must have its own figures, as in its report."""
        if exactly:
            return other is self.result
        smallest = min(map(abs, self.result.gains.values()), default=0.0)
        tolerance = max(LEAST_FALL, LEAST_SHARE * smallest)
        return self.result.n_groups == other.n_groups and abs(self.result.entropy - other.entropy) <= tolerance


def measure(inputs: ModelInputs, result: Partitioned, job: Job) -> Helpfulness:
    """Two searches for each column, on one thread, so that the run keeps its core."""
    gains = result._measured_gains(1, lambda _: job.progress())
    useless = {title for title, helps in inputs.network.informative.items() if not helps} - set(inputs.columns)
    # The ticks show what it uses, but not why a recognised column has none.
    unticked = [f"It uses {result.data_used}."] if useless.intersection(inputs.network.recognised) else []
    lines = [*result.findings(), *unticked, *remarks(inputs, result.levels[0], gains)]
    return Helpfulness(result, [on_page(line) for line in lines])
