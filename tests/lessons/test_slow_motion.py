"""The slow motion tells the chain's own proposals, and tells them truly."""

import math
import re

import numpy as np
import pytest

from sbm_engine.diagnostics.agreement import nmi
from sbmviz.inference.entropy import entropy
from sbmviz.lessons import move
from sbmviz.lessons.narration import Narration, figure


def press(frames, inputs, action):
    inputs.requests.append(action)
    return shown(frames)


def shown(frames):
    frame = next(filter(None, frames))
    (picture,), (ledger, matrix) = frame.lanes
    return picture, ledger, matrix, frame.finding


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("choice", move.KINDS)
def test_the_first_move_is_the_chains_own_and_is_accepted(choice, seed):
    inputs, kind = move.LESSON.inputs(seed, kind=choice), move.KINDS[choice]
    frames = move.play(inputs)
    steps = [shown(frames)]
    while steps[-1][1].current < len(steps[-1][1].steps) - 1:
        steps.append(press(frames, inputs, move.NEXT))
    first, last, network = steps[0][0], steps[-1][0], steps[0][0].network
    results = dict(steps[-1][1].steps)

    after, twin = move.opening(network, kind, seed)
    assert results["Outcome"] == "accepted"
    assert (results["Proposal ratio"], results["Chance to accept"]) == (figure(twin.ratio), figure(twin.probability))
    recount = entropy(network, last.groups, move.model_for(kind)) - entropy(network, first.groups, move.model_for(kind))
    if kind == "cousins":
        recount = after.entropy - entropy(network, [twin.before, twin.parents], "nested-plain")
        assert twin.parents[twin.source] != twin.parents[twin.target]
    assert float(results["Change ΔS"].split()[0].replace("−", "-")) == pytest.approx(recount, abs=0.006)
    assert len(set(last.groups)) - len(set(first.groups)) == {"merge": -1, "cousins": -1, "split": 1}.get(kind, 0)
    assert not any(result for _, result in steps[0][1].steps[1:])
    if kind == "split":
        assert len(steps) == 1 + (1 + move.STAGING_SWEEPS + 1) + 4
    elif kind == "clump":
        assert set(steps[1][0].spotlight.nodes) == set(np.flatnonzero(first.groups != last.groups)) == set(twin.nodes)
        assert len(twin.nodes) > 2
    elif kind == "riolo":
        assert np.flatnonzero(first.groups != last.groups).tolist() == [steps[1][0].spotlight.tags[0][0]]
    elif kind == "lookalike":
        (node, _), (other, _) = steps[1][0].spotlight.tags
        assert last.groups[node] == first.groups[other]
    else:
        (node, _), (neighbour, _) = steps[1 + (kind == "cousins")][0].spotlight.tags
        assert sorted((node, neighbour)) in np.sort(network.edges).tolist()
    assert press(frames, inputs, move.BACK)[3] == steps[-2][3]


@pytest.mark.slow
@pytest.mark.parametrize("kind", move.KINDS.values())
def test_every_proposal_is_told_truly(kind):
    network = move.small_network(0)
    chain, outcomes = move.flawed_chain(network, kind, 0), set()
    chain.tune(new_group=0.2)
    for _ in range(400):
        proposal = chain.step(kind)
        # Colours need not be the chain's labels, nor free of gaps.
        colours = 2 * proposal.before.max() - 2 * proposal.before
        steps = Narration(chain, proposal, colours).steps()
        outcomes.add(steps[-1].result)
        assert nmi(steps[-1].groups, chain.labels) == pytest.approx(1)
        assert entropy(network, chain.levels if kind == "cousins" else steps[-1].groups, chain.model) == pytest.approx(
            chain.entropy
        )
        for step in steps:
            ends, matrix = np.sort(step.groups[network.edges]), step.matrix
            for (row, column), value in np.ndenumerate(matrix.values):
                assert value == (ends == sorted(matrix.groups[[row, column]])).all(axis=1).sum()
            assert (matrix.values - matrix.changes == steps[0].matrix.values).all()
            assert "nan" not in step.sentence + step.result
        if len(steps) > 1:
            assert proposal.probability == pytest.approx(min(1, math.exp(-proposal.delta) * proposal.ratio))
    assert {"accepted", "nothing to judge" if kind == "clump" else "rejected"} <= outcomes


