"""One proposal explained step by step. All the results come from `Chain.step`; this only describes them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sbm_engine.partitions import count_groups
from sbmviz.inference.chain import Chain
from sbmviz.inference.proposal import Proposal
from sbmviz.lessons.exhibits import Matrix, Spotlight
from sbmviz.text.words import counted

_FIRST_GUESSES = {
    "random": "deals its nodes to two sides at random",
    "spreading": "grows two sides from two nodes, adding each node where it tends to fit",
    "coalescence": "starts with each node alone, and gathers them into two sides",
}
_UNDOING = {"merge": "the split that undoes it", "split": "the merge that undoes it"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Step(NamedTuple):
    """Steps with one `name` share a line of the ledger, on which `result` stands."""

    name: str
    result: str
    sentence: str
    groups: np.ndarray
    spotlight: Spotlight
    matrix: Matrix


def figure(value: float) -> str:
    """Three significant digits, with a power of ten where the number is very large or small."""
    if value == 0 or 1e-3 <= abs(value) < 999.5 or not np.isfinite(value):
        return f"{value:.3g}".replace("inf", "∞")
    digits, power = f"{value:.2e}".split("e")
    return f"{digits}×10{str(int(power)).translate(_RAISED)}"


class Narration:
    """`colours` renames the groups of `proposal.before`. A new group takes the lowest number that is free."""

    def __init__(self, chain: Chain, proposal: Proposal, colours: np.ndarray) -> None:
        self._edges, self._settings, self._move = chain.network.edges, chain.settings, proposal
        count = count_groups(proposal.before)
        self._names = np.full(count + 1, np.setdiff1d(np.arange(count + 1), colours)[0])
        self._names[proposal.before] = colours
        self._before, self._proposed = colours, self._names[proposal.proposed]
        self._source, self._target = self._names[[proposal.source, proposal.target]].tolist()
        self._opens = proposal.target == count
        # A move among cousins is described as the merge or the split that it is.
        self._across = proposal.kind == "cousins"
        self._kind = ("split" if self._opens else "merge") if self._across else proposal.kind
        self._groups = np.union1d(colours, self._proposed)
        self._moving = Spotlight(proposal.nodes)
        if self._kind in ("single", "lookalike", "riolo") and proposal.node is not None:
            touching = self._edges[(self._edges == proposal.node).any(axis=1)]
            tags = [(proposal.node, f"node {proposal.node}")]
            self._moving = Spotlight(np.append(touching, proposal.node), touching, tags)

    def steps(self) -> list[Step]:
        move = self._move
        if np.isnan(move.delta):
            return [self._step("Outcome", "nothing to judge", move.reason, self._before, Spotlight())]
        told = {"split": self._staging, "clump": self._growing, "riolo": self._riolo}
        return [*self._parents(), *told.get(self._kind, self._choosing)(), *self._chances(), *self._judging()]

    def _parents(self) -> list[Step]:
        parents = self._move.parents
        if not self._across or parents is None:
            return []
        families = [", ".join(map(str, sorted(self._names[:-1][parents == each]))) for each in np.unique(parents)]
        listed = " ".join(f"({family})" for family in families)
        sentence = (
            f"In a hierarchy each group has a parent, and these share one: {listed}. Ordinary merges and splits stay "
            f"within a parent. This {self._kind} crosses from one to another."
        )
        return [self._step("Parents", listed, sentence, self._before, Spotlight())]

    def _picking(self, light: Spotlight) -> Step:
        node, source = self._move.node, self._source
        sentence = f"Pick a node at random: node {node}, of group {source}."
        return self._step("Node", f"{node}, of group {source}", sentence, self._before, light, source)

    def _picking_group(self, group: int, light: Spotlight) -> Step:
        node = self._move.node
        sentence = f"Pick a group at random, and one of its nodes: group {group}, and node {node}."
        return self._step("Group and node", f"group {group}, node {node}", sentence, self._before, light, group)

    def _offering(self, why: str, offer: str, group: int, light: Spotlight, cell: Any = None) -> Step:
        light = light._replace(nodes=np.append(np.flatnonzero(self._before == group), [tag[0] for tag in light.tags]))
        result = f"{group}, a new one" if self._opens else str(group)
        return self._step("Proposed group", result, f"{why}The proposal: {offer}.", self._before, light, cell)

    def _growing(self) -> list[Step]:
        move, seed = self._move, self._move.node
        assert seed is not None
        tags, inner = [(seed, f"node {seed}")], self._edges[np.isin(self._edges, move.nodes).all(axis=1)]
        self._moving = light = Spotlight(move.nodes, inner, tags)
        size = counted(len(move.nodes), "node")
        growth = (
            "Spread from it along edges within its group. Each holds by chance, and more surely where one end has "
            f"few edges. The clump has {size}."
        )
        choice = (
            "The clump weighs every group at once, by the S that it would give and by how easily the clump could come "
            f"loose from it again. It draws group {self._target}."
        )
        result = f"{self._target}, a new one" if self._opens else str(self._target)
        return [
            self._picking(Spotlight(np.array([seed]), tags=tags)),
            self._step("Clump", size, growth, self._before, light),
            self._step("Proposed group", result, choice, self._before, light, self._target),
        ]

    def _riolo(self) -> list[Step]:
        why, light = "Draw any other group, or rarely a new one. ", self._moving
        offer = f"move node {self._move.node} to group {self._target}"
        return [self._picking_group(self._source, light), self._offering(why, offer, self._target, light)]

    def _comparing(self, node: int, other: int) -> Step:
        touching = self._edges[np.isin(self._edges, (node, other)).any(axis=1)]
        light = Spotlight(np.unique(touching), touching, [(node, f"node {node}"), (other, f"look-alike {other}")])
        sentence = f"Draw one of the few nodes whose neighbours are most like its own: node {other}."
        return self._step("Look-alike", f"{other}, of group {self._before[other]}", sentence, self._before, light)

    def _choosing(self) -> list[Step]:
        before, node, neighbour = self._before, self._move.node, self._move.neighbour
        assert node is not None
        # Of two cousins, a coin decides which joins the other.
        own, drawn = (self._source, self._target) if before[node] == self._source else (self._target, self._source)
        if self._kind in ("single", "lookalike"):
            first, offer = self._picking(self._moving), f"move node {node} to group {drawn}"
        else:
            first = self._picking_group(own, Spotlight(np.flatnonzero(before == own), tags=[(node, f"node {node}")]))
            offer = f"merge group {own} with group {drawn}"
            if self._across:
                offer += f", under the parent of {self._target}"
        if neighbour is None:
            name = "Look-alike" if self._kind == "lookalike" else "Neighbour"
            how = "Now and then a node is offered a new group" if self._opens else "The group is drawn at random"
            second = self._step(name, "none", f"{how}, and no {name.lower()} is asked.", before, first.spotlight)
            return [first, second, self._offering("", offer, drawn, first.spotlight)]
        if self._move.by_lookalike:
            second = self._comparing(node, neighbour)
            return [first, second, self._offering("Take that node's group. ", offer, drawn, second.spotlight)]
        through = int(before[neighbour])
        tags = [(node, f"node {node}"), (neighbour, f"neighbour {neighbour}")]
        light = Spotlight(np.array([node, neighbour]), [(node, neighbour)], tags)
        sentence = f"Follow one of its edges at random, to node {neighbour} in group {through}."
        second = self._step("Neighbour", f"{neighbour}, of group {through}", sentence, before, light, through)
        why = f"Draw a group from row {through} of the matrix, favouring those with many edges. "
        return [first, second, self._offering(why, offer, drawn, light, (through, drawn))]

    def _staging(self) -> list[Step]:
        move, source, light = self._move, self._source, self._moving
        size = counted(len(move.nodes), "node")
        sentence = f"Pick a group at random: group {source}, with {size}."
        steps = [self._step("Group", f"{source}, with {size}", sentence, self._before, light, source)]
        for number, labels in enumerate(move.stages):
            groups = self._names[labels]
            sides = f"{(groups == source).sum()} and {(groups == self._target).sum()} nodes"
            flipped = np.flatnonzero((groups != steps[-1].groups) & (number > 0))
            changed = f"{counted(len(flipped), 'node')} changed sides{' (ringed)' if len(flipped) else ''}"
            if not number:
                told = "First guess", sides, f"A first guess {_FIRST_GUESSES[str(move.strategy)]}."
            elif number < len(move.stages) - 1:
                sweep = f"{number} of {len(move.stages) - 2}"
                sentence = f"Staging sweep {sweep} lets each node choose its side again, favouring lower S: {changed}."
                told = "Staging sweeps", sweep, sentence
            else:
                sentence = f"One last sweep, whose probability is known, is the proposal: {changed}."
                if self._across:
                    sentence += " One side goes to another parent."
                told = "Proposed split", sides, sentence
            steps.append(self._step(*told, groups, light._replace(tags=[(int(node), "") for node in flipped])))
        return steps

    def _chances(self) -> list[Step]:
        if self._kind != "single":
            return []
        there, back = "Any neighbour could have led to", "After the move, the same sum leads back to"
        return [
            self._chance("Chance to propose", there, self._before, self._target, self._move.forward),
            self._chance("Chance to go back", back, self._proposed, self._source, self._move.reverse),
        ]

    def _chance(self, name: str, opening: str, groups: np.ndarray, goal: int, chance: float) -> Step:
        """The sum that gives the node's chance of being offered the `goal` (Peixoto 2020, Eqs. 14 and 15)."""
        node, result = self._move.node, figure(chance)
        epsilon, new = self._settings["epsilon"], self._settings["new_group"]
        if goal not in groups:
            sentence = f"Group {goal} is empty, and a node is offered an empty group with chance d = {result}."
            return self._step(name, result, sentence, groups, self._moving)
        neighbours = groups[self._edges[:, ::-1][self._edges == node]]
        (through, shares), n_groups = np.unique(neighbours, return_counts=True), len(np.unique(groups))
        ends = np.bincount(groups[self._edges].ravel())
        cells = self._counts(groups)[np.searchsorted(self._groups, through), np.searchsorted(self._groups, goal)]
        terms = " + ".join(
            f"{share}/{len(neighbours)} × ({'2×' * (group == goal)}{cell}+{epsilon:g})"
            f"/({ends[group]}+{epsilon * n_groups:g})"
            for group, share, cell in zip(through.tolist(), shares, cells, strict=True)
        )
        sentence = (
            f"{opening} group {goal}. Each group adds its share of the neighbours × "
            f"(its edge ends to group {goal} + ε)/(all its ends + εB), unless a new group is offered (d = {new:g}): "
            f"(1 − {new:g}) × [{terms}] = {result}."
        )
        listed = ", ".join(f"{share} in group {group}" for group, share in zip(through, shares, strict=True))
        caption = f"Node {node}'s neighbours: {listed}. A group's ends are its row's sum, with the diagonal twice."
        step = self._step(name, result, sentence, groups, self._moving, (through, np.full(len(through), goal)))
        return step._replace(matrix=replace(step.matrix, caption=caption))

    def _judging(self) -> list[Step]:
        move, proposed, light = self._move, self._proposed, self._moving
        delta = f"{move.delta:+.2f}".replace("-", "−")
        factor, ratio, chance = figure(np.exp(-move.delta)), figure(move.ratio), figure(move.probability)
        change = (
            f"The move would {'lower' if move.delta < 0 else 'raise'} the description length by {abs(move.delta):.2f} "
            f"nats, so the new groups are exp(−ΔS) = {factor} times as probable."
        )
        undoing = _UNDOING.get(self._kind, "the move back")
        fairness = (
            f"This move is proposed with chance {figure(move.forward)}, and {undoing} with "
            f"{figure(move.reverse)}. Their ratio corrects the bias: "
            f"{figure(move.reverse)} / {figure(move.forward)} = {ratio}."
        )
        if self._kind in ("single", "lookalike"):
            fairness += " The chance of picking this node is the same both ways, and is left out."
        rule = f"Accept with probability min(1, exp(−ΔS) × ratio) = min(1, {factor} × {ratio}) = {chance}."
        if self._kind == "clump":
            rule += " The draw has already weighed S, so a clump is never refused."
        if move.accepted:
            outcome = self._step("Outcome", "accepted", "Accepted: the chain takes the new groups.", proposed, light)
        else:
            outcome = self._step("Outcome", "rejected", "Rejected: the groups stay as they were.", self._before, light)
        return [
            self._step("Change ΔS", f"{delta} nats", change, proposed, light),
            self._step("Proposal ratio", ratio, fairness, proposed, light),
            self._step("Chance to accept", chance, rule, proposed, light),
            outcome,
        ]

    def _step(
        self, name: str, result: str, sentence: str, groups: np.ndarray, spotlight: Spotlight, lit: Any = None
    ) -> Step:
        """`lit` is a group, for its row of the matrix, or rows and columns, for cells. Else changes are lit."""
        counts = self._counts(groups)
        changes = counts - self._counts(self._before)
        outlined = (changes != 0) & (lit is None)
        if lit is not None:
            outlined[tuple(np.searchsorted(self._groups, np.atleast_1d(lit)))] = True
        caption = "Small numbers are the changes that the move makes." if changes.any() else ""
        matrix = Matrix("Block matrix: edges between groups", self._groups, counts, caption, changes, outlined)
        return Step(name, result, sentence, groups, spotlight, matrix)

    def _counts(self, groups: np.ndarray) -> np.ndarray:
        """Unlike the engine's matrix, this one keeps the row of a group that the move opens or empties."""
        counts = np.zeros((len(self._groups),) * 2, int)
        np.add.at(counts, tuple(np.searchsorted(self._groups, groups)[self._edges].T), 1)
        return counts + counts.T - np.diag(counts.diagonal())
