"""ε: informed against uniform proposals, as in Fig. 2 of Peixoto 2014."""

import math
from functools import partial

import numpy as np

from sbm_engine.diagnostics.autocorrelation import mixing
from sbmviz.generators import planted_partition
from sbmviz.generators.sampling import planted
from sbmviz.lessons.common import TrackedChain, single_move_chain, written
from sbmviz.lessons.exhibits import Chart, Line
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson

N_GROUPS = 40
EPSILONS = (0.1, 0.3, 1, 3, 10, 30, 100, 1000, math.inf)
SWEEPS_PER_FRAME = 150
# The planted groups are not quite a typical sample, and the slower chain takes this long to forget them.
WARM_UP = 300
SHOWN_SWEEPS = 400
MEASURED_SWEEPS = 20_000
LAGS = 80


def play(inputs: Inputs) -> Frames:
    network = planted_partition(1000, N_GROUPS, strength=0.72, seed=inputs.seed)
    new_chain = partial(single_move_chain, network, "karrer-newman", n_groups=N_GROUPS, start=planted(network))
    epsilons = inputs.values["epsilon"], math.inf
    sides = [TrackedChain(new_chain(epsilon=each, seed=inputs.seed + side)) for side, each in enumerate(epsilons)]
    for side in sides:
        side.run(WARM_UP)
        yield None
    while True:
        epsilon = inputs.values["epsilon"]
        names = f"Your chain: ε = {written(epsilon)}", "Uniform proposals: ε = ∞"
        sides[0].tune(f"ε = {written(epsilon)}", epsilon=epsilon)
        traces, curves, times = [], [], []
        for colour, (name, side) in enumerate(zip(names, sides, strict=True)):
            side.run(SWEEPS_PER_FRAME)
            yield None
            traces.append(side.line("", "entropy", colour, last=SHOWN_SWEEPS))
            measured = min(side.sweeps_since_tuning, side.chain.sweeps - WARM_UP, MEASURED_SWEEPS)
            found = mixing(side.chain.trace.entropy[-measured:])
            rho = found.rho[: LAGS + 1]
            curves.append(Line(name, np.arange(len(rho)), rho, colour))
            times.append(found.tau)
        # One scale for both, and a steady one, so that the eye compares only how fast they wander.
        settled = sides[0].chain.trace.entropy[WARM_UP:][:MEASURED_SWEEPS]
        span = (5 * math.floor(settled.min() / 5) - 5, 5 * math.ceil(settled.max() / 5) + 5)
        above = [
            Chart(name, "Sweep", "Entropy S", [trace], y_range=span, rules=side.marks)
            for name, trace, side in zip(names, traces, sides, strict=True)
        ]
        title = "Autocorrelation of S: how much the chain remembers"
        below = Chart(title, "Lag in sweeps", "Correlation", curves, x_range=(0, LAGS), y_range=(-0.2, 1.05))
        finding = "Your chain has a correlation time τ* of {:.1f} sweeps, and the uniform one of {:.1f}."
        yield Frame([above, [below]], "Measuring the correlation times…" if None in times else finding.format(*times))


LESSON = Lesson(
    name="epsilon",
    short_title="4 Proposals ε",
    title="Informed proposals",
    idea="Two chains sample partitions of one network into 40 groups. One offers each node a group suggested by its "
    "neighbours, and the other any group at random.",
    do="Let the curves settle, then slide ε up to ∞.",
    watch="Both wander over the same values of S, but the informed chain forgets its past several times sooner. As ε "
    "grows, its lead vanishes.",
    play=play,
    controls=[Dial.of("epsilon", "Low: follow the neighbours. High: any group.", EPSILONS, 1)],
    animated=True,
)
