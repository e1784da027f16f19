"""One move in slow motion: stepping through the proposals of a real chain."""

import numpy as np

from sbm_engine.diagnostics.alignment import align
from sbm_engine.moves.catalog import MOVES, PAPER_MOVES
from sbmviz.generators import planted_partition
from sbmviz.generators.sampling import planted
from sbmviz.inference.chain import Chain
from sbmviz.inference.proposal import Proposal
from sbmviz.lessons.common import laid_out
from sbmviz.lessons.exhibits import Ledger, Picture
from sbmviz.lessons.lesson import Choice, Frame, Frames, Inputs, Lesson
from sbmviz.lessons.narration import Narration
from sbmviz.network import Network
from sbmviz.text.words import counted

KINDS = {move.title: kind for kind, move in MOVES.items() if kind != "merge_split"}
NEXT, BACK, NEXT_MOVE, NEXT_ACCEPTED = ACTIONS = ("Next step", "Back", "Next move", "Next accepted")
MISPLACED = 6
STAGING_SWEEPS = 3
MOST_TRIES = 300
OPENINGS = 30
CLEAR_GAIN = -4.0


def model_for(kind: str) -> str:
    return "nested-plain" if MOVES[kind].nested_only else "plain"


def small_network(seed: int) -> Network:
    return planted_partition(36, 3, mean_degree=7, strength=0.92, seed=seed).largest_component()


def flawed_chain(network: Network, kind: str, seed: int) -> Chain:
    """A chain that starts from the planted groups, with an error that this kind of move can fix."""
    labels, generator = planted(network).copy(), np.random.default_rng(seed)
    if kind in ("single", "lookalike", "riolo"):
        nodes = generator.choice(len(labels), MISPLACED, replace=False)
        labels[nodes] = (labels[nodes] + generator.integers(1, 3, MISPLACED)) % 3
    elif kind in ("merge", "cousins"):
        labels[np.flatnonzero(labels == 2)[::2]] = 3
    elif kind == "clump":
        inner = network.edges[(labels[network.edges] == 2).all(axis=1)]
        touching = inner[(inner == generator.choice(inner.ravel())).any(axis=1)]
        labels[touching[: MISPLACED // 2]] = 1
    else:
        labels[labels == 2] = 1
    # The two halves of a group have different parents.
    start = [labels, np.array([0, 1, 0, 1])] if kind == "cousins" else labels
    weights = None if kind in PAPER_MOVES else {kind: 1.0}
    return Chain(network, model_for(kind), start=start, propensities=weights, staging_sweeps=STAGING_SWEEPS, seed=seed)


def next_proposal(chain: Chain, kind: str, *, accepted: bool) -> tuple[Proposal, int]:
    """The next proposal that would change the groups, or that does, and how many were passed over on the way.

    Those passed over leave the groups as they are. After `MOST_TRIES`, any proposal that was judged will do.
    """
    passed = 0
    while True:
        proposal = chain.step(kind)
        judged = not np.isnan(proposal.delta)
        if proposal.accepted or (judged and (not accepted or passed >= MOST_TRIES)) or passed >= 10 * MOST_TRIES:
            return proposal, passed
        passed += 1


def opening(network: Network, kind: str, seed: int) -> tuple[Chain, Proposal]:
    """A chain and its first accepted move, chosen to be a clear gain and to show what its kind is for."""
    for attempt in range(OPENINGS):
        chain = flawed_chain(network, kind, OPENINGS * seed + attempt)
        proposal, _ = next_proposal(chain, kind, accepted=True)
        homes = planted(network)[proposal.nodes]
        typical = {"split": proposal.strategy == "random", "clump": 2 < len(homes) <= MISPLACED and not np.ptp(homes)}
        typical["riolo"] = True
        if proposal.accepted and proposal.delta < CLEAR_GAIN and typical.get(kind, proposal.neighbour is not None):
            break
    return chain, proposal


def play(inputs: Inputs) -> Frames:
    kind, network = KINDS[inputs.values["kind"]], small_network(inputs.seed)
    positions = yield from laid_out(network)
    chain, proposal = opening(network, kind, inputs.seed)
    colours, request, passed = proposal.before, None, 0
    while True:
        steps = Narration(chain, proposal, align(proposal.before, colours)).steps()
        remark = f" Skipped: {counted(passed, 'proposal')} that changed nothing." if passed else ""
        if request == NEXT_ACCEPTED and not proposal.accepted:
            remark = f" None of the last {passed} proposals was accepted: press New seed to start over."
        names = list(dict.fromkeys(step.name for step in steps))
        place = len(steps) - 1 if request == NEXT_MOVE else 0
        while True:
            step = steps[place]
            results = {each.name: each.result for each in steps[: place + 1]}
            ledger = Ledger("The move", [(name, results.get(name, "")) for name in names], names.index(step.name))
            key = [(group, f"group {group}") for group in np.unique(step.groups).tolist()]
            picture = Picture("Network", network, positions, step.groups, key=key, spotlight=step.spotlight)
            finding = step.sentence + remark if place == 0 else step.sentence
            yield Frame([[picture], [ledger, step.matrix]], finding, waits=True, upright=True)
            request = inputs.request()
            place = max(place + (request == NEXT) - (request == BACK), 0)
            if request in (NEXT_MOVE, NEXT_ACCEPTED) or place == len(steps):
                break
        colours = steps[-1].groups
        proposal, passed = next_proposal(chain, kind, accepted=request == NEXT_ACCEPTED)


LESSON = Lesson(
    name="move",
    short_title="Slow motion",
    title="One move in slow motion",
    idea="A chain proposes a change, then accepts it or not. Every number here comes from the code that samples, "
    "at β = 1 and ε = 1.",
    do="Press Next step. Next move shows a whole proposal at once, and Next accepted skips rejected ones.",
    watch="Moves that lower the description length S tend to be accepted. Most others are not.",
    play=play,
    controls=[Choice("kind", "Kind of move", list(KINDS))],
    actions=ACTIONS,
)