def test_a_merge_that_asked_a_lookalike_says_so():
    network = move.small_network(0)
    chain, asked = move.flawed_chain(network, "lookalike", 0), set()
    chain.tune(propensities={"merge": 1, "split": 1})
    for _ in range(100):
        proposal = chain.step("merge")
        if proposal.neighbour is not None and not math.isnan(proposal.delta):
            name = Narration(chain, proposal, proposal.before).steps()[1].name
            if name == "Neighbour":
                assert sorted((proposal.node, proposal.neighbour)) in np.sort(network.edges).tolist()
            else:
                assert proposal.before[proposal.neighbour] == proposal.target
            asked.add(name)
    assert asked == {"Neighbour", "Look-alike"}


def test_a_settled_chain_says_that_nothing_was_accepted():
    inputs = move.LESSON.inputs(kind="Merge")
    frames = move.play(inputs)
    shown(frames)
    assert any("press New seed" in press(frames, inputs, move.NEXT_ACCEPTED)[3] for _ in range(4))
    assert dict(press(frames, inputs, move.NEXT_MOVE)[1].steps)["Outcome"] == "rejected"


def test_figures_are_readable_at_any_size():
    values = (0, 0.25, 12.345, 999.7, 6.131e-8, math.inf)
    assert [figure(value) for value in values] == ["0", "0.25", "12.3", "1.00×10³", "6.13×10⁻⁸", "∞"]


def worked_out(arithmetic):
    plain = arithmetic.translate(str.maketrans("×−[]⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "*-()-0123456789"))
    return eval(re.sub(r"(\.\d\d)\*10(-?\d+)", r"\1e\2", plain))


def chance_from_the_matrix(step, goal):
    """As a student would: from the caption's neighbours and the cells, at ε = 1."""
    groups, ends = step.matrix.groups.tolist(), step.matrix.values + np.diag(step.matrix.values.diagonal())
    pairs = re.findall(r"(\d+) in group (\d+)", step.matrix.caption)
    rows, counts = [groups.index(int(group)) for _, group in pairs], [int(count) for count, _ in pairs]
    chances = (ends[rows, groups.index(goal)] + 1) / (ends[rows].sum(axis=1) + ends.any(axis=1).sum())
    return (1 - float(re.search(r"d = ([\d.]+)", step.sentence)[1])) * np.average(chances, weights=counts)


@pytest.mark.parametrize("seed", range(3))
def test_a_student_can_recompute_the_chances_of_a_single_move(seed):
    chain, cases = move.flawed_chain(move.small_network(seed), "single", seed), set()
    # Hot, so that groups open and close.
    for _ in range(150):
        chain.tune(new_group=0.2, beta=0.2)
        chain.run(1)
        chain.tune(beta=1)
        proposal, _ = move.next_proposal(chain, "single", accepted=False)
        steps = {step.name: step for step in Narration(chain, proposal, 2 * proposal.before).steps()}
        chances = []
        for name in ("Chance to propose", "Chance to go back"):
            step = steps[name]
            if empty := "is empty" in step.sentence:
                chances.append(float(re.search(r"d = (\S+)\.$", step.sentence)[1]))
            else:
                chances.append(worked_out(re.search(r": (\(1 − .*\]) =", step.sentence)[1]))
                goal = int(re.search(r"to group (\d+)", step.sentence)[1])
                assert chance_from_the_matrix(step, goal) == pytest.approx(chances[-1])
            assert worked_out(step.result) == pytest.approx(chances[-1], rel=0.006)
            cases.add((name, empty))
        assert chances == pytest.approx([proposal.forward, proposal.reverse])
        delta = worked_out(steps["Change ΔS"].result.removesuffix(" nats"))
        accepting = min(1, math.exp(-delta) * chances[1] / chances[0])
        assert worked_out(steps["Chance to accept"].result) == pytest.approx(accepting, rel=0.011)
    assert len(cases) == 4
