"""The Python side of a partition: building its levels, rebuilding them when they run out of room, and reading them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from sbm_engine.jit.hooks import connect_hooks
from sbm_engine.models.catalog import Model
from sbm_engine.models.tabulate import node_terms, upper_terms
from sbm_engine.partitions import count_groups
from sbm_engine.state.bags import Bags
from sbm_engine.state.bundle import Bundle
from sbm_engine.state.counts import CountTable
from sbm_engine.state.extension import Extension, filling_kernel, is_extended
from sbm_engine.state.filling import Order, check_room, fill_level, level_entropy, list_bags
from sbm_engine.state.graph import Graph
from sbm_engine.state.level import Level


class Partition:
    """A flat partition or a hierarchy under one model. Labels run from 0 without gaps.

    A chain needs each group's `half_edges`. A search can do without, and they take most of the time of a rebuild.
    """

    def __init__(
        self, graph: Graph, model: Model, levels: Sequence[np.ndarray] | None = None, *, half_edges: bool = True
    ) -> None:
        self.graph, self.model, self.has_half_edges = graph, model, half_edges
        self._terms = node_terms(model, graph.n_nodes, len(graph.edges), graph.directed)
        self._upper_terms = upper_terms(graph.directed)
        self._bundle = Bundle(graph)
        self.stack: list[Level] = []
        self._extended = is_extended(graph, model)
        if self._extended:
            connect_hooks()
        together = graph.rules.padded([graph.rules.coarsest()], 1 + model.nested)
        self._constant = 0.0
        self.assign(together)
        self.one_group_entropy = graph.recount(model, together)
        self._constant = self.one_group_entropy - self.entropy()
        if levels is not None:
            self.assign(levels)

    @property
    def bottom(self) -> Level:
        return self.stack[0]

    @property
    def n_groups(self) -> int:
        return self.bottom.n_groups

    def entropy(self) -> float:
        return self._constant + self.entropy_from(0)

    def entropy_from(self, depth: int) -> float:
        """The terms of this level and those above."""
        levels = self.stack[depth:]
        total = sum(level_entropy(level, self._bundle) for level in levels)
        return total + sum(filling_kernel("extra_entropy")(level, self._bundle) for level in levels if level.extended)

    def levels(self) -> list[np.ndarray]:
        items: list[Any] = [slice(None), *(level.groups[: level.n_groups] for level in self.stack)]
        return [level.places[level.labels[chosen]] for level, chosen in zip(self.stack, items, strict=False)]

    def orders(self) -> dict[str, np.ndarray]:
        """The order within each bag. With the labels, this is all that the course of a chain depends on."""
        orders = {"half_edges": _listed(self.bottom, self.bottom.half_edges)} if self.bottom.has_half_edges else {}
        for depth, level in enumerate(self.stack):
            items = _listed(level, level.members)
            orders[f"members_{depth}"] = self.stack[depth - 1].places[items] if depth else items
        return orders

    def restore(self, orders: Mapping[str, np.ndarray]) -> None:
        """Take over saved orders, if each lists the same bags as ours."""
        levels, ours = self.levels(), self.orders()
        owners = {f"members_{depth}": labels for depth, labels in enumerate(levels)}
        owners["half_edges"] = np.repeat(levels[0], np.diff(self.graph.starts))
        for name, order in ours.items():
            complete = orders[name].dtype.kind == "i" and np.array_equal(np.sort(orders[name]), np.arange(len(order)))
            if not complete or not np.array_equal(owners[name][orders[name]], owners[name][order]):
                raise ValueError(f"its {name} do not fit its groups")
        self.assign(levels, orders)

    def make_room(self) -> bool:
        """Rebuild, if need be, with slots to suit the present numbers of groups. Returns whether it did."""
        if rebuilt := check_room(self.bottom):
            self.assign(self.levels(), self.orders())
        return rebuilt

    def assign(
        self, levels: Sequence[np.ndarray], orders: Mapping[str, np.ndarray] | None = None, kept: int = 0
    ) -> None:
        """Take new labels for all but the lowest `kept` levels."""
        stack, orders = self.stack[:kept], orders or {}
        for depth in range(kept, len(levels)):
            level = self._empty_level(levels[depth], stack[-1] if stack else None)
            members, half_edges = (Order(items=orders.get(name, [])) for name in (f"members_{depth}", "half_edges"))
            fill_level(level, self._bundle, members, half_edges)
            if level.extended:
                filling_kernel("fill_covariates")(level, self._bundle)
            stack.append(level)
        # Nothing has changed until here, so Ctrl-C leaves the old partition whole.
        for below, above in reversed(list(pairwise(stack))):
            below.above, below.has_above = above, True
        self.stack = stack

    def _empty_level(self, labels: np.ndarray, below: Level | None) -> Level:
        graph, n_groups, upper = self.graph, count_groups(labels), below is not None
        assert len(labels) == (graph.n_nodes if below is None else below.n_groups), "kernels do not check bounds"
        n_items = graph.n_nodes if below is None else len(below.groups)
        slots = min(n_groups + n_groups // 4 + 12, graph.n_nodes + 1)
        has_histogram = self.model.degree_histograms and not upper
        # Empty groups below lie past the labels, and take the last entry.
        by_slot = labels if below is None else np.append(labels, 0).take(below.places, mode="clip")
        level = Level(
            terms=self._upper_terms if upper else self._terms,
            graph=graph,
            shift=graph.shift,
            labels=np.array(by_slot, np.int32),
            n_groups=n_groups,
            groups=np.arange(slots),
            places=np.arange(slots),
            members=Bags(np.bincount(labels, minlength=slots), n_items),
            outs=np.zeros(slots),
            ins=np.zeros(slots),
            costs=np.zeros(slots),
            cells=CountTable(slots, slots << graph.shift, len(graph.links)),
            has_histogram=has_histogram,
            histogram=CountTable(slots, graph.n_classes if has_histogram else 0, len(graph.degree_classes)),
        )
        if graph.rules.typed if upper else self._extended:
            item_types = None if below is None else below.extension.constraints.types[below.groups[: below.n_groups]]
            level.extended, level.extension = True, Extension(graph, self.model, labels, slots, item_types)
        if below is not None:
            level.below, level.has_below = below, True
            # Keep only the raw pointer. `stack` keeps that level alive, and a reference cycle would delay freeing both.
            del vars(level)["below"]
        elif self.has_half_edges:
            ends = np.bincount(labels, np.diff(graph.starts), slots).astype(np.int64)
            level.has_half_edges, level.half_edges = True, Bags(ends, len(graph.links))
        return level


def _listed(level: Level, bags: Bags) -> np.ndarray:
    order = Order(items=np.empty(bags.sizes.sum(), np.int32))
    list_bags(level, bags, order)
    return order.items
