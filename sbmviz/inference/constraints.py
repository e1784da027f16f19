"""Types and pins: from what the user gave to the engine's rules, and checking labels against them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sbm_engine.partitions import group_types, project
from sbm_engine.rules import FREE, Rules
from sbmviz.inference.columns import MOST_CATEGORIES, categories, column
from sbmviz.network import Network
from sbmviz.network.matching import Labelled, in_order, is_row_numbers
from sbmviz.text.words import counted, listed, quoted

_OR_MIX = "or set types to false."
_APART = f"Keep the types apart, {_OR_MIX}"


class Constraints:
    """`pins` is a mapping or a title. `n_groups` is the total, also where it was given for each type."""

    def __init__(self, network: Network, types: str | None, pins: Any, n_groups: Any) -> None:
        self.network, self.pins = network, _plain_pins(network, pins)
        self.type_names: list[Any]
        type_codes, self.type_names = (None, [None]) if types is None else _types(network, types)
        pin_codes, self.pin_names = (None, []) if self.pins is None else _pins(network, self.pins)
        quotas = self._quotas(n_groups) if isinstance(n_groups, Mapping) else None
        self.rules = rules = Rules(network.n_nodes, type_codes, pin_codes, quotas)
        self.n_groups: int | None = n_groups if quotas is None else int(quotas.sum())
        pinned = np.flatnonzero(rules.pinned)
        if pair := self._clash(rules.pins[pinned], rules.types[pinned], pinned):
            raise ValueError(f"{pair} are pinned together, but differ in {quoted(types)}. Part them, {_OR_MIX}")
        if quotas is not None:
            for name, *numbers in zip(self.type_names, quotas, rules.fewest_by_type, rules.most_by_type, strict=True):
                _check_count(f"n_groups[{name!r}]", *numbers)
        elif n_groups is not None and rules.binding:
            _check_count("n_groups", n_groups, rules.fewest, rules.most, f", {_OR_MIX}" if rules.typed else ".")

    def check(self, levels: Sequence[np.ndarray]) -> None:
        """Raise an error that names two nodes, if the levels break a rule."""
        rules, pinned = self.rules, np.flatnonzero(self.rules.pinned)
        for depth, labels in enumerate(project(levels) if rules.typed else []):
            if pair := self._clash(labels, rules.types, np.arange(len(labels))):
                where = f" at level {depth}" if depth else ""
                raise ValueError(f"{pair} share a group{where}, but are of different types. {_APART}")
        if pair := self._clash(rules.pins[pinned], levels[0][pinned], pinned):
            raise ValueError(f"{pair} are pinned together, but the labels part them. Change the labels or the pins.")
        if pair := self._clash(levels[0][pinned], rules.pins[pinned], pinned):
            raise ValueError(f"{pair} are pinned apart, but the labels join them. Change the labels or the pins.")

    def by_type(self, labels: np.ndarray) -> dict[Any, int]:
        """The number of groups of each type, as `n_groups` takes it."""
        return dict(zip(self.type_names, self.rules.counts(labels).tolist(), strict=True))

    def pin_of_groups(self, labels: np.ndarray) -> pd.Series:
        """For each node, the label of the pins in its group, if there are any."""
        pins = np.full(labels.max() + 1, FREE)
        pins[labels[self.rules.pinned]] = self.rules.pins[self.rules.pinned]
        return pd.Series([*self.pin_names, None], dtype=object).iloc[pins[labels]].reset_index(drop=True)

    def _clash(self, sets: np.ndarray, values: np.ndarray, nodes: np.ndarray) -> str:
        """Two nodes of one set that differ in their values, in words."""
        others = group_types([sets], np.arange(len(sets)))[sets]
        for at in np.flatnonzero(values != values[others])[:1]:
            return "The nodes {!r} and {!r}".format(*self.network.names[nodes[[at, others[at]]]].tolist())
        return ""

    def _quotas(self, n_groups: Mapping[Any, int]) -> np.ndarray:
        if self.type_names == [None]:
            raise ValueError("n_groups is given for each type, but there are no types. Set types, or give one number.")
        given = {str(name): count for name, count in n_groups.items()}
        quotas = [n_groups.get(name, given.get(str(name))) for name in self.type_names]
        if None in quotas or len(n_groups) != len(quotas):
            raise ValueError(
                f"n_groups names {listed(list(n_groups))}, but must name each of {listed(self.type_names)}."
            )
        return np.array(quotas)


def _check_count(name: str, count: int, fewest: int, most: int, remedy: str = ".") -> None:
    if not fewest <= count <= most:
        bound = f"at least {counted(fewest, 'group')}" if count < fewest else f"at most {counted(most, 'group')}"
        raise ValueError(f"{name} is {count:,}, but the nodes, types and pins make {bound}. Change {name}{remedy}")


def _types(network: Network, title: str) -> tuple[np.ndarray, list[Any]]:
    codes, names = categories(column(network, "types", title, of_edges=False))
    if title == network.recognised.sides:
        # A node without edges may be on neither side, and then nothing depends on which it gets.
        codes = codes.clip(0)
    if (codes < 0).any():
        node = network.names[codes < 0].tolist()[0]
        raise ValueError(f"The node {node!r} has no {quoted(title)}, and every node needs a type. Fill it in.")
    if len(names) > MOST_CATEGORIES:
        raise ValueError(f"{quoted(title)} has {len(names):,} values, too many to be types. Try it as metadata.")
    return codes, names


def _plain_pins(network: Network, pins: Any) -> Any:
    """A title, a dictionary by name, or None if nothing is pinned."""
    if isinstance(pins, Labelled):
        earlier = _by_name(zip(pins.network.names.tolist(), pins.levels[0].tolist(), strict=True))
        earlier = {str(name): group for name, group in earlier.items()} | earlier
        pins = {name: earlier.get(name, earlier.get(str(name))) for name in network.names.tolist()}
        if all(group is None for group in pins.values()):
            raise ValueError("The earlier result shares no node's name with this network, so it can pin nothing.")
    if isinstance(pins, pd.Series) and len(pins) == network.n_nodes and is_row_numbers(pins.index):
        pins = in_order(pins, network.names, "pins").set_axis(network.names)
    if isinstance(pins, Mapping | pd.Series):
        return _by_name(pins.items()) or None
    if not isinstance(pins, str | None):
        raise ValueError(f"pins must map node names to labels, such as {{'Ana': 'left'}}, not {quoted(pins)}.")
    return pins


def _by_name(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    """Without the nodes that have no label."""
    pins: dict[Any, Any] = {}
    for name, label in pairs:
        if pd.isna(label) is not True and pins.setdefault(name, label) != label:
            raise ValueError(f"pins gives the name {name!r} two different labels. Keep one, or use a node attribute.")
    return pins


def _pins(network: Network, pins: str | dict[Any, Any]) -> tuple[np.ndarray, list[Any]]:
    if isinstance(pins, str):
        return categories(column(network, "pins", pins, of_edges=False))
    nodes: dict[Any, list[int]] = {}
    for node, name in enumerate(network.names.tolist()):
        nodes.setdefault(name, []).append(node)
    # The command line gives every name as text.
    nodes = {str(name): found for name, found in nodes.items()} | nodes
    codes, names = categories(pd.Series(list(pins.values()), dtype=object))
    of_nodes = np.full(network.n_nodes, FREE, np.int32)
    for name, code in zip(pins, codes.tolist(), strict=True):
        if len(found := nodes.get(name, nodes.get(str(name), []))) != 1:
            raise ValueError(
                f"pins names {name!r}, which {len(found)} nodes are called. Pin them through a node attribute."
                if found
                else f"pins names {name!r}, which is no node. Their names are {listed(network.names.tolist(), 5)}."
            )
        if of_nodes[found[0]] not in (FREE, code):
            raise ValueError(f"pins gives the node {name!r} two different labels. Keep one.")
        of_nodes[found[0]] = code
    return of_nodes, names
