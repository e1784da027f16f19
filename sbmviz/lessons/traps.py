"""σ: a random start gets trapped and agglomeration does not, as in Figs. 4 and 6 of Peixoto 2014."""

from collections.abc import Generator
from contextlib import closing

import numpy as np

from sbm_engine.diagnostics.alignment import align
from sbmviz.generators import planted_partition
from sbmviz.generators.sampling import planted
from sbmviz.inference.entropy import entropy
from sbmviz.inference.search import Search
from sbmviz.lessons.common import TrackedChain, in_discs, single_move_chain, written
from sbmviz.lessons.exhibits import GREY, Chart, Line, Picture, Spotlight
from sbmviz.lessons.lesson import Dial, Frame, Frames, Inputs, Lesson
from sbmviz.network import Network
from sbmviz.options import FitOptions
from sbmviz.text.words import counted

N_NODES, N_GROUPS = 900, 15
MODEL = "karrer-newman"
SWEEPS = 1000
SIGMAS = (1.1, 1.3, 1.5, 2, 3, 5, 10, 20, 60)
# A planted group counts as found if it and its match share this much of their joint nodes.
OVERLAP = 0.85
SHOWN_ROUNDS = 8
# With more partners to choose from, even one leap escapes the trap about half the time.
MERGE_TRIALS = 1


def missed(groups: np.ndarray, truth: np.ndarray) -> list[int]:
    """The planted groups that no inferred group matches."""
    named = align(groups, truth)
    pairs = ((named == group, truth == group) for group in range(truth.max() + 1))
    return [group for group, (ours, true) in enumerate(pairs) if (ours & true).sum() < OVERLAP * (ours | true).sum()]


def _rounds(network: Network, sigma: float, seed: int) -> Generator[None, None, list[np.ndarray]]:
    """The groups after each round of agglomeration, or after an even selection of them, ending with its answer."""
    options = FitOptions(method="agglomerative", n_groups=N_GROUPS, sigma=sigma, merge_trials=MERGE_TRIALS, seed=seed)
    rounds = [np.arange(N_NODES)]
    with closing(Search.of(network, MODEL, **options | {"threads": 1})) as search:
        for step in search:
            if step.round_done and step.n_groups > N_GROUPS:
                rounds.append(search.levels[0])
            yield
    return [*rounds[:: -(-len(rounds) // SHOWN_ROUNDS)], search.result().labels]


def play(inputs: Inputs) -> Frames:
    sigma, seed = inputs.values["sigma"], inputs.seed
    network = planted_partition(N_NODES, N_GROUPS, strength=0.98, seed=seed)
    truth = planted(network)
    positions, ideal = in_discs(truth, columns=5), entropy(network, truth, MODEL)
    rounds = yield from _rounds(network, sigma, seed)
    random = TrackedChain(single_move_chain(network, MODEL, n_groups=N_GROUPS, start="random", seed=seed))
    merged = TrackedChain(single_move_chain(network, MODEL, n_groups=N_GROUPS, start=rounds[-1], seed=seed))

    def picture(title: str, labels: np.ndarray, caption: str, lost: list[int]) -> Picture:
        discs = [positions[truth == group] for group in lost]
        circles = [(disc[:, 0].mean(), disc[:, 1].mean(), 0.66 * np.ptp(disc[:, 0])) for disc in discs]
        return Picture(title, network, positions, align(labels, truth), caption, spotlight=Spotlight(circles=circles))

    while True:
        sweeps, merging = random.chain.sweeps, len(rounds) > 1
        labels = rounds.pop(0) if merging else merged.groups
        lost = [[] if merging else missed(groups, truth) for groups in (random.groups, labels)]
        found = [f"{N_GROUPS - len(groups)} of {N_GROUPS}" for groups in lost]
        captions = [f"{count} planted groups found" for count in found]
        finding = (
            f"After {counted(sweeps, 'sweep')}, the random start has found {found[0]} planted groups, "
            f"and agglomeration {found[1]}."
        )
        if merging:
            captions = [f"Sweep {sweeps}", f"Merging: {counted(len(np.unique(labels)), 'group')} left"]
            finding = "On the left, nodes move one at a time. On the right, groups merge."
        lines = [Line("the planted groups", [0, max(sweeps, 20)], [ideal, ideal], GREY)]
        lines.append(random.line("from a random start", "entropy", 1, last=SWEEPS))
        if not merging:
            lines.append(merged.line("from agglomeration", "entropy", 0, last=SWEEPS))
        above = [
            picture("A random start", random.groups, captions[0], lost[0]),
            picture(f"Agglomeration, with σ = {written(sigma)}", labels, captions[1], lost[1]),
        ]
        # Once the first fall is over, it would dwarf the gap that remains.
        span = None if merging else (ideal - 400, max(random.chain.entropy, merged.chain.entropy) + 1200)
        chart = Chart("The same chain from the two starts (lower is better)", "Sweep", "Entropy S", lines, y_range=span)
        yield Frame([above, [chart]], finding, waits=sweeps >= SWEEPS, hold=0.3 if merging else 0.0)
        if sweeps >= SWEEPS:
            return
        for side in (random, merged):
            side.run(3 if merging else min(sweeps // 8 + 2, SWEEPS - sweeps))


LESSON = Lesson(
    name="sigma",
    short_title="5 Traps σ",
    title="Trapped by a random start",
    idea="Each disc is a planted group. The left side starts from random groups. The right starts with every node "
    "alone, and merges groups step by step.",
    do="Let both settle. Then raise σ to 60, which merges everything in one leap.",
    watch="The random start gets stuck with discs that share a colour or are cut in two (ringed). Gradual merging "
    "avoids the trap; one leap seldom does.",
    play=play,
    controls=[Dial.of("sigma", "Each round divides the number of groups by σ.", SIGMAS, 1.3, restarts=True)],
    animated=True,
)
