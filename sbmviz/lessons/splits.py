"""Propensities: single-node moves cannot leave one group, as in Peixoto 2020."""

from sbm_engine.moves.catalog import SINGLE_MOVES_ONLY
from sbmviz import datasets
from sbmviz.inference.chain import Chain
from sbmviz.lessons.common import WIDE, TrackedChain, laid_out, written
from sbmviz.lessons.exhibits import Chart, Picture
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.text.words import counted

MOST_SWEEPS_PER_FRAME = 40
SHOWN_SWEEPS = 20_000
STOPS = (0, 0.1, 0.3, 1, 3)


def play(inputs: Inputs) -> Frames:
    network = datasets.load("football")
    positions = yield from laid_out(network, WIDE)
    # A split is accepted only if a merge could undo it, so the moves of whole groups go together.
    weights = dict.fromkeys(SINGLE_MOVES_ONLY, inputs.values["propensity"])
    sides = yours, full = (
        TrackedChain(Chain(network, start="one", seed=inputs.seed, propensities=weights)),
        TrackedChain(Chain(network, start="one", seed=inputs.seed + 1)),
    )
    while True:
        propensity = inputs.values["propensity"]
        yours.tune(f"propensity {written(propensity)}", propensities=dict.fromkeys(weights, propensity))
        moves = f"splits at propensity {written(propensity)}" if propensity else "single nodes only"
        names = f"Your chain: {moves}", "With splits and merges"
        pictures, lines = [], []
        for name, side, colour in zip(names, sides, (1, 0), strict=True):
            tried, accepted = side.chain.attempts, side.chain.acceptances
            caption = (
                f"Accepted: {accepted['single']:,} of {tried['single']:,} node moves, "
                f"{accepted['split']:,} of {tried['split']:,} splits"
            )
            pictures.append(Picture(name, network, positions, side.groups, caption))
            lines.append(side.line(name, "n_groups", colour, last=SHOWN_SWEEPS))
        chart = Chart("Number of groups", "Sweep", "Groups B", lines, y_range=(0, 14), rules=yours.marks)
        finding = (
            f"After {counted(yours.chain.sweeps, 'sweep')}, your chain has {counted(yours.chain.n_groups, 'group')} "
            f"and S = {yours.chain.entropy:,.0f}. "
            f"The other has {full.chain.n_groups} and S = {full.chain.entropy:,.0f}."
        )
        yield Frame([pictures, [chart]], finding)
        # Slow after each change, so that the splits can be seen one by one.
        sweeps = min(1 + yours.sweeps_since_tuning // 15, MOST_SWEEPS_PER_FRAME)
        for side in sides:
            side.run(sweeps)


LESSON = Lesson(
    name="splits",
    short_title="7 Splits",
    title="Stuck without splits",
    idea="Both chains start with all football teams in one group. To leave it, a lone node must found a new group, "
    "which costs far more than it gains.",
    do="Wait a while. Then raise the propensity of splits to 1.",
    watch="Single-node moves stay in one group, though ten are far better. Splits move many nodes at once, and get "
    "there within a few hundred sweeps.",
    play=play,
    controls=[Dial("propensity", "Splits and merges", "", "About how many of each are tried in a sweep.", STOPS, 0)],
    animated=True,
)
