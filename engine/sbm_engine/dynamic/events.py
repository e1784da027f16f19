"""Proposals that move many items at once: groups that merge, split, swap names, or do so earlier or later."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sbm_engine.dynamic.timeline import Timeline
from sbm_engine.search.points import unit_length

Proposal = tuple[np.ndarray, np.ndarray | int]
_PARTNERS, _MOST_ROUTES = 3, 200


class Window(NamedTuple):
    """The groups of the snapshots from `start` up to `stop`, taken as one network. A node without edges has -1."""

    start: int
    stop: int
    labels: np.ndarray


def merges(state: Timeline) -> Iterator[Proposal]:
    """Merge each group with those that link most similarly or trade most nodes with it, always or in one regime."""
    room, sides = state.room, state.group_sides()
    cells = state.cells.reshape(-1, room, room, state.width).sum(axis=0)
    flows = state.flows.reshape(-1, room, room).sum(axis=0)
    # The fresh draws and, with weights, their mean score.
    tables = [np.sqrt(cells[..., 0]), *([cells[..., 2] / np.sqrt(1 + cells[..., 1])] if state.width > 1 else [])]
    rows = [np.hstack([each, each.T]) if state.directed else each + np.triu(each, 1).T for each in tables]
    profiles = unit_length(np.hstack(rows))
    for group in np.argsort(state.totals, kind="stable"):
        others = np.flatnonzero((state.totals > 0) & (sides == sides[group]) & (np.arange(room) != group))
        likenesses = (profiles @ profiles[group], flows[group] + flows[:, group])
        partners = [others[np.argsort(-likeness[others], kind="stable")[:_PARTNERS]] for likeness in likenesses]
        for partner in dict.fromkeys(np.concatenate(partners)) if state.totals[group] else ():
            yield (items := np.flatnonzero(state.labels == group)), partner
            regimes = state.regimes[items // state.n_nodes]
            for regime in np.unique(regimes) if partner == partners[0][0] else ():
                yield items[regimes == regime], partner


def reroutings(state: Timeline) -> Iterator[Proposal]:
    """For the nodes on each busy route: jumping a step earlier or later or not at all, or the groups' trading names."""
    flows = state.flows.reshape(-1, state.room, state.room) * ~np.eye(state.room, dtype=bool)
    busy, history, size = np.flatnonzero(flows > 1), state.history, state.n_nodes
    busy = busy[np.argsort(-flows.ravel()[busy], kind="stable")[:_MOST_ROUTES]]
    for step, old, new in zip(*np.unravel_index(busy, flows.shape), strict=True):
        nodes = np.flatnonzero((history[step] == old) & (history[step + 1] == new))
        times, columns = np.nonzero(np.logical_and.accumulate(history[step + 1 :, nodes] == new))
        after = (step + 1 + times) * size + nodes[columns]
        times, columns = np.nonzero(np.logical_and.accumulate(history[step::-1, nodes] == old))
        before = (step - times) * size + nodes[columns]
        yield from ((after, old), (before, new), (after[: len(nodes)], old), (before[: len(nodes)], new))
        if 2 * state.flows[(step * state.room + old) * state.room + new] > state.sizes[step * state.room + old]:
            later = (step + 1) * size + np.flatnonzero(np.isin(history[step + 1 :], (old, new)))
            yield later, old + new - state.labels[later]


def splices(state: Timeline, windows: Sequence[Window]) -> Iterator[Proposal]:
    """Each group of each window takes its commonest label there, one that it has only at other times, or a new one."""
    for start, stop, labels in windows:
        for group in range(labels.max() + 1):
            nodes = np.flatnonzero(labels == group)
            items = (np.arange(start, stop)[:, None] * state.n_nodes + nodes).ravel()
            own, sizes = np.bincount(state.labels[items], minlength=state.room), state.sizes.reshape(-1, state.room)
            yield items, int(own.argmax())
            within = sizes[start:stop].sum(axis=0)
            if within[own.argmax()] > 1.2 * own.max() or 2 * own.max() < len(items):
                elsewhere = np.bincount(state.history[:, nodes].ravel(), minlength=state.room) * (within == 0)
                if elsewhere.any():
                    yield items, int(elsewhere.argmax())
                if not state.totals.all():
                    yield items, int(state.totals.argmin())
