"""β: groups melt when hot, and freeze when cold."""

import math

from sbmviz import datasets
from sbmviz.inference.chain import Chain
from sbmviz.lessons.common import TrackedChain, fitted, laid_out, written
from sbmviz.lessons.exhibits import Chart, Picture
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.text.words import counted

HOT = 0.2
BETAS = (0.1, 0.2, 0.3, 0.35, 0.4, 0.45, 0.5, 0.7, 1, 2, 5, 10, math.inf)
SWEEPS_PER_FRAME = 6
SHOWN_SWEEPS = 900


def play(inputs: Inputs) -> Frames:
    network = datasets.load("football")
    positions = yield from laid_out(network)
    best = yield from fitted(network, "dc", seed=inputs.seed)
    sides = hot, yours, cold = [
        TrackedChain(Chain(network, start=best, beta=beta, seed=inputs.seed + side), best.labels)
        for side, beta in enumerate((HOT, inputs.values["beta"], math.inf))
    ]
    while True:
        beta = inputs.values["beta"]
        yours.tune(f"β = {written(beta)}", beta=beta)
        names = f"Hot: β = {HOT}", f"Your chain: β = {written(beta)}", "Frozen: β = ∞"
        pictures, lines = [], []
        for name, side, colour in zip(names, sides, (5, 2, 0), strict=True):
            side.run(SWEEPS_PER_FRAME)
            pictures.append(Picture(name, network, positions, side.groups, counted(side.chain.n_groups, "group")))
            lines.append(side.line(name, "entropy", colour, last=SHOWN_SWEEPS))
        title = "Description length (lower is better)"
        chart = Chart(title, "Sweep", "Entropy S", [*lines[::2], lines[1]], rules=yours.marks)
        finding = (
            f"Your chain is at S = {yours.chain.entropy:,.0f}, the hot one at {hot.chain.entropy:,.0f}, "
            f"and the frozen one at {cold.chain.entropy:,.0f}."
        )
        yield Frame([pictures, [chart]], finding)


LESSON = Lesson(
    name="beta",
    short_title="6 Melting β",
    title="Melting and freezing",
    idea="A chain visits each partition in proportion to exp(−βS), so β = 1 samples the posterior. All three start "
    "from the best groups of college football teams.",
    do="Lower β slowly to 0.2, bring it back to 1, then raise it to ∞.",
    watch="Near β = 0.4 the groups melt and S jumps. Cooling brings them back. At ∞ only improvements are accepted, "
    "and soon nothing moves.",
    play=play,
    controls=[Dial.of("beta", "Low is hot, and high is cold.", BETAS, 1)],
    animated=True,
)
