"""Whether the ticked columns helped, kept up to date with a run at the least cost."""

from typing import NamedTuple

from sbmviz.inference.gains import measure_gains, remarks
from sbmviz.inference.result import Fit
from sbmviz.inference.uses import Uses
from sbmviz.live.background.jobs import Job

# The gains stand until the best entropy has fallen by this many nats, and by this share of the smallest of them.
LEAST_FALL, LEAST_SHARE = 3.0, 0.1


class Helpfulness(NamedTuple):
    """`entropy` is that of the partition that they were measured for."""

    entropy: float
    gains: dict[str, float]
    remarks: list[str]

    def holds_for(self, best: Fit) -> bool:
        smallest = min(map(abs, self.gains.values()), default=0.0)
        return abs(self.entropy - best.entropy) <= max(LEAST_FALL, LEAST_SHARE * smallest)


def measure(uses: Uses, best: Fit, job: Job) -> Helpfulness:
    """Two searches for each column, on one thread, so that the run keeps its core."""

    def progress(*_: object) -> None:
        job.progress()

    gains = measure_gains(uses, best.model, best.settings, best.levels, best.entropy, threads=1, progress=progress)
    return Helpfulness(best.entropy, gains, [*best._structure_in_words(), *remarks(uses, best.labels, gains)])
